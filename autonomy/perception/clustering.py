"""A scan's hits as discs: neighbours in the order of the beams form a cluster, and a long cluster several discs."""

import math

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.geometry import Pose, step_lengths
from autonomy.core.grid import FREE, Grid
from autonomy.core.kernel import kernel

_BEARING_DOUBT = 0.012  # rad; the pose's error puts a far wall this much further from its place, for each metre


def unmapped(points: Array, seen_from: Pose, grid: Grid, margin: float) -> Array:
    """The hits (n, 2), in the frame of `seen_from`, that lie in the map's free space and `margin` from its walls."""
    frame = tuple(map(float, seen_from.relative_to(grid.origin)))
    return points[
        _in_the_open(frozen(points), *frame, grid.cells, grid.wall_distance, float(grid.resolution), float(margin))
    ]


def cluster(points: Array, eye: tuple[float, float], gap: float, largest: float, least_hits: int = 3) -> Array:
    """Discs (n, 3: x, y, radius) that cover the hits (n, 2), which are in the order of the beams from `eye`.

    Hits more than `gap` apart belong to different things, and no disc is much wider than `largest`. A lidar sees only
    the near side, so a disc is as wide as its hits and lies behind the nearest of them.
    """
    if len(points) > 1 and math.dist(points[0], points[-1]) <= gap:
        # A lidar that sees all round has its seam in the middle of this thing.
        breaks = np.flatnonzero(step_lengths(points) > gap)
        points = np.roll(points, -1 - breaks[0], axis=0) if len(breaks) else points
    return _discs(frozen(points), float(eye[0]), float(eye[1]), float(gap), float(largest), int(least_hits))


@kernel
def _in_the_open(
    points: Array, x: float, y: float, yaw: float, cells: Array, wall_distance: Array, resolution: float, margin: float
) -> Array:
    result, cos, sin = np.zeros(len(points), np.bool_), math.cos(yaw), math.sin(yaw)
    for i in range(len(points)):
        ahead, left = points[i, 0], points[i, 1]
        column, row = (x + cos * ahead - sin * left) / resolution, (y + sin * ahead + cos * left) / resolution
        if 0 <= row < cells.shape[0] and 0 <= column < cells.shape[1] and cells[int(row), int(column)] == FREE:
            needed = margin + _BEARING_DOUBT * math.sqrt(ahead * ahead + left * left)
            result[i] = wall_distance[int(row), int(column)] > needed
    return result


@kernel
def _discs(points: Array, eye_x: float, eye_y: float, gap: float, largest: float, least_hits: int) -> Array:
    discs, count, first = np.empty((len(points), 3)), 0, 0
    for end in range(1, len(points) + 1):
        if end < len(points) and _apart(points, end, end - 1) <= gap and _apart(points, end, first) <= largest:
            continue
        last = end - 1
        if end - first >= least_hits or (first > 0 and _apart(points, first, first - 1) <= gap):
            # The thing reaches on by half a beam at either end.
            radius = _apart(points, first, last) / 2 * (end - first) / max(last - first, 1)
            x, y = (points[first, 0] + points[last, 0]) / 2, (points[first, 1] + points[last, 1]) / 2
            distance, nearest = max(math.hypot(x - eye_x, y - eye_y), 1e-9), math.inf
            for i in range(first, end):
                nearest = min(nearest, math.hypot(points[i, 0] - eye_x, points[i, 1] - eye_y))
            # Seen from close by, a round thing is wider than the chord between the last hits on it.
            bulge = distance - nearest
            back = min(max((radius**2 - bulge**2) / (2 * bulge), 0.0), bulge) if bulge > radius / 3 else 0.0
            x, y = x + back * (x - eye_x) / distance, y + back * (y - eye_y) / distance
            for i in range(first, end):
                radius = max(radius, math.hypot(points[i, 0] - x, points[i, 1] - y))
            discs[count, 0], discs[count, 1], discs[count, 2] = x, y, radius
            count += 1
        first = end
    return discs[:count]


@kernel
def _apart(points: Array, i: int, j: int) -> float:
    return math.hypot(points[i, 0] - points[j, 0], points[i, 1] - points[j, 1])
