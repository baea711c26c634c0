"""Where the line lies that keeps a distance from one wall, or the middle between two.

The line is sought on a circle round the lidar, so a wall that bends, ends or has something in front of it needs no
case of its own.
"""

import math
from typing import Literal

import numpy as np

from autonomy.control.free_space import Aim, FreeSpace
from autonomy.control.gap import aim_into

Side = Literal["left", "right", "both"]

REACH_PAST_WALL = 1.4  # the circle's radius is at least this many times the distance to a wall that is followed
ABEAM = 1.0  # hits beyond this angle are beside the vehicle, rad


def aim_along_wall(
    space: FreeSpace, gap: tuple[int, int], side: Side, distance: float, look_ahead: float
) -> tuple[Aim, float]:
    """The line's direction on the way into `gap` (straight on with no wall in reach), and how far off it is."""
    angles, hits = space.angles, space.hits
    sought = {"left": angles > ABEAM, "right": angles < -ABEAM, "both": np.abs(angles) > ABEAM}[side]
    if side == "both":
        left, right = (hits[sought & half].min(initial=math.inf) for half in (angles > 0, angles < 0))
        distance = (left + right) / 2 if math.isfinite(left + right) else distance
    radius = max(look_ahead, REACH_PAST_WALL * distance)
    first, end = gap
    if first == end:
        return Aim(0.0, 0.0), radius
    shut = np.flatnonzero(space.room < min(radius, space.room[first:end].min()))
    first, end = shut[shut < first].max(initial=-1) + 1, shut[shut >= end].min(initial=len(angles))
    low, high = float(angles[first]), float(angles[end - 1])
    middle, room = (low + high) / 2, aim_into(space, gap).room
    if side == "both" and first > 0 and end < len(angles):
        return Aim(middle, room), radius
    sign = 1.0 if side == "left" or (side == "both" and end < len(angles)) else -1.0
    wall = (sign * (angles - middle) > 0) & (np.abs(hits - radius) < distance)
    if not wall.any() and not (hits[sought] < radius).any():
        return Aim(min(max(0.0, low), high), room), radius
    # By the law of cosines: how far to turn from each hit to be `distance` from it on the circle.
    apart = np.arccos(np.clip((radius**2 + hits[wall] ** 2 - distance**2) / (2 * radius * hits[wall]), -1, 1))
    nearest = (sign * angles[wall] - apart).min(initial=max(sign * low, sign * high))
    return Aim(sign * max(float(nearest), sign * middle), room), radius
