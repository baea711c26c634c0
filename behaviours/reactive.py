"""Driving by the scan alone, with no map and no pose."""

import math

import numpy as np
from py_trees.common import Status

from autonomy.control.free_space import Aim, FreeSpace
from autonomy.control.gap import aim_into, best_gap
from autonomy.control.pid import Pid
from autonomy.control.reactive_driver import Move, ReactiveDriver
from autonomy.control.wall import Side, aim_along_wall
from autonomy.core.marks import Mark
from autonomy.core.observation import Odometry
from autonomy.core.scan import Scan
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING
from autonomy.engine.ports import param

BUBBLE = 1.1  # vehicle widths
THRESHOLD = 5.0  # vehicle lengths
WALL_DISTANCE = 2.5  # vehicle widths
WALL_LOOK_AHEAD = 1.2  # times that for a gap
WINDUP = 0.05  # the most that the integral turns the aim, rad
SMOOTHING = 0.1  # of the derivative, s


class _Reactive(Leaf):
    needs = ("scan", "odometry")
    speed: float | None = param(None, "Top speed, m/s. By default the vehicle's limit.", gt=0)
    effort: float = param(1.6, "Sideways acceleration in bends, as a multiple of the vehicle's cruising one.", gt=0)
    cone: float = param(1.57, "How far to either side of straight ahead to look, rad.", gt=0, le=math.pi)
    bubble: float | None = param(None, "Metres kept between the centre line and any hit; by default 1.1 widths.", gt=0)
    threshold: float | None = param(None, "Metres of room that make a gap; by default five lengths.", gt=0)

    def prepare(self) -> None:
        driver = ReactiveDriver(self.vehicle, 1.0, Odometry(0.0), 0.0)
        space = driver.look(Scan(0.0, np.full(3, np.inf), -0.1, 0.1, 0.0, math.inf), Odometry(0.0), 1.0, 0.1)
        driver.move(space, aim_into(space, best_gap(space, 1.0)), 0.0, 1.0, 0.0)

    def initialise(self) -> None:
        self._driver = ReactiveDriver(self.vehicle, self.effort, self._odometry, self.time)
        self._wanted_to_move = False

    def update(self) -> Status:
        vehicle, driver = self.vehicle, self._driver
        space = driver.look(self.scan, self._odometry, self.cone, self.bubble or BUBBLE * vehicle.width)
        gap = best_gap(space, self.threshold or THRESHOLD * vehicle.length, driver.toward)
        aim, curvature = self._steer(space, gap, driver.look_ahead)
        top = min(self.speed or math.inf, vehicle.limits.speed)
        if self._was_told_to_stand():
            driver.excuse(self.time)
        self._propose(driver.move(space, aim, curvature, top, self.time), aim)
        return RUNNING

    def _was_told_to_stand(self) -> bool:
        """By another leaf, or by the guard for anything but an obstacle. Backing out is no answer to that."""
        command, interventions = self.context.verdict.command, self.context.verdict.interventions
        if command.speed or (self.vehicle.differential and command.steer):
            return False
        return all(each.kind != "obstacle" for each in interventions) if interventions else self._wanted_to_move

    @property
    def _odometry(self) -> Odometry:
        return self.observation.odometry or Odometry(0.0)

    def _propose(self, move: Move | None, aim: Aim) -> None:
        self._wanted_to_move = move is not None
        if move is None:
            self.feedback_message = "there is no way on"
            self.propose.stop(self.feedback_message)
            return
        self.feedback_message = move.note or f"{aim.room:.1f} m of room at {aim.angle:+.2f} rad"
        if move.spin:
            self.propose.spin(move.spin)
        else:
            self.propose.drive(move.speed, move.curvature, move.path)
        if move.path is not None:
            self.show("way", Mark("line", move.path, "vehicle"))

    def _steer(self, space: FreeSpace, gap: tuple[int, int], look_ahead: float) -> tuple[Aim, float]:
        """Where to aim, and the curvature that leads there."""
        raise NotImplementedError


class FollowGap(_Reactive):
    """Drive into the best gap in the scan, as fast as the bend and the room allow. Always RUNNING.

    With no gap, a steered vehicle waits and a differential drive turns round. Blocked on its way, it backs out.
    """

    def _steer(self, space: FreeSpace, gap: tuple[int, int], look_ahead: float) -> tuple[Aim, float]:
        aim = aim_into(space, gap)
        return aim, 2 * math.sin(aim.angle) / look_ahead


class WallFollow(_Reactive):
    """Keep a distance from one wall, or the middle between two, by PID. Always RUNNING.

    The error is how far the wanted line lies to the side, measured ahead. The speed follows from the steering and the
    room ahead. With no wall in reach it drives straight on; blocked, it does as `follow_gap` does.
    """

    side: Side = param("both", "The wall to follow: `left`, `right`, or `both` for the middle.")
    distance: float | None = param(None, "Metres from the centre to a single wall; by default 2.5 widths.", gt=0)
    kp: float = param(1.0, "Proportional gain. At 1 the vehicle steers on the arc that meets the line.", gt=0)
    ki: float = param(0.05, "Integral gain, 1/s.", ge=0)
    kd: float = param(0.05, "Derivative gain, s.", ge=0)

    def initialise(self) -> None:
        super().initialise()
        self._pid = Pid(WINDUP, SMOOTHING)

    def _steer(self, space: FreeSpace, gap: tuple[int, int], look_ahead: float) -> tuple[Aim, float]:
        distance = self.distance or WALL_DISTANCE * self.vehicle.width
        aim, reach = aim_along_wall(space, gap, self.side, distance, WALL_LOOK_AHEAD * look_ahead)
        return aim, 2 * self._pid.update(math.sin(aim.angle), self.time, self.kp, self.ki, self.kd) / reach
