"""Rigid motions in space as matrices (…, 4, 4). A small one is six numbers: a shift, then a rotation vector."""

import numpy as np
import scipy

from autonomy.core.arrays import Array


def motion(steps: Array) -> Array:
    matrices = np.zeros((*steps.shape[:-1], 4, 4))
    turns = scipy.spatial.transform.Rotation.from_rotvec(steps[..., 3:].reshape(-1, 3)).as_matrix()
    matrices[..., :3, :3] = turns.reshape(*steps.shape[:-1], 3, 3)
    matrices[..., :3, 3], matrices[..., 3, 3] = steps[..., :3], 1.0
    return matrices


def steps_of(matrices: Array) -> Array:
    """The inverse of `motion`."""
    turns = scipy.spatial.transform.Rotation.from_matrix(np.array(matrices[..., :3, :3]).reshape(-1, 3, 3)).as_rotvec()
    return np.concatenate((matrices[..., :3, 3], turns.reshape(*matrices.shape[:-2], 3)), axis=-1)


def moved(matrices: Array, points: Array) -> Array:
    return np.einsum("...ij,...j->...i", matrices[..., :3, :3], points) + matrices[..., :3, 3]


def adjoint(matrices: Array) -> Array:
    """(…, 6, 6): what a small motion in the inner frame is in the outer one."""
    turn, result = matrices[..., :3, :3], np.zeros((*matrices.shape[:-2], 6, 6))
    result[..., :3, :3] = result[..., 3:, 3:] = turn
    result[..., :3, 3:] = np.swapaxes(np.cross(matrices[..., None, :3, 3], np.swapaxes(turn, -1, -2)), -1, -2)
    return result


def projection_slopes(points: Array) -> Array:
    """(n, 2, 6): how x / z and y / z of points in a camera's frame change with a small motion of that camera."""
    near = 1 / points[:, 2]
    x, y, none = points[:, 0] * near, points[:, 1] * near, np.zeros(len(points))
    slopes = -near, none, x * near, x * y, -1 - x * x, y, none, -near, y * near, 1 + y * y, -x * y, -x
    return np.stack(slopes, axis=-1).reshape(-1, 2, 6)
