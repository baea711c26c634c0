"""A road as a chain of quadratic Bézier curves with a width, in metres."""

import math
from dataclasses import dataclass

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import step_lengths
from autonomy.core.path import Path

SPACINGS_A_WIDTH = 24
LARGEST_TURN = 0.04  # rad between two points of the centre line
_FINE = 256  # steps along a curve, on which its points are placed
_FINEST = 1e-4  # of a spacing; points that are closer than this are one


@dataclass(frozen=True, eq=False)
class BezierRoad:
    """`curves` is (n, 3, 2): start, control and end. Each starts where the last ended, and none has a cusp."""

    curves: Array
    width: float

    @property
    def closed(self) -> bool:
        return bool((self.curves[0, 0] == self.curves[-1, 2]).all())

    @property
    def angles(self) -> Array:
        """How far each curve turns, positive to the left."""
        first, second = self._legs
        return np.arctan2(_cross(first, second), (first * second).sum(axis=1))

    @property
    def radii(self) -> Array:
        """Each curve's tightest radius, which is where it moves slowest. Infinite for a straight one."""
        first, second = self._legs
        change = second - first
        with np.errstate(divide="ignore", invalid="ignore"):
            slowest = np.nan_to_num(-(first * change).sum(axis=1) / (change**2).sum(axis=1)).clip(0, 1)
            radii = 2 * np.hypot(*(first + slowest[:, None] * change).T) ** 3 / np.abs(_cross(first, second))
        return np.where(np.abs(self.angles) > 1e-9, radii, math.inf)

    def centre(self) -> Path:
        """The centre line with the road's widths. Its points are closer together in tight bends."""
        spacing, t = self.width / SPACINGS_A_WIDTH, np.linspace(0, 1, _FINE + 1)
        parts = []
        for curve in self.curves:
            steps = np.diff(_points(curve, t), axis=0)
            turns = np.abs(np.diff(np.unwrap(np.arctan2(steps[:, 1], steps[:, 0]))))
            cost = np.append(0, np.cumsum(np.maximum(np.hypot(*steps.T) / spacing, np.append(turns, 0) / LARGEST_TURN)))
            parts.append(_points(curve, np.interp(np.linspace(0, cost[-1], math.ceil(cost[-1]) + 1)[:-1], cost, t)))
        points = np.concatenate([*parts, self.curves[-1, 2:]])
        points = points[np.append(step_lengths(points) > _FINEST * spacing, not self.closed)]
        return Path(points, self.closed, widths=np.full(points.shape, self.width / 2))

    @property
    def _legs(self) -> tuple[Array, Array]:
        return self.curves[:, 1] - self.curves[:, 0], self.curves[:, 2] - self.curves[:, 1]


def _points(curve: Array, t: Array) -> Array:
    return np.column_stack(((1 - t) ** 2, 2 * t * (1 - t), t**2)) @ curve


def _cross(first: Array, second: Array) -> Array:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
