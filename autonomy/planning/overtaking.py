"""What to do about traffic on a raceline: stay on it, pass, or trail.

The line being driven is kept for as long as it is clear, so the side of a pass does not flicker. When it is not, the
quickest way round that the car can take at its present speed replaces it. With no such way, the car trails.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Match, Path
from autonomy.core.vehicle import Vehicle
from autonomy.planning.circuit import normals
from autonomy.planning.raceline import RacePlan
from autonomy.planning.rivals import Rival, rival_of
from autonomy.planning.spline import smooth_path
from autonomy.planning.swerve import straightest

Traffic = Literal["clear", "passing", "blocked", "too close"]

# These are in vehicle lengths.
_SPACING = 0.6
_REJOIN = 9.0  # from the last place that is avoided, back to the raceline
_BEHIND = 1.2  # how far behind the centre a thing must be to have been passed
_TRAILING_GAP = 2.6  # from the centre to where the line is taken, at rest: enough to steer round from there
_RUN_UP = 10.0  # the furthest that it is worth backing off to steer round
_TOLERANCE = 0.05  # by which a pass may leave its corridor
_PULL = 0.002  # toward the raceline, 1/length⁴

_KEPT = 0.6  # of the clearance: a line that still has this much is clear
_SLOWER = 0.85  # of the car's own pace; a rival that is faster than this cannot be passed
_PASSING_GRIP = 0.85  # of the lateral grip: a pass is less smooth than the raceline
_OVERREACH = 1.1  # times the planned speed and curvature, which the car can still manage
_COMMITTED = (0.0, 0.04, 0.08)  # s; the car is at these places before a new line can act
_CHOICES = 2  # both sides are tried of this many rivals; further ones are passed on their wider side
_REPLAN = 0.15  # s between attempts
_STANDING, _SLOW = 0.1, 1.0  # m/s

_NORMAL, _LEFT, _RIGHT, _SPEED = slice(2, 4), 4, 5, 6  # columns of the raceline's table, after x and y


@dataclass(frozen=True, eq=False)
class Advice:
    """The line to drive, and a speed from which the car stops before it meets anything on that line."""

    traffic: Traffic
    line: Path
    speed: float
    rivals: Sequence[Rival]


def warm_up() -> None:
    """Compile what a pass needs."""
    points = np.column_stack((np.arange(6.0), np.zeros(6)))
    straightest(points, points[:, ::-1], np.zeros(6), np.zeros(6), 1.0, 1.0, 2)
    smooth_path(Path(points), 1.0, 0.0)


class Overtaker:
    """`clearance` is the room to plan between the car's side and an obstacle."""

    def __init__(self, plan: RacePlan, vehicle: Vehicle, clearance: float) -> None:
        raceline, grip = plan.line, plan.grip._replace(lateral=_PASSING_GRIP * plan.grip.lateral)
        assert raceline.speeds is not None
        self.raceline, self._centre, self._grip, self._size = raceline, plan.centre, grip, vehicle.length
        self._berth, self._least_berth = vehicle.width / 2 + clearance, vehicle.width / 2 + _KEPT * clearance
        self._table = np.column_stack((raceline.points, normals(raceline), plan.room, raceline.speeds))
        self._stopping = grip.speed**2 / (2 * grip.braking) + vehicle.length
        self._sight = min(2 * self._stopping, raceline.length / 2)
        self._s: float | None = None
        self._line, self._along, self._planned = raceline, 0.0, -math.inf
        self._cornered = False  # standing before something with room beside it that the car cannot steer to

    def advise(self, time: float, pose: Pose, speed: float, obstacles: Sequence[Obstacle]) -> Advice:
        """`obstacles` are in the map's frame."""
        s, here = self._places(pose)
        found = (rival_of(each, self._centre, self.raceline, s, speed, _BEHIND * self._size) for each in obstacles)
        rivals = sorted((rival for rival in found if rival and rival.gap <= self._sight), key=lambda rival: rival.gap)
        free, blocker = self._free_run(here.s, rivals)
        if blocker and blocker.speed < _SLOWER * blocker.pace and time - self._planned >= _REPLAN:
            self._planned = time
            ways = self._ways_round(s, self._committed(pose, here, speed), rivals)
            if line := self._quickest(ways, speed):
                self._line, self._along = line, 0.0
                free, blocker = self._free_run(0.0, rivals)
            else:
                self._cornered = bool(ways) and speed < _STANDING and blocker.standing
        traffic: Traffic = "clear" if self._line is self.raceline else "passing"
        if blocker is None or blocker.gap < 0:  # braking would not help with one that is coming from behind
            self._cornered = False
            return Advice(traffic, self._line, self._grip.speed, rivals)
        if self._cornered and free < _RUN_UP * self._size:
            return Advice("too close", self._line, 0.0, rivals)
        safe = math.sqrt(max(self._grip.braking * (free - _TRAILING_GAP * self._size), 0.0))
        return Advice(
            "blocked" if safe < self._grip.speed else traffic, self._line, min(safe, self._grip.speed), rivals
        )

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
            self._line = self.raceline
        return match.s, match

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

    def _ways_round(self, s: float, start: Array, rivals: list[Rival]) -> list[Path | None]:
        """The straightest line past the rivals and back to the raceline, for each choice of sides that has room.

        It is None where the car cannot get to that room from `start`.
        """
        ahead, spacing, held = np.hypot(*(start - start[0]).T), _SPACING * self._size, len(start)
        end = max(rival.gap + math.dist(rival.sweep[0], rival.sweep[-1]) for rival in rivals) + _REJOIN * self._size
        distances = np.append(ahead, np.arange(ahead[-1] + spacing, end + self._stopping, spacing))
        table, tail = np.split(self.raceline.interpolate(self._table, s + distances), [np.searchsorted(distances, end)])
        points, left = table[:, :2], table[:, _NORMAL]
        points[:held] = start
        ways: list[Path | None] = []
        for low, high in self._corridors(table, rivals, held):
            offsets = straightest(points, left, low, high, _PULL / self._size**4, self._grip.curvature, held)
            fits = np.maximum(low - offsets, offsets - high)[held:].max() <= _TOLERANCE * self._size
            way = np.concatenate((points + offsets[:, None] * left, tail[:, :2]))
            ways.append(self._with_speeds(Path(way), tail[-1, _SPEED]) if fits else None)
        return ways

    def _with_speeds(self, line: Path, final: float) -> Path:
        steps = np.append(np.diff(line.s), 0.0)
        return Path(line.points, speeds=self._grip.arrival_speeds(steps, line.curvatures, final))

    def _quickest(self, ways: list[Path | None], speed: float) -> Path | None:
        """Of those that the car can steer, and take at its present speed."""
        best, shortest = None, math.inf
        for way in filter(None, ways):
            assert way.speeds is not None
            steerable = np.abs(way.curvatures[len(_COMMITTED) - 1 :]).max() <= _OVERREACH * self._grip.curvature
            seconds = np.sum(np.diff(way.s) / way.speeds[1:])
            if steerable and speed <= _OVERREACH * way.speeds[0] and seconds < shortest:
                best, shortest = way, seconds
        return best and smooth_path(best, self._size / 4, self._size / 3)

    def _block(self, rival: Rival, table: Array) -> tuple[Array, Array]:
        """The lowest and the highest offset that the rival forbids at each point; NaN where it forbids none."""
        local = (rival.sweep @ (1, 1j) - (table[:, :2] @ (1, 1j))[:, None]) / (table[:, _NORMAL] @ (1, 1j))[:, None]
        across, along = local.real, np.maximum(np.abs(local.imag) - self._size / 3, 0.0)
        reach = rival.radius + self._berth
        half = np.sqrt(np.maximum(reach**2 - along**2, 0.0))
        meets = (along < reach) & (across - half < table[:, _LEFT, None]) & (across + half > -table[:, _RIGHT, None])
        half[~meets] = np.nan
        return np.fmin.reduce(across - half, axis=1), np.fmax.reduce(across + half, axis=1)

    def _corridors(self, table: Array, rivals: list[Rival], held: int) -> list[tuple[Array, Array]]:
        """The bounds on the offsets, for each choice of sides that leaves a way through."""
        low, high, options = -table[:, _RIGHT], table[:, _LEFT], []
        for number, rival in enumerate(rivals):
            right, left = self._block(rival, table)
            sides = [(np.fmax(low, left), high), (low, np.fmin(high, right))]
            sides.sort(key=lambda side: (side[0] - side[1])[held:].max())
            options.append(sides if number < _CHOICES and not np.isnan(left).all() else sides[:1])
        joined = (np.array(sides) for sides in itertools.product(*options))
        corridors = ((sides[:, 0].max(axis=0), sides[:, 1].min(axis=0)) for sides in joined)
        return [(low, high) for low, high in corridors if (low - high)[held:].max() <= _TOLERANCE * self._size]
