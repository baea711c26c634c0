"""The trail that a vehicle leaves, as evenly spaced waypoints."""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.path import Path

CLOSING_SHARE = 0.03  # of its length: a trail whose ends are nearer than this was cut off at the end of a lap


class Trail:
    def __init__(self, spacing: float) -> None:
        self._spacing = spacing
        self._points: list[tuple[float, float]] = []

    def __len__(self) -> int:
        return len(self._points)

    @property
    def points(self) -> Array:
        return np.array(self._points).reshape(-1, 2)

    def extend(self, pose: Pose) -> None:
        """Note where the vehicle is. Standing adds nothing, and what it backs over is taken out again."""
        cos, sin = math.cos(pose.yaw), math.sin(pose.yaw)
        while len(self._points) > 1:
            x, y = self._points[-1]
            if (pose.x - x) * cos + (pose.y - y) * sin >= 0 or math.dist((x, y), pose[:2]) > 2 * self._spacing:
                break
            self._points.pop()
        if not self._points or math.dist(self._points[-1], pose[:2]) >= self._spacing / 2:
            self._points.append((pose.x, pose.y))

    def path(self, lapped: bool) -> Path | None:
        """The waypoints so far; closed if the lap is known to be complete or the ends meet. None if too short."""
        if len(self._points) < 2:
            return None
        line = Path(self.points)
        gap = math.dist(line.points[0], line.points[-1])
        if lapped or gap < CLOSING_SHARE * line.length:
            line = _closed(line, self._spacing)
        count = max(round(line.length / self._spacing), 3 if line.closed else 1)
        s = np.linspace(0, line.length, count + (not line.closed), endpoint=not line.closed)
        return Path(line.points_at(s), line.closed)


def _closed(line: Path, spacing: float) -> Path:
    """Drop what ran on past the start, and ease the end sideways onto it, so that the seam has no step."""
    start = line.pose_at(0.0)
    local = start.to_local(line.points)
    count = len(local)
    if count < 3:
        return line
    while count > 3 and local[count - 1, 0] > -spacing / 2:
        count -= 1
    # Across a gap in a bend, the chord runs halfway between the directions at its two ends.
    last = Path(line.points[count - 2 : count]).pose_at(0.0).yaw
    seam = Pose(start.x, start.y, start.yaw + wrap_angle(last - start.yaw) / 2)
    miss = seam.to_world((0.0, seam.to_local(line.points[count - 1])[1])) - seam[:2]
    blend = min(line.length / 4, 12 * float(np.hypot(*miss)) + spacing)
    share = np.clip(1 - (line.s[count - 1] - line.s[:count]) / blend, 0, 1)
    return Path(line.points[:count] - np.outer(share**2 * (3 - 2 * share), miss), closed=True)
