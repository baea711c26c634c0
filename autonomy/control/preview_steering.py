"""Steering near the limit: a linear-quadratic regulator over the coming second, on the single-track model.

The model (Althoff et al., CommonRoad vehicle models) is taken along the planned speeds, so the regulator knows of
the load that braking will shift, the slip that a bend will need, and the steering's delay. It turns in early, and
steers against the slide that braking brings on. The state is relative to the line: offset to the left, course error,
slip, yaw rate, steering angle, and a constant 1 that carries the line's curvature.
"""

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel
from autonomy.core.vehicle import GRAVITY, Chassis, Vehicle

OFFSET, COURSE, SLIP, YAW_RATE, STEER, ONE = range(6)

_SLOWEST = 1.0  # m/s; the model divides by the speed
_BANDWIDTH = 5.0  # rad/s with which an offset is corrected
_SHORTEST_SETTLING = 1.1  # vehicle lengths a radian of that correction, which bounds it at low speed
_STEER_RATE_COST = 1.0  # m/s² of sideways error that cost as much as steering at 1 rad/s
_LARGEST_OFFSET = 0.3  # vehicle lengths; from further off it closes in at a steady rate
_HALVINGS = 5  # of a step, for the matrix exponential


def steer_along(
    vehicle: Vehicle, chassis: Chassis, state: Array, speeds: Array, curvatures: Array, step: float
) -> float:
    """The steering angle to command now.

    `state` is as above, with the last command as its steering angle. `speeds` (n + 1) are `step` seconds apart, and
    `curvatures` (n) are the line's between them.
    """
    v = np.maximum((speeds[1:] + speeds[:-1]) / 2, _SLOWEST)
    rates = _rates(vehicle, chassis, v, np.diff(speeds) / step, curvatures)
    delay = vehicle.response.steer_delay + vehicle.response.steer_lag + vehicle.period / 4
    moves = _exponential(np.concatenate((rates[:1] * delay, rates * step)))
    start = moves[0] @ state
    start[OFFSET] = min(max(start[OFFSET], -_LARGEST_OFFSET * vehicle.length), _LARGEST_OFFSET * vehicle.length)
    bandwidth = np.minimum(_BANDWIDTH, v / (_SHORTEST_SETTLING * vehicle.length))
    sideways = v[:, None] * rates[:, COURSE]
    gains = _first_gains(moves[1:], sideways, bandwidth**4, (_STEER_RATE_COST / step) ** 2)
    return float(start[STEER] - gains @ start)


def _rates(vehicle: Vehicle, chassis: Chassis, v: Array, acceleration: Array, curvatures: Array) -> Array:
    """The matrices (n, 6, 6) that give the state's rate of change."""
    ahead, behind = chassis.to_front_axle, vehicle.wheelbase - chassis.to_front_axle
    shift, grip = acceleration * chassis.height, chassis.friction / vehicle.wheelbase
    front = grip * chassis.front_stiffness * (GRAVITY * behind - shift)
    rear = grip * chassis.rear_stiffness * (GRAVITY * ahead + shift)
    balance, agility = behind * rear - ahead * front, chassis.mass / chassis.inertia
    rates = np.zeros((len(v), 6, 6))
    rates[:, OFFSET, COURSE] = v
    rates[:, SLIP, SLIP] = -(front + rear) / v
    rates[:, SLIP, YAW_RATE] = balance / v**2
    rates[:, SLIP, STEER] = front / v
    rates[:, COURSE] = rates[:, SLIP]
    rates[:, COURSE, ONE] = -v * curvatures
    rates[:, SLIP, YAW_RATE] -= 1
    rates[:, YAW_RATE, SLIP] = agility * balance
    rates[:, YAW_RATE, YAW_RATE] = -agility * (ahead**2 * front + behind**2 * rear) / v
    rates[:, YAW_RATE, STEER] = agility * ahead * front
    return rates


def _exponential(matrices: Array) -> Array:
    small = matrices / 2**_HALVINGS
    result = np.eye(6) + small + small @ small / 2
    for _ in range(_HALVINGS):
        result = result @ result
    return result


@kernel
def _first_gains(moves: Array, sideways: Array, offset_costs: Array, change_cost: float) -> Array:
    """The Riccati recursion, backward in time. The input is the change of the steering angle at each step's start."""
    cost, carried, gains = np.zeros((6, 6)), np.zeros((6, 6)), np.zeros(6)
    for n in range(len(moves) - 1, -1, -1):
        for i in range(6):
            for j in range(6):
                carried[i, j] = 0.0
                for k in range(6):
                    carried[i, j] += cost[i, k] * moves[n, k, j]
        for i in range(6):
            for j in range(6):
                cost[i, j] = sideways[n, i] * sideways[n, j]
                for k in range(6):
                    cost[i, j] += moves[n, k, i] * carried[k, j]
        cost[OFFSET, OFFSET] += offset_costs[n]
        total = cost[STEER, STEER] + change_cost
        for i in range(6):
            gains[i] = cost[STEER, i] / total
        for i in range(6):
            for j in range(6):
                cost[i, j] -= total * gains[i] * gains[j]
    return gains
