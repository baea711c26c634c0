"""The line that `avoid_obstacle` hands on, and a vehicle's place on that or on any other path."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.lane import Lane
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.planning.course import Course, SmoothPath
from autonomy.planning.spline import smoothing_for

POINTS_PER_LENGTH = 6  # samples of a line in one vehicle length
_LEAST_SLACK = 0.5  # m
_SIGHT_TIME = 3.0  # s at top speed that are planned beyond the room to stop in


class Impasse(NamedTuple):
    """From the arc length `s` on, a detour comes too near to something. `attempt` (n, 3) are poses that would not."""

    s: float
    reason: str
    attempt: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Detour(SmoothPath):
    """A smooth stretch of road from just behind the vehicle, bent round the obstacles that can be passed.

    `courses` are its directions. It begins at the arc length `start` of `centre`, the unbent road with the widths that
    `lane` gave it.
    """

    courses: Array
    centre: Path
    start: float
    lane: Lane | None = None
    impasse: Impasse | None = None

    @cached_property
    def headings(self) -> Array:
        return frozen(wrap_angle(self.courses))


class Blockage(NamedTuple):
    """Why the vehicle must stop, the metres that it has for that, and the way (n, 2) there in its own frame."""

    reason: str
    room: float
    way: Array | None = None


def course_for(vehicle: Vehicle) -> Course:
    """One that sees far enough ahead for any speed of this vehicle."""
    speed, slack = vehicle.limits.speed, max(vehicle.length, _LEAST_SLACK)
    horizon = speed**2 / (2 * vehicle.cruise.braking) + _SIGHT_TIME * speed + 2 * slack
    smoothing = smoothing_for(vehicle)
    course = Course(vehicle.length / POINTS_PER_LENGTH, smoothing, horizon, slack, vehicle)
    corner = 3 * vehicle.length * np.array(((0.0, 0.0), (1.0, 0.0), (1.0, 1.0)))
    course.advance(Path(corner), Pose())  # compiles its kernels
    course.restart()
    return course


class Cursor:
    """After `advance`, `line` is the smooth line ahead, and the vehicle lies beside it at `s`."""

    line: Path

    def __init__(self, vehicle: Vehicle) -> None:
        self._course = course_for(vehicle)
        self.s = 0.0

    def advance(self, path: Path, pose: Pose) -> None:
        self.s, self.line = self._course.advance(path, pose).s, self._course.stretch

    def way(self, pose: Pose, length: float) -> Array:
        """That much of the line ahead, (n, 2) in the vehicle's frame."""
        first, last = np.searchsorted(self.line.s, (self.s, self.s + length))
        return pose.to_local(self.line.points[max(first - 1, 0) : last + 1])


class LaidLane:
    """A path with a lane as its widths. The answer stays the same object for as long as the question does."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._width = vehicle.width
        self._last: tuple[Path, Lane | None, Path] | None = None

    def __call__(self, path: Path, lane: Lane | None) -> Path:
        if self._last is None or self._last[0] is not path or self._last[1] is not lane:
            self._last = path, lane, path if lane is None else lane.along(path, self._width)
        return self._last[2]
