"""An occupancy grid from scans at known poses, by counting how often a beam ends in a cell and how often it passes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from autonomy.core.kernel import kernel
from autonomy.core.scan import Scan
from autonomy.mapping.keyframe import FARTHEST

_PASSES_A_HIT = 3  # a cell with fewer is occupied; well over 1, since beams graze the cells of a wall
_CLEAR_RANGE = 5.0  # m that a beam with no return clears; dark and shiny walls give none either
_BESIDE = 0.06  # rad; nor does it clear farther than a hit within this angle of it
_BORDER = 4  # cells of unknown around what was seen
_LEVER = 5.0  # m; how far off the walls are that a change of heading moves
_SECONDS, _SECONDS_A_SCAN = 0.05, 5e-4


@dataclass(frozen=True, eq=False)
class Occupancy:
    """Counts (rows, columns, 2) of hits and passes from scans at `poses`. `first` is the column and the row, counted
    from the map's origin, of its first cell."""

    resolution: float
    poses: Array = field(default_factory=lambda: np.empty((0, 3)))
    counts: Array = field(default_factory=lambda: np.zeros((0, 0, 2), np.int32))
    first: tuple[int, int] = (0, 0)

    def with_scans(self, scans: Sequence[Scan], poses: Array) -> "Occupancy":
        """All the scans so far. Only the new ones are drawn, unless the old have moved by half a cell."""
        drawn = len(self.poses)
        if drawn and (abs(poses[:drawn] - self.poses) * (1, 1, _LEVER)).max() > self.resolution / 2:
            return Occupancy(self.resolution).with_scans(scans, poses)
        if drawn == len(scans):
            return self
        fans = [_fan(scans[i], Pose(*poses[i]), self.resolution) for i in range(drawn, len(scans))]
        corners = [extreme(points, axis=0) for points, _ in fans for extreme in (np.min, np.max)]
        first = np.floor(np.min(corners, axis=0)).astype(int) - _BORDER
        last = np.ceil(np.max(corners, axis=0)).astype(int) + _BORDER
        height, width = self.counts.shape[:2]
        if drawn:
            first, last = np.minimum(first, self.first), np.maximum(last, np.add(self.first, (width, height)))
        counts = np.zeros((last[1] - first[1], last[0] - first[0], 2), np.int32)
        if drawn:
            column, row = self.first - first
            counts[row : row + height, column : column + width] = self.counts
        seen_by = np.full(counts.shape[:2], -1, np.int32)
        for number, (points, hits) in enumerate(fans):
            _draw(points - first, hits, number, seen_by, counts)
        return Occupancy(self.resolution, np.vstack((self.poses, poses[drawn:])), counts, (first[0], first[1]))

    def grid(self) -> Grid:
        hits, passes = self.counts[..., 0], self.counts[..., 1]
        cells = np.where(passes > 0, np.int8(FREE), np.int8(UNKNOWN))
        cells[_PASSES_A_HIT * hits > passes] = OCCUPIED
        return Grid(cells, self.resolution, Pose(*(float(index * self.resolution) for index in self.first)))


def drawing_seconds(scans: int) -> float:
    """No less than it takes to draw that many scans anew."""
    return _SECONDS + _SECONDS_A_SCAN * scans


def _fan(scan: Scan, pose: Pose, resolution: float) -> tuple[Array, Array]:
    """The lidar's place and then each beam's end, in cells, and which of those are hits."""
    known, beams = scan.ranges > 0, 2 * int(_BESIDE / scan.angle_step) + 1
    beside = scipy.ndimage.minimum_filter1d(np.where(known, scan.ranges, np.inf), min(beams, len(known)))[known]
    ranges = scan.ranges[known]
    lengths = np.where(np.isinf(ranges), beside.clip(0, min(scan.range_max, _CLEAR_RANGE)), ranges.clip(0, FARTHEST))
    points = np.vstack(((0.0, 0.0), scan.directions[known] * lengths[:, None])) + scan.origin
    return pose.to_world(points) / resolution, np.append(False, ranges <= FARTHEST)


@kernel
def _draw(points: Array, hits: Array, number: int, seen_by: Array, counts: Array) -> None:
    """A scan counts once in a cell, and a hit goes before a pass. Beams visit every cell that they touch."""
    for k in range(len(points)):
        row, column = int(points[k, 1]), int(points[k, 0])
        if hits[k] and seen_by[row, column] != number:
            seen_by[row, column] = number
            counts[row, column, 0] += 1
    x, y = points[0, 0], points[0, 1]
    for k in range(1, len(points)):
        dx, dy = points[k, 0] - x, points[k, 1] - y
        row, column = int(y), int(x)
        every_x, every_y = 1 / max(abs(dx), 1e-9), 1 / max(abs(dy), 1e-9)
        next_x, next_y = (
            every_x * (column + 1 - x if dx > 0 else x - column),
            every_y * (row + 1 - y if dy > 0 else y - row),
        )
        # Noise puts some hits just behind a wall's face, and those beams must not wear it away.
        end = 1 - 0.5 / max(math.hypot(dx, dy), 0.5)
        while min(next_x, next_y) < end:
            if not hits[k] and _PASSES_A_HIT * counts[row, column, 0] > counts[row, column, 1]:
                break  # no return is no proof that a wall has gone
            if seen_by[row, column] != number:
                seen_by[row, column] = number
                counts[row, column, 1] += 1
            if next_x < next_y:
                column, next_x = column + (1 if dx > 0 else -1), next_x + every_x
            else:
                row, next_y = row + (1 if dy > 0 else -1), next_y + every_y
