"""What a planner that works in the background needs between plans: where to plan to and from, and what to follow."""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.planning.course import Course
from autonomy.planning.local_planner import Plan

_LEAST_HORIZON = 12  # vehicle lengths
_STOPPING_DISTANCES = 1.6  # in the horizon, so that the end of a plan does not slow the vehicle
_FORGET_AFTER = 1.0  # s without a tick, or that a plan took
_PATIENCE = 2  # searches in a row that may fail, by bad luck, before the last plan is given up


class Replanning:
    def __init__(self, vehicle: Vehicle, horizon: float | None) -> None:
        stopping = vehicle.limits.speed**2 / (2 * vehicle.cruise.braking)
        self._horizon = horizon or max(_LEAST_HORIZON * vehicle.length, _STOPPING_DISTANCES * stopping)
        self._vehicle = vehicle
        self._course = Course(vehicle.length / 2, vehicle.length / 2, self._horizon, 3 * vehicle.length)
        self._course.advance(Path(np.array(((0.0, 0.0), (1.0, 0.0), (2.0, 0.1)))), Pose())
        self._course.restart()
        self._plan: Path | None = None
        self.cramped = False
        self._complete, self._astray, self._failures = True, False, 0
        self._time, self._pose, self._s, self._along = -math.inf, Pose(), 0.0, 0.0

    @property
    def path(self) -> Path | None:
        """What to follow. None at the end of a plan that stops short, which a follower would take for the goal."""
        if self._plan is None or (self._complete and self._course.ends):
            return self._plan
        return self._plan if self._plan.length - self._along > self._vehicle.length / 2 else None

    def advance(self, waypoints: Path, pose: Pose, time: float) -> None:
        self._s, self._pose = self._course.advance(waypoints, pose).s, pose
        if time - self._time > _FORGET_AFTER:
            # Until the first plan comes, the waypoints serve, so that a moving vehicle need not stop for it.
            self._plan, self._complete, self._along = Path(self._route()), True, 0.0
        self._time = time
        if self._plan is not None:
            match = self._plan.match(pose.x, pose.y, self._along, self._horizon / 3)
            assert match is not None
            self._along, self._astray = match.s, match.distance > self._vehicle.width

    def request(self) -> tuple[Array, Pose, Array]:
        """The waypoints ahead, the start, and the rest of the last plan.

        A vehicle that is on its plan goes on from that plan, and not from its own pose: so plans join smoothly,
        and the follower's error is corrected and not planned in.
        """
        if self._plan is None:
            return self._route(), self._pose, np.empty((0, 2))
        last = self._plan.points[np.searchsorted(self._plan.s, self._along) :]
        start = self._plan.pose_at(self._along)
        fits = not self._astray and math.cos(start.yaw - self._pose.yaw) > math.cos(0.5)
        return self._route(), start if fits else self._pose, last

    def take(self, plan: Plan, age: float) -> None:
        self._failures = 0 if plan.path else self._failures + 1
        if age <= _FORGET_AFTER and (plan.path or self._failures > _PATIENCE):
            self._plan, self._complete, self._along = plan.path, plan.complete, 0.0
            self.cramped = plan.cramped

    def _route(self) -> Array:
        stretch = self._course.stretch
        first, last = np.searchsorted(stretch.s, (self._s, self._s + self._horizon))
        return stretch.points[min(first, len(stretch.points) - 2) : last + 1]
