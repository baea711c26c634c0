"""Steering near the limit: a linear-quadratic regulator over the coming second, on the single-track model.

The model (Althoff et al., CommonRoad vehicle models) is taken along the planned speeds, so the regulator knows of
the load that braking will shift, the slip that a bend will need, and the steering's delay. It turns in early, and
steers against the slide that braking brings on. The state is relative to the line: offset to the left, course error,
slip, yaw rate, steering angle, and a constant 1 that carries the line's curvature.
"""

from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel
from autonomy.core.vehicle import GRAVITY, Vehicle

OFFSET, COURSE, SLIP, YAW_RATE, STEER, ONE = range(6)

_SLOWEST = 1.0  # m/s; the model divides by the speed
_BANDWIDTH = 5.0  # rad/s with which an offset is corrected
_SHORTEST_SETTLING = 1.1  # vehicle lengths a radian of that correction, which bounds it at low speed
_STEER_RATE_COST = 0.6  # m/s² of sideways error that cost as much as steering at 1 rad/s
_YAW_ARM = 0.1  # vehicle lengths at which yawing costs like sideways error; without it the tail wags about the line
_LARGEST_OFFSET = 0.3  # vehicle lengths; from further off it closes in at a steady rate
_SERVO_TRAVEL = 0.03  # rad; half of a brisk tick's change, which the servo needs time for
_HALVINGS = 4  # of a step, for the matrix exponential


class _Model(NamedTuple):
    length: float
    ahead: float  # from the centre of gravity to the front axle
    behind: float
    height: float
    front: float  # sideways acceleration for a radian of the axle's slip, over its load moment
    rear: float
    agility: float  # mass over inertia
    delay: float
    arm: float


class PreviewSteering:
    """`step` is the time between the speeds that it is given."""

    def __init__(self, vehicle: Vehicle, step: float) -> None:
        chassis, response = vehicle.chassis, vehicle.response
        if chassis is None:
            raise ValueError("the vehicle has no `chassis`")
        self.delay = response.steer_delay + response.steer_lag + _SERVO_TRAVEL / vehicle.limits.steer_rate
        grip = chassis.friction / vehicle.wheelbase
        model = _Model(
            length=vehicle.length,
            ahead=chassis.to_front_axle,
            behind=vehicle.wheelbase - chassis.to_front_axle,
            height=chassis.height,
            front=grip * chassis.front_stiffness,
            rear=grip * chassis.rear_stiffness,
            agility=chassis.mass / chassis.inertia,
            delay=self.delay,
            arm=_YAW_ARM * vehicle.length,
        )
        self._model, self._step, self._lock = tuple(map(float, model)), step, vehicle.limits.steer

    def steer(self, state: Array, speeds: Array, curvatures: Array) -> float:
        """The steering angle to command now.

        `state` is as above, with the last command as its steering angle. `speeds` (n + 1) are the planned ones, and
        `curvatures` (n) are the line's between them, `delay` later.
        """
        return min(max(_regulate(self._model, state, speeds, curvatures, self._step), -self._lock), self._lock)


@kernel
def _regulate(model: tuple[float, ...], state: Array, speeds: Array, curvatures: Array, step: float) -> float:
    """The Riccati recursion, backward in time. The input is the change of the steering angle at each step's start."""
    m = _Model(*model)
    cost, gains, rates = np.zeros((6, 6)), np.zeros(6), np.zeros((6, 6))
    for n in range(len(curvatures) - 1, -1, -1):
        v = max((speeds[n] + speeds[n + 1]) / 2, _SLOWEST)
        _set_rates(rates, m, v, (speeds[n + 1] - speeds[n]) / step, curvatures[n])
        move = _exponential(rates, step)
        cost = _product(move.T.copy(), _product(cost, move))
        cost[OFFSET, OFFSET] += min(_BANDWIDTH, v / (_SHORTEST_SETTLING * m.length)) ** 4
        for i in range(6):
            for j in range(6):
                cost[i, j] += v * v * rates[COURSE, i] * rates[COURSE, j]  # the error of the sideways acceleration
                cost[i, j] += m.arm * m.arm * rates[YAW_RATE, i] * rates[YAW_RATE, j]
        total = cost[STEER, STEER] + (_STEER_RATE_COST / step) ** 2
        for i in range(6):
            gains[i] = cost[STEER, i] / total
        for i in range(6):
            for j in range(6):
                cost[i, j] -= total * gains[i] * gains[j]
    move, steer = _exponential(rates, m.delay), state[STEER]
    for i in range(6):
        delayed = 0.0
        for j in range(6):
            delayed += move[i, j] * state[j]
        if i == OFFSET:
            delayed = min(max(delayed, -_LARGEST_OFFSET * m.length), _LARGEST_OFFSET * m.length)
        steer -= gains[i] * delayed
    return steer


@kernel
def _set_rates(rates: Array, m: _Model, v: float, acceleration: float, curvature: float) -> None:
    """Fill in the matrix that gives the state's rate of change."""
    front = m.front * (GRAVITY * m.behind - acceleration * m.height)
    rear = m.rear * (GRAVITY * m.ahead + acceleration * m.height)
    balance = m.behind * rear - m.ahead * front
    rates[OFFSET, COURSE] = v
    rates[COURSE, SLIP] = rates[SLIP, SLIP] = -(front + rear) / v
    rates[COURSE, STEER] = rates[SLIP, STEER] = front / v
    rates[COURSE, YAW_RATE] = balance / (v * v)
    rates[COURSE, ONE] = -v * curvature
    rates[SLIP, YAW_RATE] = balance / (v * v) - 1
    rates[YAW_RATE, SLIP] = m.agility * balance
    rates[YAW_RATE, YAW_RATE] = -m.agility * (m.ahead * m.ahead * front + m.behind * m.behind * rear) / v
    rates[YAW_RATE, STEER] = m.agility * m.ahead * front


@kernel
def _exponential(rates: Array, seconds: float) -> Array:
    """The matrix that moves the state on by `seconds`: a short second-order step, squared again and again."""
    short, move = seconds / 2**_HALVINGS, _product(rates, rates)
    for i in range(6):
        for j in range(6):
            move[i, j] = (i == j) + short * (rates[i, j] + short * move[i, j] / 2)
    for _ in range(_HALVINGS):
        move = _product(move, move)
    return move


@kernel
def _product(first: Array, second: Array) -> Array:
    product = np.empty((6, 6))
    for i in range(6):
        for j in range(6):
            total = 0.0
            for k in range(6):
                total += first[i, k] * second[k, j]
            product[i, j] = total
    return product
