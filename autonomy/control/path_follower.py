"""Drive along a path: keep the place on it, steer by pure pursuit, and choose the speed."""

import math
from dataclasses import dataclass, replace

import numpy as np

from autonomy.control.pure_pursuit import arc_to, look_ahead, pivot_distance, pursuit_curvature, understeer
from autonomy.control.steering_filter import SteeringFilter
from autonomy.core.arrays import Array
from autonomy.core.command import Command
from autonomy.core.geometry import Pose
from autonomy.core.path import Match, Path
from autonomy.core.vehicle import Vehicle
from autonomy.planning.course import Course
from autonomy.planning.speed_profile import bend_speed, brake_in_time, steering_speed
from autonomy.planning.spline import smoothing_for

_POINTS_PER_LENGTH = 6  # samples of the path in one vehicle length
_LEAST_SLACK = 0.5  # m
_APPROACH = 1.5  # look-ahead over distance to the path: from afar it closes in at about 40°
_SPIN_FROM, _SPIN_UNTIL = 0.9, 0.15  # bearings of the target, rad
_SPIN_GAIN = 3.0  # 1/s
_BEND_ALLOWANCE = 1.5  # times the planned lateral acceleration, before a correction costs speed
_ON_THE_LINE = 0.1  # vehicle widths from the path, within which the path itself is the way that it will go
_SLOWEST = 0.1  # of the cruise speed: a file's speeds start at zero if they were logged from rest
_REACTION = 0.22  # s of look-ahead for a vehicle whose steering answers at once
_LAGS_AHEAD = 2.5  # pure pursuit weaves unless it looks this many steering lags further
_FILTER_SHARE = 0.5  # of the steering's lag, the time constant of the filter


@dataclass(frozen=True)
class Anticipation:
    """For steering that lags: how long a command takes to act, s, and its filter, as in `SteeringFilter`."""

    lead: float
    filter_lag: float
    rate: float
    jerk: float

    @classmethod
    def of(cls, vehicle: Vehicle, rate: float | None, jerk: float | None) -> "Anticipation | None":
        """None for a vehicle whose steering does not lag."""
        lag = vehicle.response.steer_lag
        if not lag or vehicle.differential:
            return None
        rate, lead = rate or vehicle.limits.steer_rate, vehicle.period / 2 + vehicle.response.steer_delay
        return cls(lead + (1 + _FILTER_SHARE) * lag, _FILTER_SHARE * lag, rate, jerk or rate / lag)


@dataclass(frozen=True)
class Tuning:
    """As the parameters of the leaf `follow_path`, with the vehicle's defaults filled in."""

    look_ahead: float
    look_ahead_time: float
    smoothing: float
    lateral_acceleration: float
    acceleration: float
    braking: float
    file_speeds: bool = False
    anticipation: Anticipation | None = None

    @classmethod
    def of(
        cls,
        vehicle: Vehicle,
        look_ahead: float | None,
        look_ahead_time: float | None,
        smoothing: float | None,
        lateral_acceleration: float | None,
    ) -> "Tuning":
        cruise, lag = vehicle.cruise, vehicle.period + vehicle.response.steer_delay + vehicle.response.steer_lag
        return cls(
            look_ahead=look_ahead or max(vehicle.length, 1 / vehicle.max_curvature),
            look_ahead_time=_REACTION + _LAGS_AHEAD * lag if look_ahead_time is None else look_ahead_time,
            smoothing=smoothing_for(vehicle) if smoothing is None else smoothing,
            lateral_acceleration=lateral_acceleration or cruise.lateral_acceleration,
            acceleration=cruise.acceleration,
            braking=cruise.braking,
        )


@dataclass(frozen=True, eq=False)
class Steering:
    """One tick's answer. `target` and `way` are in the vehicle's frame; `spin` is a turn rate on the spot."""

    speed: float
    curvature: float
    spin: float
    target: tuple[float, float]
    way: Array | None
    match: Match
    remaining: float  # to the end of an open path; infinite while that is out of sight


