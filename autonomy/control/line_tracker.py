"""Drive a line at its speeds: keep the place on it, share the grip between bend and pedals, and steer."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from autonomy.control.preview_steering import PreviewSteering
from autonomy.core.arrays import Array
from autonomy.core.command import Command
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.kernel import kernel
from autonomy.core.observation import Odometry
from autonomy.core.path import Match, Path
from autonomy.core.sensors import Odometer
from autonomy.core.vehicle import Vehicle
from autonomy.planning.grip import Grip

_STEP = 0.04  # s, of the preview
_STEPS = 24
_SAMPLES = 64  # of the line ahead
_SPARE_SIGHT = 1.3  # times the stopping distance, for the way that the guard is given
_RETURN = 3.5  # vehicle lengths over which an offset is expected to fall to a third
_LEAST_SPARE = 0.3  # of the braking or the acceleration, left even when the bend takes all the grip or all the lock
_NEAR_LOCK = 0.3  # share of the steering's travel in which the car speeds up less, since that makes it understeer
_RESERVE = 1.15  # times the planned grip, to get back to the line's speeds from above
_TURN_IN = 0.2  # s
_SPEED_DOUBT = 0.03  # m/s, besides the odometry's scale error
_ASTRAY = 0.7  # rad off the line, from which the car turns back to it slowly
_TURNING_SPEED = 0.3  # of the cruise speed
_WIDEST_COURSE = 1.0  # rad off the line, beyond which the linear model says nothing
_SPEED, _CURVATURE, _COS, _SIN = range(2, 6)  # columns of the line's table, after x and y


class _Allowance(NamedTuple):
    lateral: float
    acceleration: float
    braking: float
    top: float
    speed_lag: float
    steer_delay: float


@dataclass(frozen=True, eq=False)
class Tracking:
    """One tick's answer. `way` is where the car is expected to go, in its own frame."""

    command: Command
    way: Array
    match: Match


