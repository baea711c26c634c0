"""How the vehicle answers commands, and the stop that the guard would make.

The model is the single-track model of the CommonRoad vehicle models (Althoff et al.) for a vehicle with a `chassis`,
and rolling without slip otherwise. One steering law and one braking law serve both the prediction and the real stop,
so the guard checks the very stop that it will carry out. Everything is in the vehicle's frame.
"""

import math
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.command import Command
from autonomy.core.kernel import kernel
from autonomy.core.vehicle import GRAVITY, Vehicle

Numbers = tuple[float, ...]  # numba takes a plain tuple far faster than a named one

NO_PATH = frozen(np.empty((0, 2)))

STEP = 0.02  # of the prediction, s
REST = 0.02  # slower than this is standing, m/s
SLIP_SPEED = 0.5  # below this the tyres do not slip, m/s
LOOK_AHEAD = 0.3  # along the path while braking, s
YAW_RESPONSE = 0.06  # time allowed to reach the wanted yaw rate, s
SLIP_GAIN = 3.0  # extra yaw rate that builds the slip a bend needs, 1/s
LEAST_BRAKING = 0.2  # share of the hardest braking that is used even when the bend takes all the grip
HELD_RESERVE = 0.4  # with the wheel held, brake as if this much faster for each g of cornering
REVERSE_LAG = 5.0  # the F1TENTH speed controller is this many times slower to stop from reverse than to speed up
GRIP_USED = 0.9  # of tyres that saturate
SWERVE = 1.25  # the most sideways acceleration while braking, times the friction, where tyres do not saturate
SWERVE_ON_GRIP = 0.75  # and where they do
SLIDE = 0.35  # with this much slip, a car whose tyres saturate is out of control, rad
SPIN = 1.0  # the model means nothing beyond this slip, rad

# How far a prediction may be off, in metres for each metre travelled.
DOUBT_ON_A_PATH = 0.003  # once steering has had the look-ahead time to correct errors
DOUBT_ON_AN_ARC = 0.02  # until then, and where it is held
STEERING_ERROR = 0.008  # rad; adds up with distance where the steering is held and tyres slip
DOUBT_AT_THE_LIMIT = 0.15  # where a tyre has no grip left
SKID = 0.2  # each radian of slip beyond this adds as much doubt

MARGIN_POSES = 3
LONGEST_STOP = 2500  # steps


class State(NamedTuple):
    """For a differential drive `steer` is the turn rate. `slip` is the angle from the heading to the course.

    `asked` is the steering target that is still on its way to the wheel.
    """

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0
    speed: float = 0.0
    steer: float = 0.0
    yaw_rate: float = 0.0
    slip: float = 0.0
    asked: float = 0.0


class _Model(NamedTuple):
    """A vehicle as the plain numbers that a kernel takes. Without a chassis the last eight are zero."""

    length: float
    radius: float
    turning_base: float  # 0 for a differential drive
    steer: float
    steer_rate: float
    steer_delay: float  # up to one step; any more counts as lag
    steer_lag: float
    acceleration: float
    braking: float
    speed_up_lag: float
    slow_down_lag: float
    reverse_lag: float
    reaction: float
    front: float = 0.0
    rear: float = 0.0
    height: float = 0.0
    agility: float = 0.0  # mass over inertia
    friction: float = 0.0
    front_stiffness: float = 0.0
    rear_stiffness: float = 0.0
    saturates: float = 0.0