class PathFollower:
    def __init__(self, vehicle: Vehicle, tuning: Tuning) -> None:
        self._vehicle, self._tuning = vehicle, tuning
        self._spacing = vehicle.length / _POINTS_PER_LENGTH
        self.slack = max(vehicle.length, _LEAST_SLACK)
        horizon = self._sight(vehicle.limits.speed) + 2 * self.slack
        self.course = Course(self._spacing, tuning.smoothing, horizon, self.slack)
        self._profiled: Path | None = None
        self._unwound: Path | None = None
        self._spinning = False
        lagging = tuning.anticipation
        self._filter = lagging and SteeringFilter(vehicle.period, lagging.filter_lag, lagging.rate, lagging.jerk)
        # Every kernel and every lazy import, once, before the vehicle moves.
        self.step(Path(np.array(((0.0, 0.0), (1.0, 0.0), (2.0, 0.1)))), Pose(), 0.0, 0.0, 1.0)
        self.course.restart()

    def step(
        self, path: Path, pose: Pose, speed: float, commanded: float, top_speed: float, steered: float = 0.0
    ) -> Steering:
        """`speed` is the measured one; `commanded` and `steered` are the speed and the angle that last went out."""
        match = self.course.advance(path, pose)
        stretch = self.course.stretch
        reach = max(self._tuning.look_ahead, self._tuning.look_ahead_time * speed)
        radius = max(reach, _APPROACH * match.distance)
        first, last = np.searchsorted(stretch.s, (match.s, match.s + radius + self._sight(speed)))
        ahead = pose.to_local(stretch.points[min(max(first - 1, 0), len(stretch.points) - 2) : last + 2])
        x, y, beyond = look_ahead(ahead, radius)
        remaining = stretch.length - match.s if self.course.ends else math.inf
        if spin := self._spin(math.atan2(y, x)):
            return Steering(0.0, 0.0, spin, (x, y), None, match, remaining)

        # A target that is far off, or behind, would give a wide arc: turn towards it as to a near one abeam.
        aim = (x * reach / radius, y * reach / radius) if x > 0 else (0.0, math.copysign(reach, y))
        pivot = pivot_distance(self._vehicle, speed)
        curvature = pursuit_curvature(*aim, pivot)
        way, lock = None, self._vehicle.max_curvature
        if x > 0 and abs(curvature) <= lock:
            joint = beyond if radius == reach else len(ahead)
            way = np.concatenate((arc_to(*aim, curvature, pivot, self._spacing), (aim,), ahead[joint + 1 :]))
        if self._tuning.anticipation and x > 0 and radius == reach:
            nearness = max(1 - match.distance / self.slack, 0.0)
            curvature += nearness * self._anticipated(match.s, self._tuning.anticipation.lead * speed, reach, pivot)
            way = ahead if way is not None and match.distance < _ON_THE_LINE * self._vehicle.width else way
        curvature = min(max(curvature * understeer(self._vehicle, speed), -lock), lock)
        wanted = self._speed(match, curvature, speed, commanded, top_speed)
        if self._filter:
            angle = self._filter.step(self._vehicle.command_for(1.0, curvature).steer, steered)
            curvature = min(max(self._vehicle.curvature_of(Command(1.0, angle)), -lock), lock)
        return Steering(wanted, curvature, 0.0, (x, y), way, match, remaining)

    def step_back(
        self, path: Path, pose: Pose, speed: float, commanded: float, top_speed: float, steered: float = 0.0
    ) -> Steering:
        """As `step`, with the rear leading: it is the same problem for the vehicle turned half round."""
        turned, top_speed = pose.compose(Pose(yaw=math.pi)), min(top_speed, self._vehicle.limits.reverse_speed)
        seen = self.step(path, turned, -speed, -commanded, top_speed, -steered)
        target, way = (-seen.target[0], -seen.target[1]), None if seen.way is None else -seen.way
        return replace(seen, speed=-seen.speed, curvature=-seen.curvature, target=target, way=way)

    def _anticipated(self, s: float, lead: float, reach: float, pivot: float) -> float:
        """The bend `lead` metres on, less what pure pursuit would steer from right on the path.

        With that added, pure pursuit only corrects errors, so it cuts no corner however far it looks.
        """
        stretch, span = self.course.stretch, self._vehicle.length / 4
        if stretch is not self._unwound:
            self._unwound, self._headings = stretch, np.unwrap(stretch.headings)
        here, before, after = np.interp((s, s + lead - span, s + lead + span), stretch.s, self._headings).tolist()
        first, last = np.searchsorted(stretch.s, (s, s + 2 * reach)).tolist()
        bend = (after - before) / (2 * span)
        x, y = (float(np.interp(s, stretch.s, axis)) for axis in stretch.points.T)
        ideal = Pose(x, y, here - bend * pivot)
        x, y, _ = look_ahead(
            ideal.to_local(stretch.points[min(max(first - 1, 0), len(stretch.points) - 2) : last + 2]), reach
        )
        return bend - pursuit_curvature(x, y, pivot)

    def _sight(self, speed: float) -> float:
        """How much of the path matters at a speed: the look-ahead, and the room to stop in."""
        tuning = self._tuning
        return max(tuning.look_ahead, tuning.look_ahead_time * speed) + speed**2 / (2 * tuning.braking)

    def _spin(self, bearing: float) -> float:
        """The turn rate with which a differential drive faces a target that is too far round to drive at."""
        self._spinning = self._vehicle.differential and abs(bearing) > (_SPIN_UNTIL if self._spinning else _SPIN_FROM)
        top = self._vehicle.limits.steer / 2
        return min(max(_SPIN_GAIN * bearing, -top), top) if self._spinning else 0.0

    def _speed(self, match: Match, curvature: float, speed: float, commanded: float, top_speed: float) -> float:
        vehicle, tuning = self._vehicle, self._tuning
        s, squares = self.course.stretch.s, self._squared_profile()
        lead = max(speed, 0.0) * (vehicle.period + vehicle.response.slow_down_lag)
        planned = math.sqrt(np.interp(match.s + lead, s, squares))
        if not tuning.file_speeds or match.distance > self.slack / 2:
            allowed = _BEND_ALLOWANCE * tuning.lateral_acceleration
            top_speed = min(top_speed, float(bend_speed(vehicle, curvature, allowed)))
        fastest = max(commanded, speed, 0.0) + tuning.acceleration * vehicle.period
        slowest = commanded - tuning.braking * vehicle.period
        return min(planned, fastest, max(top_speed, slowest))

    def _squared_profile(self) -> Array:
        """Squares, since they are what changes evenly with distance under steady braking."""
        stretch, tuning = self.course.stretch, self._tuning
        if stretch is not self._profiled:
            if tuning.file_speeds and stretch.speeds is not None:
                speeds = np.maximum(stretch.speeds, _SLOWEST * self._vehicle.cruise.speed)
            else:
                speeds = bend_speed(self._vehicle, stretch.curvatures, tuning.lateral_acceleration)
            if tuning.anticipation:
                speeds = np.minimum(speeds, steering_speed(self._vehicle, stretch, tuning.anticipation.rate))
            if self.course.ends:
                speeds[-1] = 0.0
            self._profiled, self._squares = stretch, brake_in_time(stretch.s, speeds, tuning.braking) ** 2
        return self._squares
