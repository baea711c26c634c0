"""The expectation-maximisation of `ground`: beliefs about the planes of a square grid, from samples sorted by cell.

A sample is x and y from its cell's centre, z, and 1 if a thing stands on it. `firsts` says where each cell's begin.
"""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel

PASSES, ROUNDS = 3, 3  # over the grid; of expectation and maximisation at each visit to a cell
_NOISE = 0.04  # m, of a sample about its cell's plane: the lidar's, and the grain of the surface
_ABOVE, _BELOW = 0.05, 0.5  # m; a sample this far from a sure plane weighs 0.6. Things stand on the ground, not in it
_FOOTING = 0.03  # m, and m a metre: how well the ground under the wheels is known
_STEEP = 0.3  # m a metre; the prior on any slope
_FADING, _FORGOTTEN = 0.7, 1e-3  # of the evidence of earlier frames, with each new one; and what is left at the least
_TILT_ROUNDS, _TILT_SCALE = 4, 0.1  # to find how far the vehicle has tilted since the last frame; m

HEIGHT, SLOPE_X, SLOPE_Y, VARIANCE = range(4)  # of a cell's plane, at its centre
# A belief is a symmetric information matrix (hh, hx, hy, xx, xy, yy), then its information vector (h, x, y).
Belief = tuple[float, ...]
BELIEF, _NONE = 9, (0.0,) * 9


