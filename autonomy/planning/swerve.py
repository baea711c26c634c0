"""The straightest line through a corridor, as sideways offsets from a reference line.

Gauss-Newton on the exact curvature, with stiff springs for the corridor's sides. The system has five bands, so a
solution costs well under a millisecond and fits in a tick.
"""

import math

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.kernel import kernel

_STEPS = 30
_STIFFENING = 22  # steps; stiff from the start, the springs would let go only a point at a time
_SOFTEST = 0.05  # 1/m⁴
_STIFFEST = 3000.0
_FIXED = 1e12
_NUDGE = 1e-6


def straightest(points: Array, left: Array, low: Array, high: Array, pull: float, lock: float, held: int) -> Array:
    """Offsets of `points` along the unit vectors `left`, between `low` and `high` where that can be.

    `pull` (1/m⁴) weighs a squared offset against a squared curvature, which costs more as it nears `lock`.
    The first `held` points and the last two stay.
    """
    # From a guess with a kink where the held points end, it would settle on a line with a hook there.
    guess = np.zeros(len(points))
    guess[held:-1] = np.linspace((points[held - 1] - points[held]) @ left[held], 0.0, len(points) - held - 1)
    return _descend(guess, *map(frozen, (points, left, low, high)), float(pull), float(lock), held)


@kernel
def _descend(
    offsets: Array, points: Array, left: Array, low: Array, high: Array, pull: float, lock: float, held: int
) -> Array:
    count = len(points)
    slopes = np.empty(3)
    for step in range(_STEPS):
        spring = _SOFTEST * (_STIFFEST / _SOFTEST) ** min(step / _STIFFENING, 1.0)
        bands, force = np.zeros((count, 3)), np.zeros(count)
        for i in range(count):
            excess = offsets[i] - min(max(offsets[i], low[i]), high[i])
            bands[i, 0] += pull + (spring if excess else 0.0) + (_FIXED if i < held or i >= count - 2 else 0.0)
            force[i] -= pull * offsets[i] + spring * excess
            if 0 < i < count - 1:
                strain = _strain(points, left, offsets, i, lock)
                for j in range(3):
                    offsets[i - 1 + j] += _NUDGE
                    slopes[j] = (_strain(points, left, offsets, i, lock) - strain) / _NUDGE
                    offsets[i - 1 + j] -= _NUDGE
                for j in range(3):
                    force[i - 1 + j] -= slopes[j] * strain
                    for k in range(j, 3):
                        bands[i - 1 + j, k - j] += slopes[j] * slopes[k]
        _solve(bands, force)
        for i in range(count):
            offsets[i] += force[i]
    return offsets


@kernel
def _strain(points: Array, left: Array, offsets: Array, i: int, lock: float) -> float:
    """The curvature of the circle through the moved point `i` and its neighbours, magnified near `lock`."""
    x, y = points[i, 0] + offsets[i] * left[i, 0], points[i, 1] + offsets[i] * left[i, 1]
    ax = x - points[i - 1, 0] - offsets[i - 1] * left[i - 1, 0]
    ay = y - points[i - 1, 1] - offsets[i - 1] * left[i - 1, 1]
    bx = points[i + 1, 0] + offsets[i + 1] * left[i + 1, 0] - x
    by = points[i + 1, 1] + offsets[i + 1] * left[i + 1, 1] - y
    sides = (ax * ax + ay * ay) * (bx * bx + by * by) * ((ax + bx) ** 2 + (ay + by) ** 2)
    curvature = 2 * (ax * by - ay * bx) / math.sqrt(sides + 1e-18)
    return curvature * (1 + (curvature / lock) ** 2)


@kernel
def _solve(bands: Array, values: Array) -> None:
    """Eliminate in place. Row i of `bands` is the symmetric matrix's row i, from its diagonal on."""
    count = len(values)
    for i in range(count):
        for j in range(1, min(3, count - i)):
            factor = bands[i, j] / bands[i, 0]
            values[i + j] -= factor * values[i]
            for k in range(j, 3):
                bands[i + j, k - j] -= factor * bands[i, k]
    for i in range(count - 1, -1, -1):
        for j in range(1, min(3, count - i)):
            values[i] -= bands[i, j] * values[i + j]
        values[i] /= bands[i, 0]
