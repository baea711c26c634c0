"""The ground under a cloud, as a grid of heights and slopes.

After Rummelhard et al., "Ground estimation and point cloud segmentation using spatio-temporal conditional random
field" (2017). Each cell is a small plane with a Gaussian belief, tied to its points, to its four neighbours and to the
last frame. Expectation-maximisation weighs each point by how likely it is to be ground, then fits the planes again.

Two things differ. Only the lowest point of each sixteenth of a cell is evidence, so a wall weighs no more than the
road. And cells are visited outward from the vehicle, each from its neighbours' newest beliefs, so that what the wheels
stand on reaches the whole grid in one pass, and a doubtful cell admits more than a sure one.

The grid's axes are odometry's. Heights are from the plane that the vehicle stands on.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.geometry import Pose
from autonomy.core.kernel import kernel
from autonomy.perception.ground_field import BELIEF, HEIGHT, SLOPE_X, SLOPE_Y, VARIANCE, carry_over, fit

SPLIT = 4  # parts along a cell's side, each of which gives one sample
_FOOT = 0.05  # m; what lies higher than this right under a thing is a part of it
_SPAN = 1.0  # m; a thing any higher above a point, such as a branch, says nothing of that point


@dataclass(frozen=True)
class Tuning:
    """As the parameters of the leaf `find_ground`."""

    cell: float = 1.0
    reach: float = 40.0
    step: float = 0.2
    roughness: float = 0.03
    bending: float = 0.03


@dataclass(frozen=True, eq=False)
class Ground:
    """`planes` (n, n, 4) are by x and then y, from the cell `corner`. `pose` is the vehicle's, by odometry."""

    pose: Pose
    cell: float
    corner: tuple[int, int]
    planes: Array
    evidence: Array

    def under(self, points: Array) -> Array:
        """The plane at each of `points` (n, 2 or more) of the vehicle's frame: height, slopes ahead and to the left,
        and the height's variance."""
        return _under(self.planes, frozen(points[:, :2]), _placing(self.pose, self.cell, self.corner))


def estimate(
    points: Array, pose: Pose, footing: tuple[float, float], tuning: Tuning, last: Ground | None = None
) -> tuple[Ground, Array, Array]:
    """The ground, each point's height above it, and whether the point is a part of it.

    `points` (n, 4) are float32, finite and in the vehicle's frame. `footing` is the length and width of what stands on
    the ground there. A point beyond the grid is judged by the nearest cell.
    """
    half = math.ceil(tuning.reach / tuning.cell)
    corner, size = (math.floor(pose.x / tuning.cell) - half, math.floor(pose.y / tuning.cell) - half), 2 * half + 1
    points, placing = frozen(points, np.float32), _placing(pose, tuning.cell, corner)
    samples, firsts, parts, slots = _sample(points, placing, size, float(tuning.step))
    earlier = np.zeros((size, size, BELIEF))
    if last and last.planes.shape[0] == size and last.cell == tuning.cell:
        shift = corner[0] - last.corner[0], corner[1] - last.corner[1]
        carry_over(last.planes, last.evidence, *shift, samples, firsts, float(tuning.cell), earlier)
    noises = tuning.roughness**2 * tuning.cell, tuning.bending**2 * tuning.cell
    planes, evidence = fit(samples, firsts, earlier, _outward(half), placing, *map(float, (*footing, *noises)))
    heights, is_ground = _classify(points, placing, planes, samples, parts, slots, float(tuning.step))
    return Ground(pose, tuning.cell, corner, frozen(planes), frozen(evidence)), heights, is_ground


def _placing(pose: Pose, cell: float, corner: tuple[int, int]) -> tuple[float, float, float, float, float]:
    """The vehicle's x and y in cells, its heading's cosine and sine, and the cell's size."""
    return pose.x / cell - corner[0], pose.y / cell - corner[1], math.cos(pose.yaw), math.sin(pose.yaw), float(cell)


