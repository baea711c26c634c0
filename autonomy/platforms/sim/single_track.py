"""The single-track model of the CommonRoad vehicle models (Althoff et al.), as the F1TENTH benchmark runs it.

Explicit Euler, a steering servo that always moves at full rate, and a proportional speed controller, after Evans
et al., "Unifying F1TENTH Autonomous Racing" (2024). Tyres that saturate are an addition.
"""

import math
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel
from autonomy.core.vehicle import GRAVITY, Chassis, Vehicle

SLIP_SPEED = 0.5  # m/s; the tyre equations are singular at rest and unstable in reverse, so below it the car rolls
REVERSE_GAIN = 0.2  # of the speed controller's gain, at rest and in reverse
SERVO_DEAD_BAND = 1e-4  # rad
SLIDE = 0.7  # rad of slip, from which a car with saturating tyres is wholly in a slide


class _Car(NamedTuple):
    front: float  # from the centre of gravity to the axle
    rear: float
    height: float
    mass_per_inertia: float
    friction: float
    front_stiffness: float
    rear_stiffness: float
    saturates: bool
    steer_rate: float
    steer_lag: float
    up_gain: float
    down_gain: float
    acceleration: float
    braking: float
    switch_speed: float


class SingleTrack:
    def __init__(self, vehicle: Vehicle, chassis: Chassis, step: float) -> None:
        limits, response = vehicle.limits, vehicle.response
        self._step = step
        car = _Car(
            front=chassis.to_front_axle,
            rear=vehicle.wheelbase - chassis.to_front_axle,
            height=chassis.height,
            mass_per_inertia=chassis.mass / chassis.inertia,
            friction=chassis.friction,
            front_stiffness=chassis.front_stiffness,
            rear_stiffness=chassis.rear_stiffness,
            saturates=chassis.saturates,
            steer_rate=limits.steer_rate,
            steer_lag=response.steer_lag,
            up_gain=1 / max(response.speed_up_lag, step),
            down_gain=1 / max(response.slow_down_lag, step),
            acceleration=limits.acceleration,
            braking=limits.braking,
            switch_speed=chassis.switch_speed,
        )
        # Numba takes an array far faster than a named tuple.
        self._car = np.array([tuple(car)], dtype=[(name, float) for name in car._fields])

    def advance(self, state: Array, speed: float, steers: Array) -> Array:
        """The trail from `state`, a step for each of the steering targets `steers`."""
        return _advance(state, speed, steers, self._step, self._car)


@kernel
def _servo(error: float, dt: float, car: _Car) -> float:
    if car.steer_lag:
        return min(max(error / max(car.steer_lag, dt), -car.steer_rate), car.steer_rate)
    return math.copysign(car.steer_rate, error) if abs(error) > SERVO_DEAD_BAND else 0.0


@kernel
def _motor(target: float, speed: float, car: _Car) -> float:
    gain = (car.up_gain if target > speed else car.down_gain) * (1.0 if speed > 0 else REVERSE_GAIN)
    most = car.acceleration * car.switch_speed / max(speed, car.switch_speed)
    return min(max(gain * (target - speed), -car.braking), most)


@kernel
def _tyre(steer: float, slip: float, swing: float, stiffness: float, push: float, car: _Car) -> tuple[float, float]:
    """The side force as a share of friction × load, and the share of what is asked of the tyre that it can give.

    `swing` is the axle's sideways speed from the yaw rate, as a share of the car's speed.
    """
    if not car.saturates:
        return stiffness * (steer - slip - swing), 1.0
    forward, sideways = math.cos(slip), math.sin(slip) + swing
    side = stiffness * math.sin(steer - math.atan2(sideways, forward))
    grip = 1 / max(math.hypot(side, push / (car.friction * GRAVITY)), 1.0)
    return side * grip, grip


@kernel
def _slipping(
    speed: float, steer: float, yaw_rate: float, slip: float, push: float, dt: float, car: _Car
) -> tuple[float, float, float]:
    """The rates of change of the speed, the yaw rate and the slip."""
    # The model takes slip to be small. In a slide it is not: forces turn with the car, and scrub speed off.
    slide = slip * min((slip / SLIDE) ** 2, 1.0) if car.saturates else 0.0
    cos, sin = math.cos(slide), math.sin(slide)
    if cos < 0:
        push = abs(push)  # the car has spun round, and its brakes push it forwards
    base = car.front + car.rear
    front_load = max(GRAVITY * car.rear - push * car.height, 0.0) / base
    rear_load = max(GRAVITY * car.front + push * car.height, 0.0) / base
    front, front_grip = _tyre(steer, slip, car.front * yaw_rate / speed, car.front_stiffness, push, car)
    rear, rear_grip = _tyre(0.0, slip, -car.rear * yaw_rate / speed, car.rear_stiffness, push, car)
    front, rear = front * car.friction * front_load, rear * car.friction * rear_load
    grip = (front_grip * front_load + rear_grip * rear_load) / (front_load + rear_load)
    along, across = push * grip * cos + (front + rear) * sin, (front + rear) * cos - push * grip * sin
    yawing = car.mass_per_inertia * (car.front * front - car.rear * rear)
    slipping = across / speed - yaw_rate

    # Just above SLIP_SPEED an Euler step overshoots by more than it corrects. The benchmark's car gets through that
    # band in a step or two; one that lingers there, or has stiffer tyres, gets a damped step and does not blow up.
    front, rear = front_load * car.front_stiffness, rear_load * car.rear_stiffness
    yaw_gain = car.mass_per_inertia * (car.front**2 * front + car.rear**2 * rear)
    gain = max(yaw_gain, front + rear) * car.friction / speed * dt
    if gain > (3.0 if abs(push) > car.acceleration / 2 else 1.8):
        return along, yawing / gain, slipping / gain
    return along, yawing, slipping


@kernel
def _advance(state: Array, target: float, steers: Array, dt: float, cars: Array) -> Array:
    car = cars[0]
    base = car.front + car.rear
    trail = np.empty((len(steers) + 1, len(state)))
    x, y, yaw, speed, steer, yaw_rate, slip, rolled = state
    for step in range(len(steers) + 1):
        for column, value in enumerate((x, y, yaw, speed, steer, yaw_rate, slip, rolled)):
            trail[step, column] = value
        if step == len(steers):
            break
        steering, push = _servo(steers[step] - steer, dt, car), _motor(target, speed, car)
        if speed < SLIP_SPEED:
            course, turning, slipping = yaw, speed * math.tan(steer) / base, 0.0
            yawing = (push * math.tan(steer) + speed * steering / math.cos(steer) ** 2) / base
            if abs(speed) < SLIP_SPEED / 2:  # the benchmark would keep a slide's yaw rate and slip through a stop
                yaw_rate, slip = turning, 0.0
        else:
            course, turning = yaw + slip, yaw_rate
            push, yawing, slipping = _slipping(speed, steer, yaw_rate, slip, push, dt, car)
        x, y, rolled = x + speed * math.cos(course) * dt, y + speed * math.sin(course) * dt, rolled + speed * dt
        yaw, speed, steer = yaw + turning * dt, speed + push * dt, steer + steering * dt
        yaw_rate, slip = yaw_rate + yawing * dt, slip + slipping * dt
        if car.saturates:
            slip = (slip + math.pi) % math.tau - math.pi
    return trail
