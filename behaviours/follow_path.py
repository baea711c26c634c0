"""Driving along a path."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from py_trees.common import Status

from autonomy.control.path_follower import Anticipation, PathFollower, Steering, Tuning
from autonomy.core.errors import Problem
from autonomy.core.geometry import Pose
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.core.vehicle import AT_REST, Vehicle
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.ports import param, reads
from autonomy.engine.spec import NodeSpec


class FollowPath(Leaf):
    """Drive along a path by pure pursuit on a spline through its waypoints, slowing for its bends.

    It joins the path from wherever the vehicle is, and the path may be replaced at any tick. RUNNING for ever on a
    closed path. On an open one, SUCCESS once at rest at its end, or FAILURE if the end was passed far off.
    """

    needs = ("odometry",)
    path: Path = reads("path", "The waypoints, in the frame of `pose`.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    speed: float | None = param(None, "Top speed, m/s. By default the vehicle's cruise speed.", ge=0)
    reverse: bool = param(False, "Drive it backwards: the rear leads, and the path runs in the order of travel.")
    speed_from: Literal["curvature", "file"] = param(
        "curvature", "Below `speed`, go as fast as the bends allow, or at the speeds that came with the path."
    )
    lateral_acceleration: float | None = param(None, "In bends, m/s². By default the vehicle's cruise value.", gt=0)
    look_ahead: float | None = param(
        None, "The least look-ahead, m. By default the vehicle's length or its turning radius.", gt=0
    )
    look_ahead_time: float | None = param(
        None, "The look-ahead at speed, s. By default it suits the steering's lag. Raise it against weaving.", ge=0
    )
    smoothing: float | None = param(
        None, "Wiggles under six times this long are evened out, m. By default half the vehicle, up to 0.6.", ge=0
    )
    anticipate: bool = param(
        True, "If the vehicle states a `response.steer_lag`, steer for the bend that far ahead, and filter the angle."
    )
    steer_rate: float | None = param(None, "The filter's limit, rad/s. By default the vehicle's.", gt=0)
    steer_jerk: float | None = param(
        None, "How fast that rate may change, rad/s². By default it reaches its limit within the lag.", gt=0
    )
    tolerance: float = param(0.05, "How far short of an open path's end counts as there, m.", gt=0)

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        path = known.get("path")
        if known.get("speed_from") == "file" and isinstance(path, Path) and path.speeds is None:
            remedy = "Add a column `speed` to it, or use `speed_from: curvature`."
            yield Problem(spec.place, "`speed_from` is `file`, and the path has no speeds", remedy)

    def prepare(self) -> None:
        vehicle = self.vehicle
        tuning = Tuning.of(vehicle, self.look_ahead, self.look_ahead_time, self.smoothing, self.lateral_acceleration)
        anticipation = Anticipation.of(vehicle, self.steer_rate, self.steer_jerk) if self.anticipate else None
        tuning = replace(tuning, file_speeds=self.speed_from == "file", anticipation=anticipation)
        self._follower = PathFollower(vehicle, tuning)
        self._line: Mark | None = None

    def update(self) -> Status:
        speed, last = self.context.speed or 0.0, self.context.verdict.command
        top_speed = self.vehicle.cruise.speed if self.speed is None else self.speed
        step = self._follower.step_back if self.reverse else self._follower.step
        steering = step(self.path, self.pose, speed, last.speed, top_speed, last.steer)
        self._draw(steering)
        if steering.remaining <= self.tolerance:
            return self._finish(steering, speed)
        if steering.spin:
            self.feedback_message = "turning to face the path"
            self.propose.spin(steering.spin)
        else:
            self.feedback_message = "joining the path" if steering.match.distance > self._follower.slack else ""
            self.propose.drive(steering.speed, steering.curvature, steering.way)
        return RUNNING

    def _finish(self, steering: Steering, speed: float) -> Status:
        self.propose.drive(0.0, steering.curvature)
        self.feedback_message = "at the end of the path"
        if abs(speed) > AT_REST:
            return RUNNING
        self._follower.course.restart()
        if steering.match.distance > self._follower.slack:
            self.feedback_message = f"past the end of the path, {steering.match.distance:.1f} m from it"
            return FAILURE
        return SUCCESS

    def _draw(self, steering: Steering) -> None:
        if self._line is None or self._line.data is not self.path.vertices:
            self._line = Mark("line", self.path.vertices)
        self.show("path", self._line)
        self.show("target", Mark("points", np.array([steering.target]), "vehicle"))
        self.show("lateral_error", Mark("number", steering.match.offset))