@kernel
def carry_over(
    planes: Array, evidence: Array, di: int, dj: int, samples: Array, firsts: Array, cell: float, earlier: Array
) -> None:
    """Fill `earlier` with the last frame's evidence, faded, and tilted as the new samples show that the vehicle has."""
    size, tilt = len(planes), (0.0, 0.0, 0.0)
    rows, columns = range(max(-di, 0), min(size - di, size)), range(max(-dj, 0), min(size - dj, size))
    for _ in range(_TILT_ROUNDS):
        sums = _held(_NONE, 1.0, 1.0)
        for i in rows:
            for j in columns:
                x, y, a, b = (i - size // 2) * cell, (j - size // 2) * cell, i + di, j + dj
                for k in range(firsts[i * size + j], firsts[i * size + j + 1]):
                    rise = samples[k, 2] - planes[a, b, HEIGHT]
                    rise -= planes[a, b, SLOPE_X] * samples[k, 0] + planes[a, b, SLOPE_Y] * samples[k, 1]
                    miss = (rise - tilt[0] - tilt[1] * x - tilt[2] * y) / _TILT_SCALE
                    weight = (1 - samples[k, 3]) / (1 + miss**2) ** 2 / (planes[a, b, VARIANCE] + _NOISE**2)
                    sums = _with_point(sums, weight, x, y, rise)
        solved = _solved(sums)
        tilt = solved[0], solved[1], solved[2]
    for i in rows:
        for j in columns:
            hh, hx, hy, xx, xy, yy, h, x, y = _plus(_NONE, _at(evidence, i + di, j + dj), _FADING)
            if hh > _FORGOTTEN:
                lift, tx, ty = (
                    tilt[0] + (tilt[1] * (i - size // 2) + tilt[2] * (j - size // 2)) * cell,
                    tilt[1],
                    tilt[2],
                )
                h, x, y = (
                    h + hh * lift + hx * tx + hy * ty,
                    x + hx * lift + xx * tx + xy * ty,
                    y + hy * lift + xy * tx + yy * ty,
                )
                _put(earlier, i, j, (hh, hx, hy, xx, xy, yy, h, x, y))


@kernel
def fit(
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
    planes, told = np.zeros((size, size, 4)), np.zeros((size, size, BELIEF))  # what each cell tells its neighbours
    for visit in range(PASSES):
        for index in order:
            i, j = index // size, index % size
            prior: tuple[float, ...] = _NONE
            count = 0
            for di, dj in ((1, 0), (-1, 0), (0, 1), (0, -1)):
                if 0 <= i + di < size and 0 <= j + dj < size and told[i + di, j + dj, 0] > 0:
                    prior, count = _plus(prior, _moved(_at(told, i + di, j + dj), di * cell, dj * cell), 1.0), count + 1
            # Their mean, for a sum would count what they share several times.
            prior = _held(_plus(_NONE, prior, 1 / max(count, 1)), 0.0, _STEEP**-2)
            x, y = (i + 0.5 - at_x) * cell, (j + 0.5 - at_y) * cell
            if index == order[0] or (abs(cos * x + sin * y) < length / 2 and abs(cos * y - sin * x) < width / 2):
                prior = _held(prior, _FOOTING**-2, _FOOTING**-2)
            seen = _at(evidence, i, j)
            h, sx, sy, hh, hx, hy, xx, xy, yy = _solved(_plus(prior, seen, 1.0))
            for _ in range(ROUNDS if firsts[index] < firsts[index + 1] else 0):
                seen = _at(evidence, i, j)
                for k in range(firsts[index], firsts[index + 1]):
                    x, y, z = samples[k, 0], samples[k, 1], samples[k, 2]
                    miss = z - h - sx * x - sy * y
                    # The foot of a thing may lift no plane, however doubtful: it may be a car's sill.
                    spread = _BELOW**2 + hh if miss < 0 else _ABOVE**2 + hh * (1 - samples[k, 3])
                    if miss * miss < 9 * spread:
                        seen = _with_point(seen, math.exp(-miss * miss / (2 * spread)) / _NOISE**2, x, y, z)
                h, sx, sy, hh, hx, hy, xx, xy, yy = _solved(_plus(prior, seen, 1.0))
            planes[i, j, HEIGHT], planes[i, j, SLOPE_X], planes[i, j, SLOPE_Y], planes[i, j, VARIANCE] = h, sx, sy, hh
            if visit == PASSES - 1:
                _put(evidence, i, j, seen)
            hh, hx, hy, xx, xy, yy = _inverse(hh + roughness, hx, hy, xx + bending, xy, yy + bending)
            h, sx, sy = hh * h + hx * sx + hy * sy, hx * h + xx * sx + xy * sy, hy * h + xy * sx + yy * sy
            _put(told, i, j, (hh, hx, hy, xx, xy, yy, h, sx, sy))
    return planes, evidence


@kernel
def _at(grid: Array, i: int, j: int) -> Belief:
    b = grid[i, j]
    return b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7], b[8]


@kernel
def _put(grid: Array, i: int, j: int, belief: Belief) -> None:
    for k in range(BELIEF):
        grid[i, j, k] = belief[k]


@kernel
def _plus(a: Belief, b: Belief, weight: float) -> Belief:
    hh, hx, hy = a[0] + weight * b[0], a[1] + weight * b[1], a[2] + weight * b[2]
    xx, xy, yy = a[3] + weight * b[3], a[4] + weight * b[4], a[5] + weight * b[5]
    return hh, hx, hy, xx, xy, yy, a[6] + weight * b[6], a[7] + weight * b[7], a[8] + weight * b[8]


@kernel
def _with_point(belief: Belief, weight: float, x: float, y: float, z: float) -> Belief:
    return _plus(belief, (1.0, x, y, x * x, x * y, y * y, z, x * z, y * z), weight)


@kernel
def _held(belief: Belief, height: float, slope: float) -> Belief:
    """With that much information that the height and the slopes are zero."""
    return _plus(belief, (height, 0.0, 0.0, slope, 0.0, slope, 0.0, 0.0, 0.0), 1.0)


@kernel
def _moved(belief: Belief, x: float, y: float) -> Belief:
    """What a belief about the plane at x and y says of the plane here."""
    hh, hx, hy, xx, xy, yy, h, sx, sy = belief
    xx, xy, yy = xx + (2 * hx + hh * x) * x, xy + hx * y + hy * x + hh * x * y, yy + (2 * hy + hh * y) * y
    return hh, hx + hh * x, hy + hh * y, xx, xy, yy, h, sx + h * x, sy + h * y


@kernel
def _inverse(a: float, b: float, c: float, d: float, e: float, f: float) -> tuple[float, ...]:
    """Of a symmetric 3 × 3 matrix, by its upper triangle."""
    p, q, r = d * f - e * e, c * e - b * f, b * e - c * d
    scale = 1 / (a * p + b * q + c * r)
    return p * scale, q * scale, r * scale, (a * f - c * c) * scale, (b * c - a * e) * scale, (a * d - b * b) * scale


@kernel
def _solved(belief: Belief) -> tuple[float, ...]:
    """Its mean, then its covariance."""
    hh, hx, hy, xx, xy, yy = _inverse(belief[0], belief[1], belief[2], belief[3], belief[4], belief[5])
    h, x, y = belief[6], belief[7], belief[8]
    return hh * h + hx * x + hy * y, hx * h + xx * x + xy * y, hy * h + xy * x + yy * y, hh, hx, hy, xx, xy, yy
