"""Noticing that the vehicle is stuck, and getting it free."""

import math

from py_trees.common import Status

from autonomy.core.command import Verdict
from autonomy.core.geometry import Pose
from autonomy.core.path import Path
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.ports import param, reads, writes

_STANDING = 0.1  # m/s
_AIM = 2.5  # vehicle lengths along the path, to the place that the vehicle should come to face
_FULL_LOCK_AT = 0.5  # rad from facing it
_PATIENCE = 2.0  # times as long as backing out should take


class WatchStuck(Leaf):
    """Write whether the guard has been holding the vehicle still before an obstacle. Always SUCCESS."""

    needs = ("odometry",)
    continuous = True

    seconds: float = param(1.0, "How long it must have been held.", gt=0)
    stuck: bool = writes("stuck", "True from then until the vehicle moves or the guard lets go.")

    def prepare(self) -> None:
        self._free_at = 0.0

    def update(self) -> Status:
        if not _held(self.context.verdict) or abs(self.context.speed or 0.0) > _STANDING:
            self._free_at = self.time
        self.stuck = self.time - self._free_at >= self.seconds
        return SUCCESS


class BackOut(Leaf):
    """Reverse at a crawl, swinging the nose toward a path. SUCCESS after `distance`, FAILURE if it cannot get there."""

    needs = ("odometry",)

    distance: float | None = param(None, "How far, m. By default one vehicle length.", gt=0)
    toward: Path | None = param(None, "The path to come to face. Without it, or without a pose, it backs straight.")
    pose: Pose | None = reads("pose", "Where the vehicle is.", fresh=0.5)

    def initialise(self) -> None:
        self._backed, self._straight = 0.0, False

    def update(self) -> Status:
        vehicle, distance = self.vehicle, self.distance or self.vehicle.length
        speed = min(vehicle.guard.crawl_speed, vehicle.limits.reverse_speed)
        self._backed -= min(self.context.speed or 0.0, 0.0) * vehicle.period
        if self._backed >= distance:
            return SUCCESS
        if not speed or self.has_run_for(_PATIENCE * distance / speed):
            self.feedback_message = f"it could back only {self._backed:.2f} m"
            return FAILURE
        # The swing may bring a corner nearer to what blocks; straight back is the way that the vehicle came.
        self._straight |= self.has_run_for(vehicle.period) and _held(self.context.verdict)
        lock = 0.0 if self._straight else min(vehicle.max_curvature, 1 / vehicle.length)
        self.propose.drive(-speed, -lock * min(max(self._bearing() / _FULL_LOCK_AT, -1.0), 1.0))
        return RUNNING

    def _bearing(self) -> float:
        path, pose = self.toward, self.pose
        if path is None or pose is None or (match := path.match(pose.x, pose.y)) is None:
            return 0.0
        x, y = pose.to_local(path.points_at(match.s + _AIM * self.vehicle.length))
        return math.atan2(y, x)


def _held(verdict: Verdict) -> bool:
    return any(each.kind == "obstacle" for each in verdict.interventions)