class Motion:
    """The guard's model of one vehicle."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._model = _model_of(vehicle)
        self._numbers = tuple(self._model)
        self.radius = self._model.radius
        self.advance(State(), Command(), STEP)
        self.braking(State(), NO_PATH)
        self.steer_along(State(), frozen(((0, 0), (1, 0))))
        self.sweep(State(), Command(), NO_PATH, 0.1)

    def advance(self, state: State, command: Command, seconds: float) -> State:
        """The state after `command` has held for `seconds`."""
        return State(*_advance(self._numbers, tuple(state), float(command.speed), float(command.steer), float(seconds)))

    def braking(self, state: State, path: Array) -> float:
        """The hardest deceleration at which the vehicle does not spin or slide, on `path` or with the wheel held."""
        return _stable_braking(self._model, state, len(path) == 0)

    def lag(self, state: State) -> float:
        """The time constant with which the base slows down."""
        return self._model.reverse_lag if state.speed < 0 else self._model.slow_down_lag

    def steer_along(self, state: State, path: Array) -> float:
        """The steering angle that follows `path` while braking; for a differential drive, the curvature."""
        return _steer_along(self._model, state, path, 0, -self.braking(state, path))[0]

    def sweep(self, state: State, command: Command, path: Array, margin: float) -> Array:
        """The poses of a stop, (n, 5): x, y, yaw, the distance travelled and the doubt. The first is the present one.

        The vehicle obeys `command` for the reaction time, brakes to rest along `path` or else with the steering held,
        and goes `margin` further.
        """
        return _sweep(self._numbers, tuple(state), float(command.speed), float(command.steer), path, float(margin))


def _model_of(vehicle: Vehicle) -> _Model:
    limits, response, chassis = vehicle.limits, vehicle.response, vehicle.chassis
    numbers = [
        vehicle.length,
        math.hypot(vehicle.length, vehicle.width) / 2,
        0.0 if vehicle.differential else math.tan(limits.steer) / vehicle.max_curvature,
        limits.steer,
        limits.steer_rate,
        min(response.steer_delay, STEP),
        response.steer_lag + max(response.steer_delay - STEP, 0.0),
        limits.acceleration,
        limits.braking,
        response.speed_up_lag,
        response.slow_down_lag,
        max(response.slow_down_lag, REVERSE_LAG * response.speed_up_lag if chassis else 0.0),
        vehicle.period + vehicle.guard.latency,
    ]
    if chassis:
        numbers += [
            chassis.to_front_axle,
            vehicle.wheelbase - chassis.to_front_axle,
            chassis.height,
            chassis.mass / chassis.inertia,
            chassis.friction,
            chassis.front_stiffness,
            chassis.rear_stiffness,
            chassis.saturates,
        ]
    return _Model(*map(float, numbers))


@kernel
def _approach(gap: float, lag: float, limit: float, dt: float) -> float:
    """How much of `gap` a first-order lag with a rate limit closes in `dt`."""
    return min(max(gap * min(dt / (lag + dt / 4 + 1e-9), 1.0), -limit * dt), limit * dt)


@kernel
def _speed_change(m: _Model, speed: float, target: float, dt: float) -> float:
    if (target - speed) * speed >= 0:
        return _approach(target - speed, m.speed_up_lag, m.acceleration, dt)
    return _approach(target - speed, m.reverse_lag if speed < 0 else m.slow_down_lag, m.braking, dt)


@kernel
def _stiffness(m: _Model, acceleration: float) -> tuple[float, float]:
    """Each axle's sideways force per unit of mass and radian of slip, with the load that acceleration shifts."""
    front = max(GRAVITY * m.rear - acceleration * m.height, 1e-3) * m.friction / m.turning_base
    rear = max(GRAVITY * m.front + acceleration * m.height, 1e-3) * m.friction / m.turning_base
    return front * m.front_stiffness, rear * m.rear_stiffness


@kernel
def _step(m: _Model, s: State, speed_change: float, steer_target: float, dt: float) -> State:
    late = min(m.steer_delay, dt)
    steer = s.steer + _approach(s.asked - s.steer, m.steer_lag, m.steer_rate, late)
    steer += _approach(steer_target - steer, m.steer_lag, m.steer_rate, dt - late)
    v, wheel = s.speed + speed_change / 2, (s.steer + steer) / 2
    if m.turning_base == 0:
        rate, slip = wheel, 0.0
    elif m.agility == 0 or v < SLIP_SPEED:
        rate, slip = v * math.tan(wheel) / m.turning_base, 0.0
    else:
        front, rear = _stiffness(m, speed_change / dt)
        if m.saturates:
            push = speed_change / dt / (m.friction * GRAVITY)
            on_front = max(1.0, math.hypot(push, m.front_stiffness * (wheel - s.slip - m.front * s.yaw_rate / v)))
            on_rear = max(1.0, math.hypot(push, m.rear_stiffness * (m.rear * s.yaw_rate / v - s.slip)))
            speed_change *= (front / on_front + rear / on_rear) / (front + rear)
            front, rear = front / on_front, rear / on_rear
        # Implicit in each variable's own damping, which is too stiff for this step at low speed.
        balance = m.rear * rear - m.front * front
        damping = m.agility * (m.front**2 * front + m.rear**2 * rear) / v
        rate = (s.yaw_rate + dt * m.agility * (m.front * front * wheel + balance * s.slip)) / (1 + dt * damping)
        slip = (s.slip + dt * ((front * wheel + balance * rate / v) / v - rate)) / (1 + dt * (front + rear) / v)
    course = s.yaw + rate * dt / 2 + (s.slip + slip) / 2
    x, y = s.x + v * dt * math.cos(course), s.y + v * dt * math.sin(course)
    return State(
        x, y, s.yaw + rate * dt, s.speed + speed_change, steer, rate, min(max(slip, -SPIN), SPIN), steer_target
    )


