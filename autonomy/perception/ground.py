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

SPLIT = 4  # parts along a cell's side, each of which gives one sample
PASSES, ROUNDS = 3, 3  # over the grid; of expectation and maximisation at each visit to a cell
_NOISE = 0.04  # m, of a sample about its cell's plane: the lidar's, and the grain of the surface
_ABOVE, _BELOW = 0.05, 0.5  # m; a sample this far from a sure plane weighs 0.6. Things stand on the ground, not in it
_FOOTING = 0.03  # m, and m a metre: how well the ground under the wheels is known
_STEEP = 0.3  # m a metre; the prior on any slope
_FADING = 0.7  # of the evidence of earlier frames, with each new one
_TILT_ROUNDS, _TILT_SCALE = 4, 0.1  # to find how far the vehicle has tilted since the last frame; m
_FOOT = 0.05  # m; what lies higher than this right under a thing is a part of it
_SPAN = 1.0  # m; a thing any higher above a point, such as a branch, says nothing of that point

HEIGHT, SLOPE_X, SLOPE_Y, VARIANCE = range(4)  # of a cell's plane, at its centre
# A belief is a symmetric information matrix (hh, hx, hy, xx, xy, yy), then its information vector (h, x, y).
_BELIEF = 9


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
    earlier = np.zeros((size, size, _BELIEF))
    if last and last.planes.shape[0] == size and last.cell == tuning.cell:
        shift = corner[0] - last.corner[0], corner[1] - last.corner[1]
        _carry_over(last.planes, last.evidence, *shift, samples, firsts, float(tuning.cell), earlier)
    noises = tuning.roughness**2 * tuning.cell, tuning.bending**2 * tuning.cell
    planes, evidence = _fit(samples, firsts, earlier, _outward(half), placing, *map(float, (*footing, *noises)))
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
    return x + (cos * ahead - sin * left) / cell, y + (sin * ahead + cos * left) / cell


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
    """The samples by cell (x and y from its centre, z, and 1 if a thing stands there), where each cell's begin, each
    point's part (-1 beyond the grid), and each part's sample."""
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
                samples[count, 0], samples[count, 1] = (x % 1 - 0.5) * placing[4], (y % 1 - 0.5) * placing[4]
                samples[count, 2], slots[part] = points[n, 2], count
                count += 1
        firsts[cell + 1] = count
    for n in range(len(points)):
        if parts[n] >= 0 and step < points[n, 2] - samples[slots[parts[n]], 2] < _SPAN:
            samples[slots[parts[n]], 3] = 1.0
    return samples, firsts, parts, slots


