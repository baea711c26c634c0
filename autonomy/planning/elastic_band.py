"""Smooth a rough path as an elastic band (Quinlan and Khatib, 1993): stiff, and pushed away from obstacles.

Each round moves the points sideways by one Gauss-Newton step on the sum of squared curvatures and of squared
shortfalls in clearance. Bends that the vehicle cannot steer grow stiffer from round to round.
"""

import math

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, arc_lengths
from autonomy.core.path import Path
from autonomy.planning.clearance import Clearance

_ROUNDS = 6
_DAMPING = 0.002  # keeps a step within the reach of the linear model
_COMFORT = 1.0  # the weight of clearance short of the wanted one, against that of curvature
_NECESSITY = 40.0  # and of clearance short of the needed one
_STEERABLE = 0.8  # of the tightest curvature: the rest is for the follower's corrections


def relax(
    points: Array, start: Pose, clearance: Clearance, spacing: float, needed: float, wanted: float, tightest: float
) -> Path:
    """An evenly spaced path that leaves `start` along its heading, and ends where `points` do."""
    band = _resampled(points, spacing)
    lead = start.to_world((-spacing, 0.0))
    stiffness = 1.0
    for _ in range(_ROUNDS if len(band) > 3 else 0):
        band = _resampled(band, spacing)
        chain = np.vstack((lead, band))
        normals = (chain[3:] - chain[1:-2]) @ ((0, 1), (-1, 0))
        normals /= np.maximum(np.hypot(*normals.T), 1e-9)[:, None]
        bends = np.diff(chain, 2, axis=0) / spacing**2
        excess = np.maximum(np.hypot(*bends.T) / (_STEERABLE * tightest), 1.0)
        stiffness = np.interp(np.linspace(0, 1, len(bends)), np.linspace(0, 1, np.size(stiffness)), np.ravel(stiffness))
        stiffness = stiffness * np.minimum(excess, 2.0)
        shift = _step(band[1:-1], normals, bends, stiffness, clearance, spacing, needed, wanted)
        band[1:-1] += np.clip(shift, -spacing, spacing)[:, None] * normals
    return Path(band)


def _step(
    free: Array,
    normals: Array,
    bends: Array,
    stiffness: Array,
    clearance: Clearance,
    spacing: float,
    needed: float,
    wanted: float,
) -> Array:
    """How far each free point moves along its normal. Free point i is in the bends i, i + 1 and i + 2."""
    count, probe = len(free), clearance.resolution
    weights, pulls = np.append(stiffness, 0.0), np.vstack((bends * stiffness[:, None], (0.0, 0.0)))
    bands = np.zeros((3, count))
    bands[0] = weights[:-2] + 4 * weights[1:-1] + weights[2:]
    bands[1, :-1] = -2 * (weights[1:-2] + weights[2:-1]) * np.sum(normals[:-1] * normals[1:], axis=1)
    bands[2, :-2] = weights[2:-2] * np.sum(normals[:-2] * normals[2:], axis=1)
    bands /= spacing**4
    gradient = np.sum(np.diff(pulls, 2, axis=0) * normals, axis=1) / spacing**2

    right, here, left = clearance.at(free + probe * np.array((-1, 0, 1))[:, None, None] * normals)
    slope, scale = (left - right) / (2 * probe), wanted**-4
    bands[0] += _DAMPING * scale
    for goal, weight in ((wanted, _COMFORT), (needed, _NECESSITY)):
        # Between two obstacles the slope vanishes, and the full weight keeps the point from swinging across.
        bands[0] += weight * scale * (here < goal)
        gradient -= weight * scale * np.maximum(goal - here, 0) * slope
    return scipy.linalg.solveh_banded(bands, -gradient, lower=True, check_finite=False)


def _resampled(points: Array, spacing: float) -> Array:
    s = arc_lengths(points)
    even = np.linspace(0.0, s[-1], max(math.floor(s[-1] / spacing + 0.5), 1) + 1)
    return np.column_stack((np.interp(even, s, points[:, 0]), np.interp(even, s, points[:, 1])))