@lru_cache(maxsize=4)
def _outward(half: int) -> Array:
    squares = np.arange(-half, half + 1) ** 2
    return frozen(np.argsort(squares[:, None] + squares, axis=None, kind="stable"), np.int32)


@kernel
def _in_cells(placing: tuple[float, ...], ahead: float, left: float) -> tuple[float, float]:
    x, y, cos, sin, cell = placing
    return x + cos / cell * ahead - sin / cell * left, y + sin / cell * ahead + cos / cell * left


@kernel
def _height(planes: Array, x: float, y: float, cell: float) -> tuple[float, int, int]:
    i, j = int(min(max(x, 0), len(planes) - 1)), int(min(max(y, 0), len(planes) - 1))
    rise = planes[i, j, SLOPE_X] * (x - i - 0.5) + planes[i, j, SLOPE_Y] * (y - j - 0.5)
    return planes[i, j, HEIGHT] + rise * cell, i, j


@kernel
def _under(planes: Array, points: Array, placing: tuple[float, ...]) -> Array:
    found, (_, _, cos, sin, cell) = np.empty((len(points), 4)), placing
    for n in range(len(points)):
        x, y = _in_cells(placing, points[n, 0], points[n, 1])
        found[n, HEIGHT], i, j = _height(planes, x, y, cell)
        found[n, SLOPE_X] = cos * planes[i, j, SLOPE_X] + sin * planes[i, j, SLOPE_Y]
        found[n, SLOPE_Y] = cos * planes[i, j, SLOPE_Y] - sin * planes[i, j, SLOPE_X]
        found[n, VARIANCE] = planes[i, j, VARIANCE]
    return found


@kernel
def _sample(points: Array, placing: tuple[float, ...], size: int, step: float) -> tuple[Array, Array, Array, Array]:
    """The samples, where each cell's begin, each point's part (-1 beyond the grid), and each part's sample."""
    parts, slots = np.full(len(points), -1, np.int32), np.full(size * size * SPLIT * SPLIT, -1, np.int32)
    count = 0
    for n in range(len(points)):
        x, y = _in_cells(placing, points[n, 0], points[n, 1])
        if 0 <= x < size and 0 <= y < size:
            i, j = int(x * SPLIT), int(y * SPLIT)
            part = ((i // SPLIT * size + j // SPLIT) * SPLIT + i % SPLIT) * SPLIT + j % SPLIT
            parts[n] = part
            count += slots[part] < 0
            if slots[part] < 0 or points[n, 2] < points[slots[part], 2]:
                slots[part] = n
    samples, firsts = np.zeros((count, 4)), np.zeros(size * size + 1, np.int32)
    count = 0
    for cell in range(size * size):
        for part in range(cell * SPLIT * SPLIT, (cell + 1) * SPLIT * SPLIT):
            n = slots[part]
            if n >= 0:
                x, y = _in_cells(placing, points[n, 0], points[n, 1])
                samples[count, 0], samples[count, 1] = (x - int(x) - 0.5) * placing[4], (y - int(y) - 0.5) * placing[4]
                samples[count, 2], slots[part] = points[n, 2], count
                count += 1
        firsts[cell + 1] = count
    for n in range(len(points)):
        if parts[n] >= 0 and step < points[n, 2] - samples[slots[parts[n]], 2] < _SPAN:
            samples[slots[parts[n]], 3] = 1.0
    return samples, firsts, parts, slots


@kernel
def _classify(
    points: Array, placing: tuple[float, ...], planes: Array, samples: Array, parts: Array, slots: Array, step: float
) -> tuple[Array, Array]:
    heights, is_ground = np.empty(len(points), np.float32), np.empty(len(points), np.bool_)
    for n in range(len(points)):
        x, y = _in_cells(placing, points[n, 0], points[n, 1])
        heights[n] = points[n, 2] - _height(planes, x, y, placing[4])[0]
        is_ground[n] = heights[n] < (_FOOT if parts[n] >= 0 and samples[slots[parts[n]], 3] else step)
    return heights, is_ground
