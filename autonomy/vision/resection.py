"""A camera's pose from landmarks and the rays along which it sees them."""

from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.extras import opencv
from autonomy.vision.rigid import motion, moved, projection_slopes, steps_of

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
    for tolerance in (*[focal] * (4 if wide else 0), *_TOLERANCES):
        seen = moved(np.linalg.inv(pose), points)
        ahead = seen[:, 2] > _NEAREST
        seen[~ahead] = 0.0, 0.0, 1.0
        errors = (seen[:, :2] / seen[:, 2:] - rays[:, :2]) * focal
        squares = (errors**2).sum(1)
        weights = ahead / np.sqrt(1 + squares / tolerance**2)
        slopes = (projection_slopes(seen) * (focal * weights)[:, None, None]).reshape(-1, 6)
        information = belief + np.einsum("ni,nj->ij", slopes, slopes)
        gradient = np.einsum("ni,n->i", slopes, (errors * weights[:, None]).ravel())
        gradient += belief @ steps_of(np.linalg.inv(expected) @ pose)
        pose = pose @ motion(-np.linalg.solve(information, gradient))
    return Resection(pose, information, ahead & (squares < INLIER**2))
