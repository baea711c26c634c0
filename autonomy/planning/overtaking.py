"""What to do about traffic on a raceline: stay on it, pass, or trail.

The line being driven is kept for as long as it is clear, so the side of a pass does not flicker. When it is not, the
quickest way round that the car can take at its present speed replaces it. With no such way, the car trails. A car
that is off its line gets a way back in the same manner, since steering straight for the line may cut a corner.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Match, Path
from autonomy.core.vehicle import Vehicle
from autonomy.planning.passes import Passes
from autonomy.planning.raceline import RacePlan
from autonomy.planning.rivals import Rival, rival_of

Traffic = Literal["clear", "passing", "blocked", "too close"]

# These are in vehicle lengths.
_BEHIND = 1.2  # how far behind the centre a thing must be to have been passed
_TRAILING_GAP = 2.6  # from the centre to where the line is taken, at rest
_ASTRAY, _ASTRAY_SLOW = 0.5, 0.15  # from the line, at speed and when setting off: the way onto it is then planned
_RUN_UP = 10.0  # enough to steer round anything, and so the furthest that it is worth backing off

_KEPT = 0.6  # of the clearance: a line that still has this much is clear
_SLOWER = 0.85  # of the car's own pace; a rival that is faster than this cannot be passed
_COMMITTED = (0.0, 0.04, 0.08)  # s; the car is at these places before a new line can act
_REPLAN = 0.15  # s between attempts
_STANDING, _SLOW = 0.1, 1.0  # m/s


@dataclass(frozen=True, eq=False)
class Advice:
    """The line to drive, and a speed from which the car stops before it meets anything on that line."""

    traffic: Traffic
    line: Path
    speed: float
    rivals: Sequence[Rival]


class Overtaker:
    """`clearance` is the room to plan between the car's side and an obstacle."""

    def __init__(self, plan: RacePlan, vehicle: Vehicle, clearance: float) -> None:
        self.raceline, self._centre, self._grip, self._size = plan.line, plan.centre, plan.grip, vehicle.length
        self._least_berth = vehicle.width / 2 + _KEPT * clearance
        self._stopping = plan.grip.speed**2 / (2 * plan.grip.braking) + vehicle.length
        self._sight = min(max(2 * self._stopping, _RUN_UP * vehicle.length), plan.line.length / 2)
        self._passes = Passes(plan, vehicle.length, vehicle.width / 2 + clearance, self._stopping)
        self._s: float | None = None
        self._line, self._along, self._planned = plan.line, 0.0, -math.inf
        self._passing = False
        self._cornered = False  # standing before something with room beside it that the car cannot steer to

    def advise(self, time: float, pose: Pose, speed: float, obstacles: Sequence[Obstacle]) -> Advice:
        """`obstacles` are in the map's frame."""
        s, here = self._places(pose)
        found = (rival_of(each, self._centre, self.raceline, s, speed, _BEHIND * self._size) for each in obstacles)
        rivals = sorted((rival for rival in found if rival and rival.gap <= self._sight), key=lambda rival: rival.gap)
        free, blocker = self._free_run(here.s, rivals)
        needed = blocker.speed < _SLOWER * blocker.pace if blocker else self._astray(pose, here, speed)
        if needed and time - self._planned >= _REPLAN:
            self._planned = time
            line, room = self._passes.quickest(s, self._committed(pose, here, speed), speed, rivals)
            self._cornered = line is None and room and speed < _STANDING and blocker is not None and blocker.standing
            if line is not None:
                self._line, self._along, self._passing = line, 0.0, bool(rivals)
                free, blocker = self._free_run(0.0, rivals)
        traffic: Traffic = "passing" if self._passing else "clear"
        if blocker is None or blocker.gap < 0:  # braking would not help with one that is coming from behind
            self._cornered = False
            return Advice(traffic, self._line, self._grip.speed, rivals)
        if self._cornered and free < _RUN_UP * self._size:
            return Advice("too close", self._line, 0.0, rivals)
        # At half the braking, since a bend may take the rest.
        safe = math.sqrt(max(self._grip.braking * (free - _TRAILING_GAP * self._size), 0.0))
        if safe < self._grip.speed:
            return Advice("blocked", self._line, safe, rivals)
        return Advice(traffic, self._line, self._grip.speed, rivals)

    def _places(self, pose: Pose) -> tuple[float, Match]:
        """The progress along the raceline, and the place on the line being driven."""
        window = 3 * self._size
        match = self.raceline.match(pose.x, pose.y, self._s, window)
        if match is None or match.distance > window:
            match = self.raceline.match(pose.x, pose.y)
        assert match is not None
        self._s = match.s
        if self._line is not self.raceline:
            here = self._line.match(pose.x, pose.y, self._along, window)
            # The tail of a pass is the raceline itself.
            if here and here.distance < window and self._line.length - here.s > self._stopping:
                self._along = here.s
                return match.s, here
            self._line, self._passing = self.raceline, False
        return match.s, match

    def _astray(self, pose: Pose, here: Match, speed: float) -> bool:
        if speed >= _SLOW:
            return here.distance > _ASTRAY * self._size
        return here.distance / self._size + abs(wrap_angle(pose.yaw - here.heading)) > _ASTRAY_SLOW

    def _free_run(self, along: float, rivals: list[Rival]) -> tuple[float, Rival | None]:
        """How far the line is clear, and who is in the way there."""
        if not rivals:
            return math.inf, None
        distances = np.arange(0.0, self._sight, self._size / 3)
        points = self._line.points_at(along + distances) @ (1, 1j)
        free, blocker = math.inf, None
        for rival in rivals:
            taken = np.abs(points[:, None] - rival.sweep @ (1, 1j)).min(axis=1) < rival.radius + self._least_berth
            if taken.any() and distances[taken.argmax()] < free:
                free, blocker = float(distances[taken.argmax()]), rival
        return free, blocker

    def _committed(self, pose: Pose, here: Match, speed: float) -> Array:
        """The first points of a new line: on along the present one, or where the nose points if the car is slow."""
        ahead = np.multiply(_COMMITTED, max(speed, _SLOW))
        if speed < _SLOW:
            return pose.to_world(np.outer(ahead, (1, 0)))
        points = self._line.points_at(here.s + ahead)
        return points + (pose[:2] - points[0])
