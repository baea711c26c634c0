"""A vehicle whose wheels do not slip: steered at one axle or both, or differential.

The footprint's centre moves along the heading, on the curvature that `Vehicle.curvature_of` gives.
"""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.command import Command
from autonomy.core.kernel import kernel
from autonomy.core.vehicle import Vehicle


class Rolling:
    def __init__(self, vehicle: Vehicle, step: float) -> None:
        limits, response = vehicle.limits, vehicle.response
        self._step = step
        self._turning_base = 0.0 if vehicle.differential else 1 / vehicle.curvature_of(Command(1.0, math.pi / 4))
        self._steering = (self._share(response.steer_lag), limits.steer_rate * step)
        self._speeding_up = (self._share(response.speed_up_lag), limits.acceleration * step)
        self._slowing_down = (self._share(response.slow_down_lag), limits.braking * step)

    def advance(self, state: Array, speed: float, steers: Array) -> Array:
        """The trail from `state`, a step for each of the steering targets `steers`."""
        return _advance(
            state, speed, steers, self._step, self._turning_base, self._steering, self._speeding_up, self._slowing_down
        )

    def _share(self, lag: float) -> float:
        """How much of its error a first-order lag makes up in a step."""
        return 1 - math.exp(-self._step / lag) if lag else 1.0


@kernel
def _change(error: float, response: tuple[float, float]) -> float:
    share, most = response
    return min(max(error * share, -most), most)


@kernel
def _advance(
    state: Array,
    target: float,
    steers: Array,
    dt: float,
    turning_base: float,
    steering: tuple[float, float],
    speeding_up: tuple[float, float],
    slowing_down: tuple[float, float],
) -> Array:
    trail = np.empty((len(steers) + 1, len(state)))
    x, y, yaw, speed, steer, yaw_rate, slip, rolled = state
    for step in range(len(steers) + 1):
        for column, value in enumerate((x, y, yaw, speed, steer, yaw_rate, slip, rolled)):
            trail[step, column] = value
        if step == len(steers):
            break
        speed_before, yaw_rate_before = speed, yaw_rate
        speed += _change(target - speed, slowing_down if (target - speed) * speed < 0 else speeding_up)
        steer += _change(steers[step] - steer, steering)
        yaw_rate = speed * math.tan(steer) / turning_base if turning_base else steer
        distance, turn = (speed_before + speed) / 2 * dt, (yaw_rate_before + yaw_rate) / 2 * dt
        x, y = x + distance * math.cos(yaw + turn / 2), y + distance * math.sin(yaw + turn / 2)
        yaw, rolled = yaw + turn, rolled + distance
    return trail
