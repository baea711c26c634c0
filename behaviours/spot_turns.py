"""Driving that only a vehicle which turns on the spot can do."""

import math

import numpy as np
from py_trees.common import Status

from autonomy.control.wriggle import way_out
from autonomy.core.geometry import Pose
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.core.vehicle import AT_REST
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.ports import param, reads

_SPIN_FROM, _SPIN_UNTIL = 0.25, 0.03  # bearings of the next corner, rad
_GAIN = 5.0  # 1/s, from a bearing to a turn rate
_PATIENCE = 2.0  # times as long as a move should take


class TurnThenGo(Leaf):
    """Drive a path corner by corner: turn on the spot to face the next, drive straight to it, and stop.

    The path may be replaced at any tick by one that starts at the vehicle. SUCCESS once at rest at its end.
    """

    needs = ("odometry",)
    path: Path = reads("path", "The corners, in the frame of `pose`. The first is where it starts from.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    speed: float | None = param(None, "Top speed, m/s. By default the vehicle's cruise speed.", ge=0)
    reverse: bool = param(False, "Drive it backwards.")
    tolerance: float = param(0.05, "How near to a corner counts as there, m.", gt=0)

    def prepare(self) -> None:
        self._path: Path | None = None
        self._spinning = False

    def update(self) -> Status:
        path, vehicle, speed = self.path, self.vehicle, abs(self.context.speed or 0.0)
        if path is not self._path:
            self._path, self._corner, self._line = path, 1, Mark("line", path.vertices)
        self.show("path", self._line)
        while self._corner < len(path.vertices) and self._has_reached(path, self._corner):
            self._corner += 1
        if self._corner == len(path.vertices):
            self.propose.drive(0.0)
            return SUCCESS if speed < AT_REST else RUNNING
        way = -1 if self.reverse else 1
        x, y = way * self.pose.to_local(path.vertices[self._corner])
        bearing, top_turn = math.atan2(y, x), vehicle.limits.steer / 2
        turn = min(max(_GAIN * bearing, -top_turn), top_turn)
        self._spinning = abs(bearing) > (_SPIN_UNTIL if self._spinning else _SPIN_FROM)
        if self._spinning:
            self.feedback_message = "turning to face the next corner"
            self.propose.spin(turn if speed < AT_REST else 0.0)
            return RUNNING
        top = vehicle.cruise.speed if self.speed is None else self.speed
        wanted = min(
            min(top, vehicle.limits.reverse_speed) if self.reverse else top,
            math.sqrt(2 * vehicle.cruise.braking * max(x - speed * vehicle.period, 0.0)),
            speed + vehicle.cruise.acceleration * vehicle.period,
        )
        self.propose.drive(way * wanted, way * bearing / max(min(x / 2, vehicle.length), self.tolerance))
        return RUNNING

    def _has_reached(self, path: Path, corner: int) -> bool:
        """Or gone past it."""
        before, there = path.vertices[corner - 1 : corner + 1]
        return bool(np.dot(there - self.pose[:2], there - before) < self.tolerance * math.dist(before, there))


class MakeRoom(Leaf):
    """Creep away from what is too close, forward or backward, until there is room to turn on the spot.

    SUCCESS once there is, or after `distance`. FAILURE if no move is clear.
    """

    needs = ("scan", "odometry")
    distance: float | None = param(None, "The farthest that it goes, m. By default one vehicle length.", gt=0)

    def initialise(self) -> None:
        self._way, self._gone = 0, 0.0

    def update(self) -> Status:
        vehicle, distance = self.vehicle, self.distance or self.vehicle.length
        speed, room = vehicle.guard.crawl_speed / 2, math.hypot(vehicle.length, vehicle.width) / 2
        points = np.concatenate([scan.points for scan in self.observation.scans])
        ranges = np.hypot(*points.T)
        self._gone += abs(self.context.speed or 0.0) * vehicle.period
        if self._gone >= distance or ranges.min(initial=np.inf) > room + 3 * vehicle.guard.side_margin:
            return SUCCESS
        move = way_out(points[ranges < room + vehicle.length], vehicle, self._way)
        if move is None or self.has_run_for(_PATIENCE * distance / speed):
            self.feedback_message = f"it could move only {self._gone:.2f} m"
            return FAILURE
        self._way, curvature = move
        self.propose.drive(self._way * speed, curvature)
        return RUNNING