@kernel
def _advance(model: Numbers, state: Numbers, speed: float, steer: float, seconds: float) -> Numbers:
    m, s = _Model(*model), State(*state)
    steps = math.ceil(seconds / STEP - 1e-6)
    for _ in range(steps):
        s = _step(m, s, _speed_change(m, s.speed, speed, seconds / steps), steer, seconds / steps)
    return s.x, s.y, s.yaw, s.speed, s.steer, s.yaw_rate, s.slip, s.asked


@kernel
def _stable_braking(m: _Model, s: State, held: bool) -> float:
    if m.agility == 0 or s.speed < SLIP_SPEED:
        return m.braking
    # Braking unloads the rear axle, and the car spins once v² (lf F - lr R) > F R L². That is quadratic in the
    # deceleration b, since F = front + b gain and R = rear - b loss.
    front, rear = _stiffness(m, 0.0)
    shift = m.height * m.friction / m.turning_base
    # Near that point a held wheel turns the car ever more sharply, so in a bend keep further from it.
    speed = s.speed * (1 + HELD_RESERVE * abs(s.speed * s.yaw_rate) / GRAVITY) if held else s.speed
    gain, loss, ratio = shift * m.front_stiffness, shift * m.rear_stiffness, (speed / m.turning_base) ** 2
    linear = ratio * (m.front * gain + m.rear * loss) + front * loss - rear * gain
    spare = max(front * rear - ratio * (m.front * front - m.rear * rear), 0.0)
    braking = 2 * spare / (linear + math.sqrt(linear**2 + 4 * gain * loss * spare)) if shift else m.braking
    braking, least = min(braking, m.braking), LEAST_BRAKING * m.braking
    while m.saturates and braking > least:
        across = s.speed * s.yaw_rate * rear / max(rear - braking * loss, 1e-3)
        if math.hypot(across, braking) <= GRIP_USED * m.friction * GRAVITY:
            break
        braking *= 0.95
    return max(braking, least)


@kernel
def _aim(path: Array, i: int, x: float, y: float, reach: float) -> tuple[float, float, int]:
    """The point `reach` beyond the place on `path` beside (x, y), sought from segment `i` on, and that segment."""
    beside, ux, uy, left = -1, 0.0, 0.0, reach
    for j in range(i, len(path) - 1):
        dx, dy = path[j + 1, 0] - path[j, 0], path[j + 1, 1] - path[j, 1]
        size = math.sqrt(dx * dx + dy * dy)
        if size < 1e-9:
            continue
        ux, uy = dx / size, dy / size
        if beside < 0:
            along = (x - path[j, 0]) * ux + (y - path[j, 1]) * uy
            left = reach + max(along, 0.0)
            if along <= size:
                beside = j
        left -= size
        if left <= 0 and beside >= 0:
            return path[j + 1, 0] + left * ux, path[j + 1, 1] + left * uy, beside
    return path[-1, 0] + left * ux, path[-1, 1] + left * uy, max(beside, i)


@kernel
def _steer_along(m: _Model, s: State, path: Array, segment: int, acceleration: float) -> tuple[float, int, bool]:
    """Pure pursuit; with slipping tyres it turns the course, by inverting the model's yaw equation.

    Returns the steering, the segment beside the vehicle, and whether there is grip to spare for corrections.
    """
    v = s.speed
    x, y, segment = _aim(path, segment, s.x, s.y, max(m.length, (LOOK_AHEAD + m.steer_lag) * abs(v)))
    slipping = m.agility > 0 and v >= SLIP_SPEED
    course = s.yaw + s.slip if slipping else s.yaw
    cos, sin = math.cos(course), math.sin(course)
    ahead, left = cos * (x - s.x) + sin * (y - s.y), cos * (y - s.y) - sin * (x - s.x)
    curvature = 2 * left / max(ahead**2 + left**2, 1e-3)
    if m.turning_base == 0:
        return curvature, segment, True
    steer, spare = math.atan(curvature * m.turning_base), True
    if slipping:
        sharpest = (SWERVE_ON_GRIP if m.saturates else SWERVE) * m.friction * GRAVITY / v**2
        curvature, spare = min(max(curvature, -sharpest), sharpest), abs(curvature) < sharpest
        front, rear = _stiffness(m, acceleration)
        settled_slip = curvature * (m.rear - v * v * m.front / (m.turning_base * rear))
        rate = v * curvature + SLIP_GAIN * (s.slip - settled_slip)
        moment = (rate - s.yaw_rate) / (YAW_RESPONSE * m.agility) - (m.rear * rear - m.front * front) * s.slip
        steer = (moment + (m.front**2 * front + m.rear**2 * rear) * rate / v) / (m.front * front)
    return min(max(steer, -m.steer), m.steer), segment, spare


