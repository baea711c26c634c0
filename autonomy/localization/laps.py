"""Laps, counted from a vehicle's own estimate of its pose and with no reference line.

The start line runs through the first pose, across the heading. Crossings are counted with their sign, so reversing
over the line and coming back adds nothing. The line ends at the walls, so the lane next door does not cross it.
"""

import numpy as np

from autonomy.core.geometry import Pose
from autonomy.core.scan import Scan

REACH = 8.0  # of the line to each side where no wall is seen, in vehicle widths
WALL_SLACK = 0.8  # of the line past a wall, in vehicle widths, for an estimate that has drifted
ABEAM = 0.15  # rad either side of a right angle in which the walls are looked for
DEPARTURE = 4.0  # how far the vehicle must have been from the line for a lap to count, in vehicle widths


class LapCounter:
    def __init__(self, start: Pose, time: float, width: float, scan: Scan | None = None) -> None:
        self.start, self.laps = start, 0
        self.lap_times: list[float] = []
        self._left, self._right = (_room(scan, side, width) for side in (1, -1))
        self._departure = DEPARTURE * width
        self._last, self._last_time, self._lap_began = Pose(), time, time
        self._crossings, self._departed = 0, False

    def update(self, pose: Pose, time: float) -> bool:
        """Take the next pose, and say whether it ends a lap."""
        before, now, then = self._last, pose.relative_to(self.start), self._last_time
        self._last, self._last_time = now, time
        self._departed |= now.distance_to(Pose()) > self._departure
        if (before.x < 0) == (now.x < 0):
            return False
        share = before.x / (before.x - now.x)
        if not -self._right <= before.y + share * (now.y - before.y) <= self._left:
            return False
        self._crossings += 1 if before.x < 0 else -1
        if self._crossings <= self.laps:
            return False
        if not self._departed:
            self._crossings = self.laps
            return False
        crossed = then + share * (time - then)
        self.lap_times.append(crossed - self._lap_began)
        self.laps, self._lap_began, self._departed = self.laps + 1, crossed, False
        return True


def _room(scan: Scan | None, side: int, width: float) -> float:
    ranges = scan.sector(side * np.pi / 2 - ABEAM, side * np.pi / 2 + ABEAM)[1] if scan else np.empty(0)
    ranges = ranges[ranges > 0]
    wall = float(np.sort(ranges)[len(ranges) // 2]) if len(ranges) else np.inf
    return wall + WALL_SLACK * width if np.isfinite(wall) else REACH * width
