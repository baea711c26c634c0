"""How the vehicle moved between two scans, with no map: point-to-line ICP (Censi, 2008) under a prior.

What the scans leave open, such as the way along a corridor, stays as it was guessed.
"""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.kernel import kernel
from autonomy.core.scan import Scan
from autonomy.localization.matching import View

_POINTS = 200  # of each scan
_GUESS = (0.02, 0.02, 0.03)  # standard deviations of the guess, m and rad
_SIGMA = 0.03  # m from a point to its line
_GATES = (8.0, 4.0, 2.0, 1.0, 1.0)  # times that, at which a point's weight is a quarter, in each round
_LONGEST_LINE = 1.0  # m; neighbours further apart lie on different things
_LEAST_FITTING, _LEAST_SHARE = 20, 0.5  # of the points, that must end on a line


def scan_motion(before: Scan, after: Scan, guess: Pose) -> Pose | None:
    """Where `after` was taken, seen from where `before` was. None if they show too little of the same."""
    old, new = View.of(before, _POINTS).points, View.of(after, _POINTS).points
    x, y, yaw, fitting = _matched(old, new, *map(float, guess))
    return Pose(x, y, yaw) if fitting >= max(_LEAST_FITTING, _LEAST_SHARE * len(new)) else None


@kernel
def _line_near(points: Array, x: float, y: float) -> tuple[float, float, float]:
    """The distance across the line between the nearest two neighbours, infinite if there is none, and its normal."""
    nearest, least = -1, _LONGEST_LINE**2
    for i in range(len(points) - 1):
        away = ((points[i, 0] + points[i + 1, 0]) / 2 - x) ** 2 + ((points[i, 1] + points[i + 1, 1]) / 2 - y) ** 2
        if away < least:
            nearest, least = i, away
    if nearest >= 0:
        dx, dy = points[nearest + 1, 0] - points[nearest, 0], points[nearest + 1, 1] - points[nearest, 1]
        size = math.sqrt(dx * dx + dy * dy)
        if math.sqrt(least) < size < _LONGEST_LINE:
            return (dx * (y - points[nearest, 1]) - dy * (x - points[nearest, 0])) / size, -dy / size, dx / size
    return math.inf, 0.0, 0.0


@kernel
def _matched(old: Array, new: Array, x: float, y: float, yaw: float) -> tuple[float, float, float, int]:
    """The pose, and how many points then lie on a line."""
    guess, pose, fitting = (x, y, yaw), np.empty(3), 0
    pose[0], pose[1], pose[2] = guess
    for gate in _GATES:
        system, cos, sin, fitting = np.zeros((3, 4)), math.cos(pose[2]), math.sin(pose[2]), 0
        for i in range(3):
            system[i, i] = (_SIGMA / _GUESS[i]) ** 2
            system[i, 3] = system[i, i] * (guess[i] - pose[i])
        for n in range(len(new)):
            px, py = cos * new[n, 0] - sin * new[n, 1], sin * new[n, 0] + cos * new[n, 1]
            miss, nx, ny = _line_near(old, pose[0] + px, pose[1] + py)
            if miss < math.inf:
                fitting += abs(miss) < 2 * _SIGMA
                terms, weight = (nx, ny, ny * px - nx * py, -miss), 1 / (1 + (miss / (gate * _SIGMA)) ** 2) ** 2
                for i in range(3):
                    for j in range(4):
                        system[i, j] += weight * terms[i] * terms[j]
        for i in range(3):  # Gauss-Jordan; the prior keeps every pivot above zero
            for other in range(3):
                share = system[other, i] / system[i, i] if other != i else 0.0
                for j in range(4):
                    system[other, j] -= share * system[i, j]
        for i in range(3):
            pose[i] += system[i, 3] / system[i, i]
    return pose[0], pose[1], pose[2], fitting