@kernel
def _doubt(m: _Model, s: State, corrected: bool, seconds: float, travelled: float) -> float:
    doubt = DOUBT_ON_A_PATH if corrected and seconds > LOOK_AHEAD else DOUBT_ON_AN_ARC
    if m.agility and not corrected:
        doubt += travelled * STEERING_ERROR / m.turning_base
    if m.saturates and s.speed > SLIP_SPEED:
        front = m.front_stiffness * abs(s.steer - s.slip - m.front * s.yaw_rate / s.speed)
        rear = m.rear_stiffness * abs(m.rear * s.yaw_rate / s.speed - s.slip)
        doubt += DOUBT_AT_THE_LIMIT * min(max((max(front, rear) - SWERVE_ON_GRIP) / (1 - SWERVE_ON_GRIP), 0.0), 1.0)
    return doubt + max(abs(s.slip) - SKID, 0.0)


@kernel
def _brake_step(
    m: _Model, s: State, speed: float, steer: float, path: Array, segment: int
) -> tuple[float, float, int, bool]:
    """The change of speed and the steering target in a step of the stop that follows a command."""
    sense = math.copysign(1.0, s.speed)
    slowing = min(_stable_braking(m, s, len(path) == 0) * STEP, -sense * _speed_change(m, s.speed, 0.0, STEP))
    slowing = max(slowing, -sense * _speed_change(m, s.speed, speed, STEP))  # a stop never raises the command
    corrected = False
    if len(path):
        steer, segment, corrected = _steer_along(m, s, path, segment, -slowing / STEP)
    elif m.turning_base == 0:
        steer = steer / speed if speed else 0.0
    if m.turning_base == 0:
        steer = min(max(steer * (s.speed - sense * slowing), -m.steer), m.steer)
    return -sense * slowing, steer, segment, corrected


@kernel
def _sweep(model: Numbers, state: Numbers, speed: float, steer: float, path: Array, margin: float) -> Array:
    m, s = _Model(*model), State(*state)
    poses = np.empty((LONGEST_STOP + MARGIN_POSES + 2, 5))
    for column in range(5):
        poses[0, column] = 0.0
    reacting = math.ceil(m.reaction / STEP - 1e-6)
    count, segment, travelled, doubt, forward, turning, slip = 1, 0, 0.0, 0.0, 0.0, 0.0, 0.0
    corrected = len(path) > 0
    for step in range(LONGEST_STOP):
        if step < reacting:
            dt = m.reaction / reacting
            change, target = _speed_change(m, s.speed, speed, dt), steer
        elif abs(s.speed) < REST and (m.turning_base > 0 or abs(s.steer) * m.radius < REST):
            break
        else:
            dt = STEP
            change, target, segment, corrected = _brake_step(m, s, speed, steer, path, segment)
        mean = s.speed + change / 2
        s = _step(m, s, change, target, dt)
        pace = max(abs(mean), abs(s.yaw_rate) * m.radius)
        if pace > 0:
            forward, turning, slip = mean / pace, s.yaw_rate / pace, s.slip
        travelled += pace * dt
        doubt += pace * dt * _doubt(m, s, corrected, step * STEP, travelled)
        if m.saturates and abs(s.slip) >= SLIDE:
            doubt = math.inf
        if travelled - poses[count - 1, 3] >= m.radius / 8:
            for column, value in enumerate((s.x, s.y, s.yaw, travelled, doubt)):
                poses[count, column] = value
            count += 1
    x, y, yaw, stride = s.x, s.y, s.yaw, margin / MARGIN_POSES
    for _ in range(MARGIN_POSES + 1 if travelled else 0):
        for column, value in enumerate((x, y, yaw, travelled, doubt)):
            poses[count, column] = value
        course = yaw + slip + turning * stride / 2
        x, y = x + forward * stride * math.cos(course), y + forward * stride * math.sin(course)
        count, yaw, travelled = count + 1, yaw + turning * stride, travelled + stride
    return poses[:count].copy()