class LineTracker:
    def __init__(self, vehicle: Vehicle, grip: Grip) -> None:
        self._vehicle, self._grip, self._steering = vehicle, grip, PreviewSteering(vehicle, _STEP)
        sight = max(_SPARE_SIGHT * grip.speed**2 / (2 * grip.braking), grip.speed * _STEP * _STEPS) + vehicle.length
        self._ahead = np.linspace(0.0, sight, _SAMPLES)
        self._fading = np.exp(-self._ahead / (_RETURN * vehicle.length))[:, None]
        self._scale_error = max(each.scale_error for each in vehicle.sensors.values() if isinstance(each, Odometer))
        self.restart()
        self.step(Path(np.eye(2), speeds=np.ones(2)), Pose(), 0.0, Odometry(0.0), Command(), 1.0)
        self.restart()

    def restart(self) -> None:
        """Forget the place and the speed, since something else has been driving."""
        self._line: Path | None = None
        self._s, self._speed = 0.0, math.nan

    def step(self, line: Path, pose: Pose, slip: float, odometry: Odometry, last: Command, top: float) -> Tracking:
        """`last` is the command that went out on the tick before, and `top` a speed to slow down to."""
        vehicle, grip = self._vehicle, self._grip
        match = self._place(line, pose)
        ahead = line.interpolate(self._table, match.s + self._ahead)
        course = wrap_angle(pose.yaw + slip - math.atan2(ahead[0, _SIN], ahead[0, _COS]))
        top = min(top, grip.speed if abs(course) < _ASTRAY else _TURNING_SPEED * vehicle.cruise.speed)
        speed = self._true_speed(odometry.speed, last.speed)
        push = grip.acceleration * min(
            max((1 - abs(last.steer) / vehicle.limits.steer) / _NEAR_LOCK, _LEAST_SPARE), 1.0
        )
        lags = (vehicle.response.speed_up_lag, self._steering.delay)
        allowance = tuple(map(float, (grip.lateral, push, grip.braking, top, *lags)))
        speeds, curvatures = _preview(ahead, float(self._ahead[1]), max(speed, 0.0), allowance)
        course = min(max(course, -_WIDEST_COURSE), _WIDEST_COURSE)
        state = np.array((match.offset, course, slip, odometry.yaw_rate, last.steer, 1.0))
        steer = self._steering.steer(state, speeds, curvatures)
        way = pose.to_local(ahead[:, :2] + self._fading * (pose[:2] - ahead[0, :2]))
        return Tracking(Command(self._pedal(speeds), steer), way, match)

    def _place(self, line: Path, pose: Pose) -> Match:
        match = line.match(pose.x, pose.y, self._s, 2 * self._vehicle.length) if line is self._line else None
        if line is not self._line:
            if line.speeds is None:
                raise ValueError("the line has no speeds")
            tangents = (np.cos(line.headings), np.sin(line.headings))
            self._line, self._table = line, np.column_stack((line.points, line.speeds, line.curvatures, *tangents))
        if match is None or match.distance > 2 * self._vehicle.length:
            match = line.match(pose.x, pose.y)
        assert match is not None
        self._s = match.s
        return match

    def _true_speed(self, measured: float, commanded: float) -> float:
        """What the commands should have made the speed, as far as the odometry allows.

        A quick speed controller turns a scale error of a few percent into several m/s² of unwanted braking.
        """
        expected = commanded
        if not math.isnan(self._speed):
            limits, period = self._vehicle.limits, self._vehicle.period
            change = (commanded - self._speed) * self._response(commanded - self._speed)
            expected = self._speed + min(max(change, -limits.braking * period), limits.acceleration * period)
        doubt = self._scale_error * abs(measured) + _SPEED_DOUBT
        self._speed = min(max(expected, measured - doubt), measured + doubt)
        return self._speed

    def _response(self, change: float) -> float:
        """The share of a change of the commanded speed that the base makes in one tick."""
        response = self._vehicle.response
        lag = response.speed_up_lag if change > 0 else response.slow_down_lag
        return 1 - math.exp(-self._vehicle.period / lag) if lag else 1.0

    def _pedal(self, speeds: Array) -> float:
        """The speed to command, for the planned acceleration."""
        change = (speeds[1] - speeds[0]) * self._vehicle.period / _STEP
        return min(max(float(speeds[0] + change / self._response(change)), 0.0), self._grip.speed)


@kernel
def _preview(ahead: Array, spacing: float, speed: float, allowance: tuple[float, ...]) -> tuple[Array, Array]:
    """The speed at each step, and the curvature that the steering commanded then will meet."""
    speeds, curvatures = np.full(_STEPS + 1, speed), np.zeros(_STEPS)
    m, travelled = _Allowance(*allowance), 0.0
    for n in range(_STEPS):
        v = speeds[n]
        curvatures[n] = _sampled(ahead, _CURVATURE, (travelled + v * (_STEP / 2 + m.steer_delay)) / spacing)
        across = v * v * abs(_sampled(ahead, _CURVATURE, travelled / spacing)) / m.lateral
        least = -_RESERVE * m.braking * max(math.sqrt(max(1 - (across / _RESERVE) ** 2, 0.0)), _LEAST_SPARE) * _STEP
        # Speeding up unloads the front tyres, which need their grip to turn in to the next bend.
        across = max(across, v * v * abs(_sampled(ahead, _CURVATURE, (travelled + v * _TURN_IN) / spacing)) / m.lateral)
        most = m.acceleration * math.sqrt(max(1 - across**2, 0.0)) * _STEP
        # The command never goes above `top`, so the base closes in on it no faster than its lag allows.
        most = min(most, max(m.top - v, 0.0) * (1 - math.exp(-_STEP / max(m.speed_lag, 1e-9))))
        wanted = min(_sampled(ahead, _SPEED, (travelled + v * _STEP) / spacing), m.top)
        speeds[n + 1] = v + min(max(wanted - v, least), most)
        travelled += (v + speeds[n + 1]) / 2 * _STEP
    return speeds, curvatures


@kernel
def _sampled(table: Array, column: int, at: float) -> float:
    row = min(int(at), len(table) - 2)
    return table[row, column] + min(at - row, 1.0) * (table[row + 1, column] - table[row, column])
