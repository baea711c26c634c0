"""How high and how tilted a lidar is, from a cloud alone: the plane that most of what is lowest nearby lies on.

The plane is found by RANSAC (Fischler and Bolles, 1981), with a fixed seed.
"""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.pose3 import Pose3
from autonomy.perception.squares import grouped

_MOST_POINTS, _TRIALS = 8000, 150
_SQUARE, _FLAT = 0.5, 0.2  # m: each square gives its lowest point, unless its highest is this much above
_NEAR = 0.4  # the share of those that is used: further off, the ground may slope otherwise than under the vehicle
_ON, _UNDER = 0.06, 0.15  # m from the plane
_STEEPEST = math.radians(25)
_LEAST_SUPPORT = 20


def mounting_over_ground(points: Array) -> Pose3 | None:
    """The lidar's height, roll and pitch, or None if it sees no ground. `points` are hits in its own frame."""
    rows, starts, _ = grouped(points[:: len(points) // _MOST_POINTS + 1, :3].astype(float), _SQUARE)
    if len(starts) < _LEAST_SUPPORT:
        return None
    low, high = np.minimum.reduceat(rows[:, 2], starts), np.maximum.reduceat(rows[:, 2], starts)
    sizes = np.diff(starts, append=len(rows))
    lowest = rows[rows[:, 2] == np.repeat(np.where(high - low < _FLAT, low, np.nan), sizes)]
    lowest = lowest[
        np.argsort(np.hypot(lowest[:, 0], lowest[:, 1]))[: max(int(_NEAR * len(lowest)), 5 * _LEAST_SUPPORT)]
    ]
    if len(lowest) < _LEAST_SUPPORT:
        return None
    terms, z = np.column_stack((np.ones(len(lowest)), lowest[:, :2])), lowest[:, 2]
    picks = np.random.default_rng(0).integers(len(z), size=(_TRIALS, 3))
    picks = picks[np.abs(np.linalg.det(terms[picks])) > _SQUARE**2]
    planes = np.linalg.solve(terms[picks], z[picks][..., None])[..., 0]
    planes = planes[(planes[:, 0] < -_ON) & (np.hypot(planes[:, 1], planes[:, 2]) < math.tan(_STEEPEST))]
    misses = z - np.einsum("pk,kn->pn", planes, terms.T.copy())  # not `@`, which would wake a pool of threads
    scores = (np.abs(misses) < _ON).sum(axis=1) - (misses < -_UNDER).sum(axis=1)
    if scores.max(initial=0) < _LEAST_SUPPORT:
        return None
    on = np.abs(misses[scores.argmax()]) < _ON
    below, ahead, left = np.linalg.lstsq(terms[on], z[on], rcond=None)[0].tolist()
    length = math.hypot(1, ahead, left)
    return Pose3(0.0, 0.0, -below / length, math.atan(-left), math.asin(ahead / length), 0.0)
