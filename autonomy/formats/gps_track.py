"""What a receiver's track needs before it can be driven.

While the vehicle stands, its fixes wander; at either end it may have been parked by reversing. Both show as cusps,
where the line turns back after a short step. And a logger that saves a fix only when the course changes leaves long
straight legs, from which a spline through the fixes would swing out.
"""

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import step_lengths, wrap_angle
from autonomy.core.path import Path

CUSP = np.radians(100)
_WANDER = 10.0  # m that the fixes of a standing receiver may stray,
_WANDER_SHARE = 0.02  # and at most this share of the track's extent, so that a small drawn shape keeps its corners
_PARKING = 2.5  # wanders from an end, within which a cusp is part of parking
_PASSES = 5  # dropping fixes can make a new cusp; a true reversal always does, and must not be eaten away
_LONG_LEG = 1.5  # times the spacing that a long leg is filled to
_FINEST_FILL = 8.0  # m; any finer and the corner at a leg's end would be too tight for a car


def turns_of(points: Array) -> Array:
    """How far the line turns at each point but its ends, either way."""
    steps = np.diff(points, axis=0)
    return np.abs(wrap_angle(np.diff(np.arctan2(steps[:, 1], steps[:, 0]))))


def driven(points: Array) -> Array:
    """The rows that remain without the parking and the standstills."""
    wander = min(_WANDER, _WANDER_SHARE * float(np.hypot(*np.ptp(points, axis=0))))
    cusps, _ = _cusps(points, wander)
    start = _near(points, 0, _PARKING * wander).stop
    end = _near(points, len(points) - 1, _PARKING * wander).start
    kept = np.arange(max(cusps[cusps < start], default=0), min(cusps[cusps >= end], default=len(points) - 1) + 1)
    for _ in range(_PASSES):
        line, moving = points[kept], np.ones(len(kept), bool)
        for cusp, reach in zip(*_cusps(line, wander), strict=True):
            if moving[cusp]:
                moving[_near(line, cusp, reach)] = False
        moving[[0, -1]] = True
        kept = kept[moving]
    return kept if len(kept) > 1 else np.arange(len(points))


def filled(path: Path) -> Path:
    """`path` with points along the legs that are much longer than its others."""
    steps = np.diff(path.s)
    spacing = max(float(np.median(steps)), _FINEST_FILL)
    return path.subdivided(np.where(steps > _LONG_LEG * spacing, np.round(steps / spacing), 1).astype(int))


def _cusps(points: Array, wander: float) -> tuple[Array, Array]:
    """Their rows, and how far round each the fixes are in doubt."""
    steps = step_lengths(points)
    rows = np.flatnonzero((turns_of(points) > CUSP) & (np.minimum(steps[:-1], steps[1:]) < wander))
    return rows + 1, np.minimum(np.maximum(steps[rows], steps[rows + 1]), wander)


def _near(points: Array, row: int, reach: float) -> slice:
    """The unbroken run of points round `row` that are within `reach` of it."""
    first = last = row
    while first > 0 and np.hypot(*(points[first - 1] - points[row])) <= reach:
        first -= 1
    while last < len(points) - 1 and np.hypot(*(points[last + 1] - points[row])) <= reach:
        last += 1
    return slice(first, last + 1)