@kernel
def _carry_over(
    planes: Array, evidence: Array, di: int, dj: int, samples: Array, firsts: Array, cell: float, earlier: Array
) -> None:
    """Fill `earlier` with the last frame's evidence, faded, and tilted as the new samples show that the vehicle has."""
    size, tilt = len(planes), (0.0, 0.0, 0.0)
    rows, columns = range(max(-di, 0), min(size - di, size)), range(max(-dj, 0), min(size - dj, size))
    for _ in range(_TILT_ROUNDS):
        sums = np.zeros(_BELIEF)
        sums[0] = sums[3] = sums[5] = 1.0
        for i in rows:
            for j in columns:
                x, y, old = (i - size // 2) * cell, (j - size // 2) * cell, planes[i + di, j + dj]
                for k in range(firsts[i * size + j], firsts[i * size + j + 1]):
                    rise = samples[k, 2] - old[HEIGHT] - old[SLOPE_X] * samples[k, 0] - old[SLOPE_Y] * samples[k, 1]
                    miss = (rise - tilt[0] - tilt[1] * x - tilt[2] * y) / _TILT_SCALE
                    _add(sums, (1 - samples[k, 3]) / (1 + miss**2) ** 2 / (old[VARIANCE] + _NOISE**2), x, y, rise)
        solved = _solved(sums)
        tilt = solved[0], solved[1], solved[2]
    for i in rows:
        for j in columns:
            old, new = evidence[i + di, j + dj], earlier[i, j]
            lift = tilt[0] + (tilt[1] * (i - size // 2) + tilt[2] * (j - size // 2)) * cell
            for k in range(_BELIEF):
                new[k] = _FADING * old[k] if old[0] > 1e-3 else 0.0
            new[6] += new[0] * lift + new[1] * tilt[1] + new[2] * tilt[2]
            new[7] += new[1] * lift + new[3] * tilt[1] + new[4] * tilt[2]
            new[8] += new[2] * lift + new[4] * tilt[1] + new[5] * tilt[2]


@kernel
def _fit(
    samples: Array,
    firsts: Array,
    evidence: Array,
    order: Array,
    placing: tuple[float, ...],
    length: float,
    width: float,
    roughness: float,
    bending: float,
) -> tuple[Array, Array]:
    """The planes, and `evidence` with this frame's added. `roughness` and `bending` are variances over a cell."""
    size, (at_x, at_y, cos, sin, cell) = len(evidence), placing
    planes, told = np.zeros((size, size, 4)), np.zeros((size, size, _BELIEF))  # what each cell tells its neighbours
    prior, belief = np.empty(_BELIEF), np.empty(_BELIEF)
    for visit in range(PASSES):
        for index in order:
            i, j = index // size, index % size
            _from_neighbours(told, i, j, cell, prior)
            x, y = (i + 0.5 - at_x) * cell, (j + 0.5 - at_y) * cell
            if index == order[0] or (abs(cos * x + sin * y) < length / 2 and abs(cos * y - sin * x) < width / 2):
                prior[0], prior[3], prior[5] = prior[0] + _FOOTING**-2, prior[3] + _FOOTING**-2, prior[5] + _FOOTING**-2
            for k in range(_BELIEF):
                belief[k] = prior[k] + evidence[i, j, k]
            h, sx, sy, hh, hx, hy, xx, xy, yy = _solved(belief)
            for _ in range(ROUNDS if firsts[index] < firsts[index + 1] else 0):
                for k in range(_BELIEF):
                    belief[k] = prior[k] + evidence[i, j, k]
                for k in range(firsts[index], firsts[index + 1]):
                    x, y, z = samples[k, 0], samples[k, 1], samples[k, 2]
                    miss = z - h - sx * x - sy * y
                    # The foot of a thing may lift no plane, however doubtful: it may be a car's sill.
                    spread = _BELOW**2 + hh if miss < 0 else _ABOVE**2 + hh * (1 - samples[k, 3])
                    if miss * miss < 9 * spread:
                        _add(belief, math.exp(-miss * miss / (2 * spread)) / _NOISE**2, x, y, z)
                h, sx, sy, hh, hx, hy, xx, xy, yy = _solved(belief)
            planes[i, j, HEIGHT], planes[i, j, SLOPE_X], planes[i, j, SLOPE_Y], planes[i, j, VARIANCE] = h, sx, sy, hh
            if visit == PASSES - 1:
                for k in range(_BELIEF):
                    evidence[i, j, k] = belief[k] - prior[k]
            hh, hx, hy, xx, xy, yy = _inverse(hh + roughness, hx, hy, xx + bending, xy, yy + bending)
            out = (hh, hx, hy, xx, xy, yy, hh * h + hx * sx + hy * sy, hx * h + xx * sx + xy * sy)
            for k in range(8):
                told[i, j, k] = out[k]
            told[i, j, 8] = hy * h + xy * sx + yy * sy
    return planes, evidence


@kernel
def _from_neighbours(told: Array, i: int, j: int, cell: float, prior: Array) -> None:
    """The mean of their beliefs, moved to this cell's centre. A sum would count what they share several times."""
    for k in range(_BELIEF):
        prior[k] = 0.0
    count = 0
    for di, dj in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        a, b, x, y = i + di, j + dj, di * cell, dj * cell
        if 0 <= a < len(told) and 0 <= b < len(told) and told[a, b, 0] > 0:
            hh, hx, hy, h = told[a, b, 0], told[a, b, 1], told[a, b, 2], told[a, b, 6]
            prior[0] += hh
            prior[1] += hx + hh * x
            prior[2] += hy + hh * y
            prior[3] += told[a, b, 3] + (2 * hx + hh * x) * x
            prior[4] += told[a, b, 4] + hx * y + hy * x
            prior[5] += told[a, b, 5] + (2 * hy + hh * y) * y
            prior[6] += h
            prior[7] += told[a, b, 7] + h * x
            prior[8] += told[a, b, 8] + h * y
            count += 1
    for k in range(_BELIEF):
        prior[k] *= 1 / max(count, 1)
    prior[3] += _STEEP**-2
    prior[5] += _STEEP**-2


@kernel
def _add(belief: Array, weight: float, x: float, y: float, z: float) -> None:
    terms = (1.0, x, y, x * x, x * y, y * y, z, x * z, y * z)
    for k in range(_BELIEF):
        belief[k] += weight * terms[k]


@kernel
def _inverse(a: float, b: float, c: float, d: float, e: float, f: float) -> tuple[float, ...]:
    """Of a symmetric 3 × 3 matrix, by its upper triangle."""
    p, q, r = d * f - e * e, c * e - b * f, b * e - c * d
    scale = 1 / (a * p + b * q + c * r)
    return p * scale, q * scale, r * scale, (a * f - c * c) * scale, (b * c - a * e) * scale, (a * d - b * b) * scale


@kernel
def _solved(belief: Array) -> tuple[float, ...]:
    """Its mean, then its covariance."""
    hh, hx, hy, xx, xy, yy = _inverse(belief[0], belief[1], belief[2], belief[3], belief[4], belief[5])
    h, x, y = belief[6], belief[7], belief[8]
    return hh * h + hx * x + hy * y, hx * h + xx * x + xy * y, hy * h + xy * x + yy * y, hh, hx, hy, xx, xy, yy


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
