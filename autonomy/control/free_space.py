"""How far a vehicle could drive straight on in each direction, by one scan.

Every hit is grown into a bubble that the vehicle's centre line must not enter, as in the follow-the-gap method of the
F1TENTH course (after Sezer and Gokasan, 2012). Angles are in the vehicle's frame and distances are from the lidar.
"""

import math
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel
from autonomy.core.scan import Scan

RESOLUTION = 0.017  # finer scans are thinned to about this, keeping the nearest hit, rad
UNKNOWN_SPREAD = 0.1  # a direction is free only if a beam within this angle says so, rad
FUNNEL = 0.04  # an arc's bubble grows by this much a metre, since a vehicle does not keep to it exactly
ARCS = 12  # tried between straight on and full lock
SQUEEZE = 0.98  # a bubble that the vehicle is already in shrinks to this share of its distance


class FreeSpace(NamedTuple):
    """For each of `angles`: `hits`, the nearest thing or inf, and `room`, the distance to the nearest bubble."""

    angles: Array
    hits: Array
    room: Array
    deepest: float


class Aim(NamedTuple):
    """A direction to drive in, and how far the way is free."""

    angle: float
    room: float


def free_space(scan: Scan, cone: float, bubble: float, horizon: float) -> FreeSpace:
    """The free space within `cone` to either side of straight ahead, up to `horizon`."""
    angles, ranges = scan.sector(-cone, cone)
    group = max(round(RESOLUTION / scan.angle_step), 1)
    numbers = map(float, (scan.angle_step * group, scan.range_min, bubble, min(horizon, scan.range_max)))
    return FreeSpace(*_free_space(angles, ranges, group, *numbers))


@kernel
def _free_space(
    beams: Array, ranges: Array, group: int, step: float, range_min: float, bubble: float, horizon: float
) -> tuple[Array, Array, Array, float]:
    count = len(ranges) // group
    angles, hits, cos, room = np.empty(count), np.empty(count), np.empty(count), np.zeros(count)
    spread = int(UNKNOWN_SPREAD / step)
    for i in range(count):
        angles[i] = (beams[i * group] + beams[(i + 1) * group - 1]) / 2
        known, hits[i] = False, math.inf
        for j in range(i * group, (i + 1) * group):
            if not math.isnan(ranges[j]):
                known, hits[i] = True, min(hits[i], max(ranges[j], range_min))
        if known:
            for j in range(max(i - spread, 0), min(i + spread + 1, count)):
                room[j] = horizon
        cos[i] = math.cos(i * step)
    for i in range(count):
        if hits[i] > horizon + bubble:
            continue
        tangent = hits[i] ** 2 - min(bubble, SQUEEZE * hits[i]) ** 2
        for apart in range(count):
            along = hits[i] * cos[apart]
            if along * along < tangent or along < 0:
                break
            entry = along - math.sqrt(along * along - tangent)
            if i >= apart:
                room[i - apart] = min(room[i - apart], entry)
            if i + apart < count:
                room[i + apart] = min(room[i + apart], entry)
    deepest = 0.0
    for depth in room:
        deepest = max(deepest, depth)
    return angles, hits, room, deepest


def clear_arc(
    space: FreeSpace, curvature: float, sharpest: float, bubble: float, reach: float, ahead: float, slip: float
) -> tuple[float, float]:
    """The curvature nearest to the one given whose arc stays `bubble` from every hit, and how far it does so.

    The lidar is `ahead` of where the arcs start, at the angle `slip` to the heading. One that is clear for `reach`
    counts as clear for ever. If none is, the longest wins.
    """
    return _clear_arc(space.angles, space.hits, *map(float, (curvature, sharpest, bubble, ahead, reach, slip)))


@kernel
def _clear_arc(
    angles: Array, hits: Array, wanted: float, sharpest: float, bubble: float, ahead: float, reach: float, slip: float
) -> tuple[float, float]:
    near, count = np.empty((len(hits), 2)), 0
    for i in range(len(hits)):
        if hits[i] < reach + bubble:
            angle = angles[i] - slip
            near[count, 0], near[count, 1] = ahead + hits[i] * math.cos(angle), hits[i] * math.sin(angle)
            count += 1
    wanted = min(max(wanted, -sharpest), sharpest)
    best, longest = wanted, -1.0
    for attempt in range(4 * ARCS + 1):
        curvature = wanted + (attempt + 1) // 2 * (1 - 2 * (attempt % 2)) * sharpest / ARCS
        if abs(curvature) > sharpest:
            continue
        curvature, free = curvature or 1e-9, math.inf
        for i in range(count):
            x, y = near[i, 0] * abs(curvature), near[i, 1] * curvature  # in radii, turning left
            if abs(math.sqrt(x * x + (1 - y) ** 2) - 1) < bubble * abs(curvature) + FUNNEL * x and x > 0:
                free = min(free, math.atan2(x, 1 - y) / abs(curvature))
        if free > reach:
            return curvature, math.inf
        if free > longest + bubble / 4:
            best, longest = curvature, free
    return best, longest
