"""Where a footprint, swept through a list of poses, first meets one of many discs."""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel

LEAST_PADDING = 0.012  # kept even beside something that is already within the padding, m
NEARER = 0.001  # what is within the padding blocks only if it comes this much nearer, m
BATCH = 8  # poses that share one bounding box


@kernel
def first_contact(
    poses: Array,
    discs: Array,
    frame: tuple[float, float, float],
    half_length: float,
    half_width: float,
    padding: float,
) -> tuple[float, float, float]:
    """The distance travelled at the first contact (inf for none), and the x and y of what is met.

    `poses` are (n, 5) as `Motion.sweep` gives them, and `discs` (n, 3) are given in `frame`. The footprint is padded
    by `padding`, and by each pose's doubt. Something that is already that near does not block motion
    that takes it no nearer, so the vehicle can always leave.
    """
    back, front, right, left = 0.0, 0.0, 0.0, 0.0
    for k in range(len(poses)):
        back, front = min(back, poses[k, 0]), max(front, poses[k, 0])
        right, left = min(right, poses[k, 1]), max(left, poses[k, 1])
    around = math.hypot(half_length, half_width) + padding + poses[-1, 4]
    cos, sin = math.cos(frame[2]), math.sin(frame[2])
    near, count, nearest = np.empty((len(discs), 4)), 0, padding
    for i in range(len(discs)):
        x, y = frame[0] + cos * discs[i, 0] - sin * discs[i, 1], frame[1] + sin * discs[i, 0] + cos * discs[i, 1]
        if max(back - x, x - front, right - y, y - left) > around + discs[i, 2]:
            continue
        # What seems to be inside the footprint touches its edge in that direction.
        if abs(x) < half_length and abs(y) < half_width:
            depth = max(abs(x) / half_length, abs(y) / half_width, 1e-9)
            x, y = x / depth, y / depth
        gap = _gap(x, y, half_length, half_width) - discs[i, 2]
        near[count, 0], near[count, 1], near[count, 2], near[count, 3] = x, y, discs[i, 2], gap
        count, nearest = count + 1, min(nearest, gap)
    padding = max(nearest, min(LEAST_PADDING, padding))

    batch = np.empty(count, np.int64)
    for first in range(1, len(poses), BATCH):
        last = min(first + BATCH, len(poses))
        middle = (first + last) // 2
        cos, sin = math.cos(poses[middle, 2]), math.sin(poses[middle, 2])
        along, across = 0.0, 0.0
        for k in range(first, last):
            dx, dy = poses[k, 0] - poses[middle, 0], poses[k, 1] - poses[middle, 1]
            swing = abs(poses[k, 2] - poses[middle, 2]) * (half_length + half_width) + padding + poses[k, 4]
            along, across = max(along, abs(cos * dx + sin * dy) + swing), max(across, abs(cos * dy - sin * dx) + swing)
        size = 0
        for i in range(count):
            dx, dy = near[i, 0] - poses[middle, 0], near[i, 1] - poses[middle, 1]
            beside = abs(cos * dy - sin * dx) - near[i, 2] <= half_width + across
            if beside and abs(cos * dx + sin * dy) - near[i, 2] <= half_length + along:
                batch[size] = i
                size += 1
        for k in range(first, last if size else first):
            cos, sin, allowed = math.cos(poses[k, 2]), math.sin(poses[k, 2]), padding + poses[k, 4]
            for i in batch[:size]:
                dx, dy = near[i, 0] - poses[k, 0], near[i, 1] - poses[k, 1]
                gap = _gap(cos * dx + sin * dy, cos * dy - sin * dx, half_length, half_width) - near[i, 2]
                if gap < allowed and gap < near[i, 3] - NEARER:
                    return poses[k, 3], near[i, 0], near[i, 1]
    return math.inf, 0.0, 0.0


@kernel
def _gap(x: float, y: float, half_length: float, half_width: float) -> float:
    """The signed distance from the footprint to a point in its frame."""
    dx, dy = abs(x) - half_length, abs(y) - half_width
    return math.sqrt(dx * dx + dy * dy) if dx > 0 and dy > 0 else max(dx, dy)


@kernel
def leading_edge(poses: Array, half_length: float, half_width: float, beyond: float, spins: bool) -> Array:
    """Points (n, 2) on the end of the footprint that goes first, at some of the poses `beyond` that distance or more.

    For a vehicle that `spins`, both ends do in a turn on the spot. For one that steers, what lies beyond a quarter
    turn is left out: it comes into view on the way.
    """
    points, count = np.empty((6 * len(poses), 2)), 0
    for k in range(len(poses) - 1, 0, -BATCH // 2):
        if poses[k, 3] < beyond:
            break
        if abs(poses[k, 2]) > math.pi / 2 and not spins:
            continue
        cos, sin = math.cos(poses[k, 2]), math.sin(poses[k, 2])
        ahead = cos * (poses[k, 0] - poses[k - 1, 0]) + sin * (poses[k, 1] - poses[k - 1, 1])
        swing = abs(poses[k, 2] - poses[k - 1, 2]) * half_width * spins
        for end in (-1.0, 1.0):
            if end * ahead + swing / 2 > 0:
                for side in (-1.0, 0.0, 1.0):
                    points[count, 0] = poses[k, 0] + cos * end * half_length - sin * side * half_width
                    points[count, 1] = poses[k, 1] + sin * end * half_length + cos * side * half_width
                    count += 1
    return points[:count]
