"""The scans that a map is made of, and the walls that they show."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.kernel import kernel
from autonomy.core.scan import Scan
from autonomy.localization.matching import View
from autonomy.localization.walls import Walls

FARTHEST = 40.0  # m; hits beyond it are left out, to bound the grids

_POINTS = 200
_SPACING = 0.05  # m between faces
_PATCH = 0.2  # m of wall on either side that give a face its normal
_WIDEST_GAP = 1.0  # m between hits on one wall
_FLATNESS = 0.025  # m; hits that scatter more about their line are a corner or clutter
_CELL, _REACH = 0.1, 6  # the size of a cell, m, and from how many cells away a hit finds a face


@dataclass(frozen=True, eq=False)
class Keyframe:
    """A scan, and where dead reckoning had the vehicle for it."""

    scan: Scan
    reckoned: Pose

    @cached_property
    def view(self) -> View:
        return View.of(self.scan, _POINTS)

    @cached_property
    def faces(self) -> Array:
        """As in `Walls`, in the vehicle's frame."""
        hits = View.of(self.scan, len(self.scan.ranges), _SPACING)
        return _faces(hits.points[np.hypot(*hits.points.T) < FARTHEST], *hits.origin)

    def faces_from(self, pose: Pose) -> Array:
        return np.hstack((pose.to_world(self.faces[:, :2]), Pose(yaw=pose.yaw).to_world(self.faces[:, 2:])))


def walls_of(keyframes: Iterable[tuple[Keyframe, Pose]]) -> Walls:
    """What keyframes at their poses show. Where they overlap, the first counts."""
    parts = [keyframe.faces_from(pose) for keyframe, pose in keyframes]
    faces, ends = np.concatenate(parts), np.cumsum([0, *map(len, parts)])
    cells = faces[:, :2] / _CELL if len(faces) else np.zeros((1, 2))
    first = np.floor(cells.min(axis=0)) - _REACH
    columns, rows = (cells.max(axis=0) - first).astype(int) + _REACH + 1
    nearest, solid = np.full((rows, columns), -1, np.int32), np.zeros((rows, columns), bool)
    places = faces[:, :2] / _CELL - first
    for begin, end in pairwise(ends):
        _mark_nearest(places, begin, end, nearest, solid)
    return Walls(faces, nearest, solid, (1 / _CELL, 0.0, -float(first[0]), -float(first[1])), _CELL)


@kernel
def _faces(points: Array, lidar_x: float, lidar_y: float) -> Array:
    """A wall's last hit gets no normal. Otherwise hits beyond it would be matched to its tangent, and every bend
    would come out too gentle (Turk and Levoy, 1994)."""
    faces = np.zeros((len(points), 4))
    for i in range(len(points)):
        x, y = points[i, 0], points[i, 1]
        faces[i, 0], faces[i, 1] = x, y
        n, sides, sx, sy, sxx, sxy, syy = 1, 0, 0.0, 0.0, 0.0, 0.0, 0.0
        for way in (-1, 1):
            j = i + way
            while 0 <= j < len(points):
                dx, dy = points[j, 0] - x, points[j, 1] - y
                if math.hypot(dx, dy) > (_WIDEST_GAP if j == i + way else _PATCH):
                    break
                n, sx, sy, sxx, sxy, syy = n + 1, sx + dx, sy + dy, sxx + dx * dx, sxy + dx * dy, syy + dy * dy
                j += way
            sides += j != i + way
        xx, xy, yy = (sxx - sx * sx / n) / n, (sxy - sx * sy / n) / n, (syy - sy * sy / n) / n
        if sides == 2 and (xx + yy) / 2 - math.hypot((xx - yy) / 2, xy) < _FLATNESS**2:
            angle = math.atan2(2 * xy, xx - yy) / 2
            nx, ny = -math.sin(angle), math.cos(angle)
            side = 1.0 if nx * (lidar_x - x) + ny * (lidar_y - y) > 0 else -1.0
            faces[i, 2], faces[i, 3] = side * nx, side * ny
    return faces


@kernel
def _mark_nearest(places: Array, begin: int, end: int, nearest: Array, solid: Array) -> None:
    """Adds one keyframe's faces. All of its own stay: keeping the first of each cell would bias every match."""
    for face in range(begin, end):
        x, y = places[face, 0], places[face, 1]
        if solid[int(y), int(x)] and nearest[int(y), int(x)] < begin:
            continue
        solid[int(y), int(x)] = True
        for row in range(int(y) - _REACH, int(y) + _REACH + 1):
            for column in range(int(x) - _REACH, int(x) + _REACH + 1):
                other, u, v = nearest[row, column], column + 0.5, row + 0.5
                if other < 0 or (x - u) ** 2 + (y - v) ** 2 < (places[other, 0] - u) ** 2 + (places[other, 1] - v) ** 2:
                    nearest[row, column] = face
