"""What scans say of each cell of a square grid: something is there, nothing is, or they do not say."""

import math
from collections.abc import Sequence

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.kernel import kernel
from autonomy.core.scan import Scan
from autonomy.perception.segmentation import Segmented

UNSEEN, EMPTY, HIT = 0, 1, 2
_BESIDE_A_HIT = 3
_BEAMS = 720  # of a scan that is made of a cloud


def flattened(seen: Segmented) -> list[Scan]:
    """For each 3D lidar, the nearest obstacle in each direction. One that shows only ground is free."""
    scans, reach = [], len(seen.ground.planes) * seen.ground.cell / 2
    for turn in seen.turns:
        own = slice(turn.first, turn.end)
        x, y = (seen.points[own, :2] - (turn.x, turn.y)).T
        beams = np.rint(np.arctan2(y, x) * _BEAMS / math.tau).astype(int) % _BEAMS
        ranges, standing = np.full(_BEAMS, np.nan), seen.is_obstacle[own]
        ranges[beams[seen.is_ground[own]]] = np.inf
        np.fmin.at(ranges, beams[standing], np.hypot(x[standing], y[standing]))
        scans.append(Scan(seen.stamp, ranges, 0.0, math.tau / _BEAMS, 0.0, reach, (turn.x, turn.y)))
    return scans


def evidence(scans: Sequence[tuple[Scan, Pose]], corner: tuple[float, float], cell: float, side: int) -> Array:
    """(side, side) by row and column. Each scan comes with the vehicle's pose when it was taken.

    A beam that grazes a wall passes through cells that hold a part of it. So a cell beside a hit is never empty, and
    a beam clears only as far as all its neighbours within a cell do.
    """
    cells = np.zeros((side, side), np.uint8)
    for scan, pose in scans:
        x, y = ((pose.to_world(scan.origin) - corner) / cell).tolist()
        ranges = scan.ranges / np.float32(cell)
        _trace(cells, x, y, float(pose.yaw), scan.directions, ranges, scan.range_max / cell, scan.angle_step)
    cells[cells == _BESIDE_A_HIT] = UNSEEN
    return cells


@kernel
def _trace(
    cells: Array, x: float, y: float, yaw: float, directions: Array, ranges: Array, reach: float, spacing: float
) -> None:
    side, cos, sin = len(cells), math.cos(yaw), math.sin(yaw)
    for beam in range(len(ranges)):
        if not ranges[beam] > 0:
            continue
        dx = cos * directions[beam, 0] - sin * directions[beam, 1]
        dy = sin * directions[beam, 0] + cos * directions[beam, 1]
        clear = min(ranges[beam], reach)
        window = math.ceil(1 / (max(clear, 1.0) * spacing))
        for other in range(max(beam - window, 0), min(beam + window + 1, len(ranges))):
            if 0 < ranges[other] < clear:
                clear = ranges[other]
        for step in range(int(clear)):
            row, column = math.floor(y + step * dy), math.floor(x + step * dx)
            if not (0 <= row < side and 0 <= column < side):
                break
            if cells[row, column] == UNSEEN:
                cells[row, column] = EMPTY
        if ranges[beam] < reach:
            row, column = math.floor(y + ranges[beam] * dy), math.floor(x + ranges[beam] * dx)
            if 0 < row < side - 1 and 0 < column < side - 1:
                for near_row in range(row - 1, row + 2):
                    for near_column in range(column - 1, column + 2):
                        if cells[near_row, near_column] != HIT:
                            cells[near_row, near_column] = _BESIDE_A_HIT
                cells[row, column] = HIT
