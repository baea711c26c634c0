"""A footprint swept along a line, against a lane's edges and against discs; and where a line passes things."""

import math

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.kernel import kernel
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle


def overhangs(poses: Array, centre: Path, near: float, vehicle: Vehicle) -> Array:
    """For each of `poses` (n, 3), how far its outermost point lies beyond the lane, and that point's x and y.

    The lane is `centre` with its widths, and the first pose lies near the arc length `near`. Inside is negative.
    """
    assert centre.widths is not None
    first = int(np.searchsorted(centre.s[:-1], near))
    return _overhangs(frozen(poses), centre.points, centre.widths, first, vehicle.length / 2, vehicle.width / 2)


def first_intrusion(poses: Array, discs: Array, spare: float, vehicle: Vehicle) -> tuple[int, int] | None:
    """The first pose at which the footprint comes within `spare` of a disc, and that disc.

    `discs` (n, 6) are x, y, the radius kept from the footprint, the radius kept from its centre, and the first and
    last pose to try: another leg of the line may pass the same place.
    """
    pose, disc = _first_intrusion(frozen(poses), frozen(discs), float(spare), vehicle.length / 2, vehicle.width / 2)
    return None if disc < 0 else (pose, disc)


def encounters(line: Path, start: float, end: float, places: Array, reach: Array) -> Array:
    """Each time that the line, between two arc lengths, passes within `reach` (n) of one of `places` (n, 2).

    The rows (m, 4) are that place's number, the arc length, the offset to the left and the line's heading. A place
    that two legs of the line pass has a row for each.
    """
    first, last = np.searchsorted(line.s, (start, end)).tolist()
    first, last = min(first, len(line.points) - 2), min(last + 2, len(line.points))
    return _encounters(line.points[first:last], line.s[first:last], frozen(places), frozen(reach))


@kernel
def _overhangs(poses: Array, centre: Array, widths: Array, i: int, half_length: float, half_width: float) -> Array:
    worst = np.full((len(poses), 3), -math.inf)
    # The middle of each side counts too: on the inside of a bend it is further out than the corners.
    for end in (-1.0, 0.0, 1.0):
        for side in (-1.0, 1.0):
            j = min(i, len(centre) - 2)
            for k in range(len(poses)):
                cos, sin = math.cos(poses[k, 2]), math.sin(poses[k, 2])
                x = poses[k, 0] + cos * end * half_length - sin * side * half_width
                y = poses[k, 1] + sin * end * half_length + cos * side * half_width
                j, offset = _walk(centre, j, x, y)
                left, right = min(widths[j, 0], widths[j + 1, 0]), min(widths[j, 1], widths[j + 1, 1])
                beyond = max(offset - left, -offset - right)
                if beyond > worst[k, 0]:
                    worst[k, 0], worst[k, 1], worst[k, 2] = beyond, x, y
    return worst


@kernel
def _walk(points: Array, start: int, x: float, y: float) -> tuple[int, float]:
    """The segment beside a point, sought from `start`, and how far to its left the point is."""
    i = start
    for i in range(start, len(points) - 1):
        along, left = _beside(points, i, x, y)
        if along < 0:
            break
    for j in range(i, -1, -1):
        along, left = _beside(points, j, x, y)
        if along >= 0:
            break
    return j, left


@kernel
def _beside(points: Array, i: int, x: float, y: float) -> tuple[float, float]:
    """A point as seen from the start of a segment: along it, and to its left."""
    ux, uy = points[i + 1, 0] - points[i, 0], points[i + 1, 1] - points[i, 1]
    dx, dy, size = x - points[i, 0], y - points[i, 1], math.sqrt(ux * ux + uy * uy)
    return (dx * ux + dy * uy) / size, (dy * ux - dx * uy) / size


@kernel
def _first_intrusion(
    poses: Array, discs: Array, spare: float, half_length: float, half_width: float
) -> tuple[int, int]:
    first, which = len(poses), -1
    for i in range(len(discs)):
        for k in range(max(int(discs[i, 4]), 0), min(int(discs[i, 5]) + 1, first)):
            dx, dy = discs[i, 0] - poses[k, 0], discs[i, 1] - poses[k, 1]
            cos, sin = math.cos(poses[k, 2]), math.sin(poses[k, 2])
            along = max(abs(cos * dx + sin * dy) - half_length, 0.0)
            across = max(abs(cos * dy - sin * dx) - half_width, 0.0)
            if along**2 + across**2 < (discs[i, 2] + spare) ** 2 or dx * dx + dy * dy < discs[i, 3] ** 2:
                first, which = k, i
                break
    return first, which


@kernel
def _encounters(points: Array, s: Array, places: Array, reach: Array) -> Array:
    rows, count = np.empty((4 * len(places), 4)), 0
    for n in range(len(places)):
        before, nearing = math.inf, True
        for i in range(len(points) + 1):
            squared = math.inf
            if i < len(points):
                squared = (places[n, 0] - points[i, 0]) ** 2 + (places[n, 1] - points[i, 1]) ** 2
            if nearing and squared > before and before < reach[n] ** 2 and count < len(rows):
                j = min(i - 1, len(points) - 2)
                along, left = _beside(points, j, places[n, 0], places[n, 1])
                heading = math.atan2(points[j + 1, 1] - points[j, 1], points[j + 1, 0] - points[j, 0])
                rows[count, 0], rows[count, 1], rows[count, 2], rows[count, 3] = n, s[j] + along, left, heading
                count += 1
            before, nearing = squared, squared <= before
    return rows[:count]
