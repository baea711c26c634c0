"""Where a vehicle is along a path, and the smooth stretch of that path which lies ahead of it.

Only the stretch is fitted and searched, so the cost depends neither on the path's length nor on how often the
path is replaced.
"""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.path import Match, Path
from autonomy.core.vehicle import Vehicle
from autonomy.planning.corners import REACH, straightened, widened
from autonomy.planning.spline import smooth_stretch

HEADING_TOLERANCE = 0.5  # rad


class SmoothPath(Path):
    """A short open path that is smooth and evenly sampled already, and so is driven as it is."""


class Course:
    """Call `advance` every tick. `stretch` then reaches `horizon` metres beyond the match, or to the path's end.

    `slack` is how far from a path a vehicle can be and still count as on it. With a `vehicle`, the stretch keeps to
    the legs of each corner, and is widened where that vehicle could not steer it.
    """

    stretch: Path
    ends: bool  # whether the stretch's end is that of an open path

    def __init__(
        self, spacing: float, smoothing: float, horizon: float, slack: float, vehicle: Vehicle | None = None
    ) -> None:
        self._spacing, self._smoothing, self._horizon, self._slack = spacing, smoothing, horizon, slack
        self._window, self._vehicle = 2 * slack, vehicle
        # A corner is fitted whole, or its line would shift under a vehicle that is in it.
        self._behind = max(self._window, 2 * REACH / vehicle.max_curvature if vehicle else 0.0)
        self.restart()

    def restart(self) -> None:
        """Forget all progress."""
        self._path: Path | None = None
        self._pose = Pose()
        self._s = 0.0

    @property
    def progress(self) -> float:
        """The arc length along the path as it was given. On a closed path it counts laps."""
        return 0.0 if self._path is None else float(np.interp(self._s, self.stretch.s, self._along))

    def advance(self, path: Path, pose: Pose) -> Match:
        """The vehicle's place on `stretch`. A new path, or a pose that jumped, is searched afresh."""
        moved = pose.distance_to(self._pose)
        if path is not self._path or moved > self._window:
            self._fit(path, self._locate(path, pose))
        elif not self.ends and self.stretch.length - self._s < self._horizon:
            self._fit(path, self.progress)
        match = self._match(self.stretch, pose, self._s)
        self._pose, self._s = pose, match.s
        return match

    def _fit(self, path: Path, progress: float) -> None:
        start, end = progress - self._behind, progress + 2 * self._horizon
        self.ends = not path.closed and end >= path.length
        if not path.closed:
            start, end = max(start, 0.0), min(end, path.length)
        if isinstance(path, SmoothPath):
            self.stretch, self._along, self.ends = path, path.s, True
        else:
            self.stretch, self._along = self._smoothed(path, start, end)
        self._path, self._s = path, float(np.interp(progress, self._along, self.stretch.s))

    def _smoothed(self, path: Path, start: float, end: float) -> tuple[Path, Array]:
        if self._vehicle is None:
            return smooth_stretch(path, start, end, self._spacing, self._smoothing)
        if path is not self._path:
            self._straightened = straightened(path, self._vehicle)
        line, along = smooth_stretch(self._straightened, start, end, self._spacing, self._smoothing)
        wide, s = widened(line, self._vehicle)
        return wide, np.interp(s, line.s, along)

    def _locate(self, path: Path, pose: Pose) -> float:
        """Where it was, else the start, unless another place is clearly nearer: a route may end where it began."""
        nearest = None
        for near in (self.progress, 0.0):
            match = self._match(path, pose, near)
            if abs(match.s - near) >= self._window - self._spacing:
                continue  # held by the window's edge, so not a place where the path passes the vehicle
            if match.distance <= self._slack and _agrees(match, pose):
                return match.s
            nearest = nearest or self._match(path, pose, None)
            if match.distance <= nearest.distance + self._window and _agrees(match, pose) >= _agrees(nearest, pose):
                return match.s
        return (nearest or self._match(path, pose, None)).s

    def _match(self, path: Path, pose: Pose, near: float | None) -> Match:
        """The nearest place that runs the vehicle's way; or, if none is about as near, the nearest of all."""
        nearest = path.match(pose.x, pose.y, near, self._window)
        assert nearest is not None
        if _agrees(nearest, pose):
            return nearest
        aligned = path.match(pose.x, pose.y, near, self._window, pose.yaw, HEADING_TOLERANCE)
        return aligned if aligned and aligned.distance <= nearest.distance + self._slack / 2 else nearest


def _agrees(match: Match, pose: Pose) -> bool:
    return math.cos(match.heading - pose.yaw) >= math.cos(HEADING_TOLERANCE)
