"""Rigid motions in space as matrices (…, 4, 4). A small one is six numbers: a shift, then a rotation vector."""

import numpy as np

from autonomy.core.arrays import Array


def motion(steps: Array) -> Array:
    """By Rodrigues' formula: SciPy's rotations cost more than the rest of placing a picture."""
    matrices, cross = np.zeros((*steps.shape[:-1], 4, 4)), _cross(steps[..., 3:])
    share = np.sqrt((steps[..., 3:] ** 2).sum(-1))[..., None, None] / np.pi
    matrices[..., :3, :3] = np.eye(3) + np.sinc(share) * cross + np.sinc(share / 2) ** 2 / 2 * cross @ cross
    matrices[..., :3, 3], matrices[..., 3, 3] = steps[..., :3], 1.0
    return matrices


def steps_of(matrices: Array) -> Array:
    """The inverse of `motion`, for less than half a turn."""
    axes = (matrices[..., (2, 0, 1), (1, 2, 0)] - matrices[..., (1, 2, 0), (2, 0, 1)]) / 2
    angles = np.arctan2(np.sqrt((axes**2).sum(-1)), (np.einsum("...ii", matrices) - 2) / 2)
    return np.concatenate((matrices[..., :3, 3], axes / np.sinc(angles / np.pi)[..., None]), axis=-1)


def moved(matrices: Array, points: Array) -> Array:
    return np.einsum("...ij,...j->...i", matrices[..., :3, :3], points) + matrices[..., :3, 3]


def adjoint(matrices: Array) -> Array:
    """(…, 6, 6): what a small motion in the inner frame is in the outer one."""
    turn, result = matrices[..., :3, :3], np.zeros((*matrices.shape[:-2], 6, 6))
    result[..., :3, :3] = result[..., 3:, 3:] = turn
    result[..., :3, 3:] = _cross(matrices[..., :3, 3]) @ turn
    return result


def projection_slopes(points: Array) -> Array:
    """(n, 2, 6): how x / z and y / z of points in a camera's frame change with a small motion of that camera."""
    near = 1 / points[:, 2]
    x, y, none = points[:, 0] * near, points[:, 1] * near, np.zeros(len(points))
    slopes = -near, none, x * near, x * y, -1 - x * x, y, none, -near, y * near, 1 + y * y, -x * y, -x
    return np.stack(slopes, axis=-1).reshape(-1, 2, 6)


def _cross(vectors: Array) -> Array:
    """(…, 3, 3): the matrices that take the cross product with each."""
    matrices = np.zeros((*vectors.shape, 3))
    matrices[..., (2, 0, 1), (1, 2, 0)], matrices[..., (1, 2, 0), (2, 0, 1)] = vectors, -vectors
    return matrices
