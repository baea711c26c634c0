"""Driving among things that move."""

import math

import numpy as np
from py_trees.common import Status

from autonomy.control.attraction import attraction
from autonomy.core.geometry import Pose
from autonomy.core.marks import Mark
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Path
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.ports import param, reads
from autonomy.roads.detour import Cursor
from autonomy.roads.traffic import Traffic, Tuning

from .obstacles import Watchful

_SAME_TARGET = 1.0  # vehicle lengths from where a lost target was, within which a new track is taken for it


class AdaptiveCruise(Watchful):
    """Limit the speed to keep a time gap to whatever is ahead on the path, down to a standstill and away again.

    It yields to anything that is predicted to cross the path, unless the vehicle is through well before. It does not
    steer: tick it before the leaf that drives. Always SUCCESS.
    """

    path: Path = reads("path", "The line that the vehicle drives, such as `$detour`.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    time_gap: float = param(1.5, "Seconds behind the vehicle ahead, on top of `standstill_gap`.", gt=0)
    clearance: float = param(2.0, "Kept beside the footprint, m; a quarter of it to traffic in other lanes.", ge=0)
    standstill_gap: float | None = param(
        None, "From the front to what it waits for, m. By default one and a half times `clearance`.", gt=0
    )
    horizon: float = param(10.0, "How far ahead things are predicted, s.", gt=0)

    def prepare(self) -> None:
        super().prepare()
        standstill = self.standstill_gap or max(1.5 * self.clearance, 2 * self.vehicle.guard.margin)
        self._traffic = Traffic(self.vehicle, Tuning(self.time_gap, standstill, self.clearance, self.horizon))
        self._cursor = Cursor(self.vehicle)

    def update(self) -> Status:
        cursor, speeds = self._cursor, (abs(self.context.speed or 0.0), abs(self.context.verdict.command.speed))
        cursor.advance(self.path, self.pose)
        if limit := self._traffic.limit(cursor.line, cursor.s, *speeds, self.look(self.pose)):
            speed, (obstacle, gap, _, clears) = limit
            what = "an obstacle" if obstacle.kind == "unknown" else f"the {obstacle.kind}"
            self.feedback_message = f"{'yielding to' if clears else 'following'} {what}, {gap:.1f} m ahead"
            self.propose.limit(speed, self.feedback_message)
            self.show("gap", Mark("number", gap))
        return SUCCESS


class FollowTarget(Watchful):
    """Follow a moving target at a distance, by an attraction law, and stand when it does.

    The target is the nearest obstacle in front when the leaf begins. RUNNING while it follows or waits for a target,
    and FAILURE once it has had none for `patience`. It does not steer round anything else; the guard brakes for that.
    """

    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    of_class: str = param("", "Follow only an obstacle of this class, such as `pedestrian`.")
    distance: float | None = param(None, "From the front to the target's edge, m. By default a vehicle length.", gt=0)
    speed: float | None = param(None, "Top speed, m/s. By default the vehicle's cruise speed.", ge=0)
    gain: float = param(0.8, "m/s of speed for each metre that the distance is off.", gt=0)
    patience: float = param(3.0, "Seconds without a target after which it fails.", gt=0)

    def initialise(self) -> None:
        self._target: Obstacle | None = None
        self._seen = self.time

    def update(self) -> Status:
        vehicle, pose, commanded = self.vehicle, self.pose, self.context.verdict.command.speed
        if (target := self._choose(self.look(pose), pose)) is None:
            self.feedback_message = "no target in sight" if self._target is None else "the target is lost"
            self.propose.stop(self.feedback_message, vehicle.cruise.braking)
            return FAILURE if self.time - self._seen > self.patience else RUNNING
        self._target, self._seen = target, self.time
        speed, curvature = attraction(vehicle, pose, target, self.distance or vehicle.length, self.gain)
        top = vehicle.cruise.speed if self.speed is None else self.speed
        self.propose.drive(min(speed, top, commanded + vehicle.cruise.acceleration * vehicle.period), curvature)
        self.show("target", Mark("points", np.array([(target.x, target.y)])))
        return RUNNING

    def _choose(self, obstacles: tuple[Obstacle, ...], pose: Pose) -> Obstacle | None:
        last, wanted = self._target, [each for each in obstacles if self.of_class in ("", each.kind)]
        if last is None:
            ahead = [each for each in wanted if Pose(each.x, each.y).relative_to(pose).x > 0]
            return min(ahead, key=lambda each: math.dist((each.x, each.y), pose[:2]), default=None)
        apart = [(each.id != last.id, math.hypot(each.x - last.x, each.y - last.y), each) for each in wanted]
        near = [each for each in apart if not each[0] or each[1] < _SAME_TARGET * self.vehicle.length]
        return min(near, key=lambda each: each[:2])[2] if near else None
