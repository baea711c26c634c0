"""Steering for the farthest point of the centre line that can be reached in a straight line, in the line's frame.

The vehicle counts as the disc round its footprint, so the road is a tube round the centre line: `room` is how far
the vehicle's centre may be from each point of it. The law depends on the pose alone, not on the speed, so the way
that it will take can be worked out ahead, and the speed chosen for the bends of that way.
"""

import math
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.kernel import kernel

_RETURN = 0.6  # from outside the tube, a line must come this much nearer for each metre
_HALVINGS = 5  # of the step between two points, so that the target moves smoothly
_SHARPEST_BEARING = math.pi / 2


class Way(NamedTuple):
    """Rows of x, y, curvature and arc length; the first target; and how far the way leaves the tube at worst."""

    rows: Array
    target: tuple[float, float]
    excess: float


def way_ahead(
    line: Array, room: Array, first: int, pose: Pose, pursuit: float, lock: float, step: float, length: float
) -> Way:
    """The next `length` metres from `pose`, which is beside `line[first]`, or up to the end of the evenly spaced line.

    The target's bearing is steered away as in pure pursuit, as though the target were at most `pursuit` away.
    """
    rows, x, y, excess = _roll(line, room, first, *map(float, (*pose, pursuit, lock, step)), math.ceil(length / step))
    return Way(rows, (x, y), excess)


@kernel
def _roll(
    line: Array,
    room: Array,
    near: int,
    x: float,
    y: float,
    yaw: float,
    pursuit: float,
    lock: float,
    step: float,
    steps: int,
) -> tuple[Array, float, float, float]:
    rows, last = np.empty((steps + 1, 4)), len(line) - 1
    far, first_x, first_y, excess, count = near, x, y, 0.0, 0
    while count <= steps:
        near, distance = _beside(line, near, x, y)
        far, target_x, target_y = _farthest(line, room, near, max(far, near), x, y, max(distance - room[near], 0.0))
        if count == 0:
            first_x, first_y = target_x, target_y
        excess = max(excess, distance - room[near])
        bearing = (math.atan2(target_y - y, target_x - x) - yaw + math.pi) % math.tau - math.pi
        away = math.hypot(target_x - x, target_y - y)
        bearing = min(max(bearing, -_SHARPEST_BEARING), _SHARPEST_BEARING)
        curvature = min(max(2 * math.sin(bearing) / min(max(away, pursuit / 2), pursuit), -lock), lock)
        rows[count, 0], rows[count, 1], rows[count, 2], rows[count, 3] = x, y, curvature, count * step
        count += 1
        if far == last and away < step:
            break
        course = yaw + curvature * step / 2
        x, y, yaw = x + step * math.cos(course), y + step * math.sin(course), yaw + curvature * step
    return rows[:count], first_x, first_y, excess


@kernel
def _beside(line: Array, near: int, x: float, y: float) -> tuple[int, float]:
    """The nearest point from `near` on, and the distance to the line there."""
    last = len(line) - 1
    best = (line[near, 0] - x) ** 2 + (line[near, 1] - y) ** 2
    reach = 4 * best
    for index in range(near + 1, last + 1):
        squared = (line[index, 0] - x) ** 2 + (line[index, 1] - y) ** 2
        if squared < best:
            near, best = index, squared
        elif squared > reach:  # inside a tight bend the distance rises a little before it falls again
            break
    before, after = max(near - 1, 0), min(near + 1, last)
    along_x, along_y = line[after, 0] - line[before, 0], line[after, 1] - line[before, 1]
    aside = abs(along_x * (y - line[near, 1]) - along_y * (x - line[near, 0])) / math.hypot(along_x, along_y)
    return near, aside if 0 < near < last else math.sqrt(best)


@kernel
def _farthest(
    line: Array, room: Array, near: int, far: int, x: float, y: float, outside: float
) -> tuple[int, float, float]:
    """The end of the run of points that are in sight, searched from `far`, where it last was."""
    last, least = len(line) - 1, min(near + 2, len(line) - 1)
    far = max(far, least)
    while far > least and not _in_sight(line, room, near, far, x, y, line[far, 0], line[far, 1], outside):
        far -= 1
    while far < last and _in_sight(line, room, near, far + 1, x, y, line[far + 1, 0], line[far + 1, 1], outside):
        far += 1
    seen_x, seen_y = line[far, 0], line[far, 1]
    if far < last:
        hidden_x, hidden_y = line[far + 1, 0], line[far + 1, 1]
        for _ in range(_HALVINGS):
            middle_x, middle_y = (seen_x + hidden_x) / 2, (seen_y + hidden_y) / 2
            if _in_sight(line, room, near, far + 1, x, y, middle_x, middle_y, outside):
                seen_x, seen_y = middle_x, middle_y
            else:
                hidden_x, hidden_y = middle_x, middle_y
    return far, seen_x, seen_y


@kernel
def _in_sight(
    line: Array, room: Array, near: int, far: int, x: float, y: float, to_x: float, to_y: float, outside: float
) -> bool:
    """Whether the discs of room round the points from `near` to `far` cover the straight line."""
    length = max(math.hypot(to_x - x, to_y - y), 1e-9)
    along_x, along_y = (to_x - x) / length, (to_y - y) / length
    covered = outside / _RETURN + room[near] / 2  # the vehicle is where it is, and needs a run to get back in
    if outside > 0:
        gained = (line[near, 0] - x) * along_x + (line[near, 1] - y) * along_y
        if gained < 0:
            return False
    for index in range(near, far + 1):
        dx, dy = line[index, 0] - x, line[index, 1] - y
        half = room[index] ** 2 - (dx * along_y - dy * along_x) ** 2
        if half >= 0:
            middle, half = dx * along_x + dy * along_y, math.sqrt(half)
            if middle - half <= covered:
                covered = max(covered, middle + half)
    return covered >= length
