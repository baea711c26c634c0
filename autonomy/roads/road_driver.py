"""Drive a road by its sight lines, as fast as the bends of that way allow."""

import math
from dataclasses import dataclass

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.kernel import kernel
from autonomy.core.path import Match, Path
from autonomy.core.vehicle import GRAVITY, Vehicle
from autonomy.planning.course import Course
from autonomy.planning.speed_profile import bend_speed
from autonomy.roads.sight_line import Way, way_ahead

_POINTS_PER_LENGTH = 8  # samples of the centre line, and steps of the way, in one vehicle length
_LEAST_ROOM = 0.15  # vehicle lengths, on a road that is too narrow for the disc round the vehicle
_PURSUITS = (5.0, 3.5, 2.5, 1.7, 1.0)  # times the room; the gentlest that keeps to the road is steered
_SIGHT = 8.0  # vehicle lengths that are looked at beyond the room to stop in
_LEAST_BRAKING = 0.3  # of `braking`, which is left even where the bend takes all the grip
_SPIN_FROM, _SPIN_UNTIL, _SPIN_GAIN = 1.2, 0.2, 3.0  # bearings of the target, rad; and 1/s


@dataclass(frozen=True)
class Manner:
    """As the parameters of the leaf `bezier_road`."""

    grip: float
    acceleration: float
    braking: float
    margin: float
    constant: bool


@dataclass(frozen=True, eq=False)
class Step:
    """One tick's answer, in the road's frame. `spin` is a turn rate on the spot; `remaining` is to an open end."""

    speed: float
    curvature: float
    spin: float
    way: Way
    match: Match
    off_road: bool
    remaining: float


class RoadDriver:
    def __init__(self, vehicle: Vehicle, manner: Manner) -> None:
        self._vehicle, self._manner = vehicle, manner
        self._spacing = vehicle.length / _POINTS_PER_LENGTH
        self._radius = math.hypot(vehicle.length, vehicle.width) / 2
        self._lag = vehicle.response.steer_delay + vehicle.response.steer_lag
        self.course = Course(self._spacing, 0.0, 2 * self._sight(vehicle.limits.speed), 2 * vehicle.length)
        self._measured: Path | None = None
        self._spinning = False
        line = np.array(((0.0, 0.0), (1.0, 0.0), (2.0, 0.1)))
        self.step(Path(line, widths=np.ones((3, 2))), Pose(), 0.0, 0.0, 1.0)
        self.course.restart()

    def step(
        self, road: Path, pose: Pose, speed: float, commanded: float, top_speed: float, factors: Array | None = None
    ) -> Step:
        """`road` has widths. `factors`, one for each of its points, scale the speeds that its bends allow."""
        match = self.course.advance(road, pose)
        way = self._way(match, pose, self._sight(max(speed, top_speed)))
        remaining = self.course.stretch.length - match.s if self.course.ends else math.inf
        off_road = match.distance > float(np.interp(match.s, self.course.stretch.s, self._room)) + self._radius
        x, y = pose.to_local(way.target)
        may_spin = commanded == 0 or way.excess > self._manner.margin
        if remaining > self._spacing and (spin := self._spin(math.atan2(y, x), may_spin)):
            return Step(0.0, 0.0, spin, way, match, off_road, remaining)
        curvatures, s = way.rows[:, 2], way.rows[:, 3]
        lead = max(speed, 0.0) * (self._vehicle.period / 2 + self._lag)
        scale = 1.0 if factors is None else road.interpolate(factors, self.course.progress + s)
        wanted = self._speed(curvatures, s, scale, speed, top_speed, remaining)
        wanted = min(wanted, max(commanded, speed, 0.0) + self._manner.acceleration * self._vehicle.period)
        wanted = max(wanted, commanded - self._manner.braking * self._vehicle.period)
        return Step(wanted, float(np.interp(lead, s, curvatures)), 0.0, way, match, off_road, remaining)

    def _sight(self, speed: float) -> float:
        return _SIGHT * self._vehicle.length + speed**2 / (2 * self._manner.braking)

    def _way(self, match: Match, pose: Pose, length: float) -> Way:
        stretch, vehicle = self.course.stretch, self._vehicle
        if stretch is not self._measured:
            assert stretch.widths is not None
            room = stretch.widths.min(axis=1) - self._radius - self._manner.margin
            self._measured, self._room = stretch, np.maximum(room, _LEAST_ROOM * vehicle.length)
        first = min(int(np.searchsorted(stretch.s, match.s)), len(stretch.points) - 1)
        scale = max(float(self._room[first]), vehicle.length / 2)
        bearable = max(match.distance - self._room[first], 0.0) + self._manner.margin / 2
        ways = []
        for pursuit in _PURSUITS:
            way = way_ahead(
                stretch.points,
                self._room,
                max(first - 1, 0),
                pose,
                pursuit * scale,
                vehicle.max_curvature,
                self._spacing,
                length,
            )
            if way.excess <= bearable:
                return way
            ways.append(way)
        return min(ways, key=lambda way: round(way.excess / self._spacing * 4))

    def _speed(
        self, curvatures: Array, s: Array, scale: Array | float, speed: float, top_speed: float, remaining: float
    ) -> float:
        manner, vehicle = self._manner, self._vehicle
        lead = max(speed, 0.0) * (vehicle.period + vehicle.response.slow_down_lag)
        stopping = math.sqrt(manner.braking * max(remaining - lead, 0.0))  # at half the braking, to stop on the spot
        if manner.constant:
            return min(top_speed, stopping)
        limits = np.minimum(scale * bend_speed(vehicle, curvatures, manner.grip * GRAVITY), top_speed)
        squares = _braked(limits**2, curvatures, self._spacing, manner.braking, manner.grip * GRAVITY)
        return min(math.sqrt(min(squares[0], np.interp(lead, s, squares))), stopping)

    def _spin(self, bearing: float, may_start: bool) -> float:
        """A differential drive turns on the spot when it stands, or when driving round would leave the road."""
        is_far_round = abs(bearing) > _SPIN_UNTIL if self._spinning else may_start and abs(bearing) > _SPIN_FROM
        self._spinning = self._vehicle.differential and is_far_round
        top = self._vehicle.limits.steer / 2
        return min(max(_SPIN_GAIN * bearing, -top), top) if self._spinning else 0.0


@kernel
def _braked(squares: Array, curvatures: Array, step: float, braking: float, grip: float) -> Array:
    """The highest squared speeds from which each later one can be reached, with the grip that the bend leaves."""
    for index in range(len(squares) - 2, -1, -1):
        used = squares[index + 1] * abs(curvatures[index]) / grip
        share = max(math.sqrt(max(1 - used * used, 0.0)), _LEAST_BRAKING)
        squares[index] = min(squares[index], squares[index + 1] + 2 * share * braking * step)
    return squares
