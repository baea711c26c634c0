"""A camera's pose from landmarks and the rays along which it sees them."""

import math
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.extras import opencv
from autonomy.core.kernel import kernel
from autonomy.vision.rigid import motion, steps_of

INLIER = 2.5  # pixels
_TOLERANCES = (8.0, 4.0, 2.0, 1.0, 1.0)  # pixels, step by step, at which a match counts half
_TRIALS = 200
_FEWEST = 8  # matches to draw from
_NEAREST = 1e-3  # m


class Resection(NamedTuple):
    """`information` (6, 6) is that of the prior and the matches together, in the camera's own frame."""

    pose: Array
    information: Array
    inliers: Array


def consensus(points: Array, rays: Array, focal: float) -> Array | None:
    """The optical frame, in that of `points`, on which most matches agree, by RANSAC; its seed is a fixed one."""
    if len(points) < _FEWEST:
        return None
    cv2, arrays = opencv(), (np.ascontiguousarray(points), np.ascontiguousarray(rays[:, :2] * focal))
    options = {"iterationsCount": _TRIALS, "reprojectionError": 1.5 * INLIER, "flags": cv2.SOLVEPNP_AP3P}
    found, turn, shift, inliers = cv2.solvePnPRansac(*arrays, np.diag((focal, focal, 1.0)), None, **options)
    if not found or inliers is None or len(inliers) < _FEWEST:
        return None
    # OpenCV's last fit to the inliers is an algebraic one, which far landmarks throw off.
    for start in (np.append(shift, turn), np.zeros(6)):
        if np.isfinite(start).all():
            agreed = inliers.ravel()
            fit = refined(np.linalg.inv(motion(start)), points[agreed], rays[agreed], focal, wide=True)
            if fit.inliers.mean() > 0.5:
                return fit.pose
    return None


def refined(
    pose: Array, points: Array, rays: Array, focal: float, prior: tuple[Array, Array] | None = None, wide: bool = False
) -> Resection:
    """Gauss-Newton from `pose`, on a Cauchy loss. `prior` is a pose and its information; `wide` is for a far start."""
    expected, belief = prior or (pose, np.eye(6) * 1e-3)
    back, points, rays = np.linalg.inv(expected), np.array(points, order="C"), np.array(rays[:, :2], order="C")
    for tolerance in (*[float(focal)] * (4 if wide else 0), *_TOLERANCES):
        information, gradient, errors = _normal_equations(pose, points, rays, float(focal), tolerance)
        information += belief
        pose = pose @ motion(-np.linalg.solve(information, gradient + belief @ steps_of(back @ pose)))
    return Resection(pose, information, errors < INLIER)


@kernel
def _normal_equations(
    pose: Array, points: Array, rays: Array, focal: float, tolerance: float
) -> tuple[Array, Array, Array]:
    """With the slopes of `rigid.projection_slopes`; and each match's error in pixels."""
    information, gradient, errors = np.zeros((6, 6)), np.zeros(6), np.full(len(points), np.inf)
    for one in range(len(points)):
        x = y = z = 0.0
        for axis in range(3):
            offset = points[one, axis] - pose[axis, 3]
            x, y, z = x + pose[axis, 0] * offset, y + pose[axis, 1] * offset, z + pose[axis, 2] * offset
        if z > _NEAREST:
            x, y, near = x / z, y / z, 1 / z
            du, dv = x - rays[one, 0], y - rays[one, 1]
            errors[one] = focal * math.hypot(du, dv)
            weight = focal * focal / (1 + (errors[one] / tolerance) ** 2)
            across, down = (-near, 0.0, x * near, x * y, -1 - x * x, y), (0.0, -near, y * near, 1 + y * y, -x * y, -x)
            for i in range(6):
                gradient[i] += weight * (across[i] * du + down[i] * dv)
                for j in range(6):
                    information[i, j] += weight * (across[i] * across[j] + down[i] * down[j])
    return information, gradient, errors
