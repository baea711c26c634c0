"""A vehicle's description, and the conversion between curvature and its own controls."""

import math
from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from autonomy.core.arrays import Array, frozen
from autonomy.core.command import Command
from autonomy.core.guard_settings import GuardSettings
from autonomy.core.ros_settings import RosSettings
from autonomy.core.sensors import AnySensor
from autonomy.core.settings import Settings

GRAVITY = 9.81
AT_REST = 0.03  # m/s; odometry that says less than this is of a vehicle that has arrived


class Limits(Settings):
    speed: PositiveFloat
    """Top speed, m/s."""
    reverse_speed: NonNegativeFloat
    """Top speed backwards, m/s."""
    steer: PositiveFloat
    """The largest steering angle, rad; for a differential drive the largest turn rate, rad/s."""
    steer_rate: PositiveFloat
    """How fast `steer` can change, a second."""
    acceleration: PositiveFloat
    """m/s²."""
    braking: PositiveFloat
    """The hardest braking, m/s²."""


class Cruise(Settings):
    """How leaves drive this vehicle unless they are told otherwise."""

    speed: PositiveFloat
    """m/s."""
    acceleration: PositiveFloat
    """m/s²."""
    braking: PositiveFloat
    """m/s²."""
    lateral_acceleration: PositiveFloat
    """m/s²."""


class Response(Settings):
    """How the base follows a command."""

    steer_delay: NonNegativeFloat = 0.0
    """Seconds before the steering starts to move."""
    steer_lag: NonNegativeFloat = 0.0
    """Time constant of the steering, s."""
    speed_up_lag: NonNegativeFloat = 0.0
    """Time constant of the speed controller when speeding up, s."""
    slow_down_lag: NonNegativeFloat = 0.0
    """The same when slowing down, s."""


class Chassis(Settings):
    """The single-track model with slipping tyres. The centre of gravity is the footprint's centre."""

    mass: PositiveFloat
    """kg."""
    inertia: PositiveFloat
    """About the vertical axis, kg m²."""
    to_front_axle: PositiveFloat
    """From the centre of gravity, m."""
    height: NonNegativeFloat
    """Of the centre of gravity, m."""
    friction: PositiveFloat
    front_stiffness: PositiveFloat
    """Cornering stiffness as a share of the axle's load, a radian."""
    rear_stiffness: PositiveFloat
    switch_speed: PositiveFloat
    """Above this speed the motor's power limits the acceleration, m/s."""
    saturates: bool = True
    """Whether the tyres' force ends at `friction` times their load."""


class Vehicle(Settings):
    """Every pose is that of the footprint's centre."""

    version: Literal[1] = 1
    name: str = "vehicle"
    doc: str = ""
    steering: Literal["ackermann", "both_axles", "differential"]
    length: PositiveFloat
    width: PositiveFloat
    height: PositiveFloat | None = None
    """m. What a 3D lidar sees higher up is not in the way. By default that of the highest such lidar."""
    wheelbase: NonNegativeFloat = 0.0
    base_link: float = 0.0
    """How far ahead of the footprint's centre the ROS base frame lies, m. Negative for a rear axle."""
    rate: Annotated[float, Field(ge=1, le=1000)]
    """Ticks a second."""
    arm: Literal["auto", "manual"] = "manual"
    """With `manual`, the real vehicle stands until a person arms it."""
    limits: Limits
    cruise: Cruise
    response: Response = Response()
    chassis: Chassis | None = None
    """Without it the wheels do not slip."""
    sensors: dict[str, AnySensor]
    guard: GuardSettings = GuardSettings()
    ros: RosSettings = RosSettings()

    @model_validator(mode="after")
    def _fits_together(self) -> "Vehicle":
        if not self.differential and not (self.wheelbase > 0 and self.limits.steer < math.pi / 2):
            raise ValueError("a steered vehicle needs a `wheelbase`, and `limits.steer` in radians, under π/2")
        if self.chassis and (self.steering != "ackermann" or self.chassis.to_front_axle >= self.wheelbase):
            raise ValueError("`chassis` needs `steering: ackermann` and `to_front_axle` shorter than `wheelbase`")
        if not self.has("odometry"):
            raise ValueError("the guard needs a sensor of kind `odometry` to know the vehicle's speed")
        return self

    @property
    def differential(self) -> bool:
        return self.steering == "differential"

    @property
    def period(self) -> float:
        return 1 / self.rate

    @property
    def corners(self) -> Array:
        """The footprint, (4, 2), counter-clockwise from the front left."""
        x, y = self.length / 2, self.width / 2
        return frozen(((x, y), (-x, y), (-x, -y), (x, -y)))

    @property
    def max_curvature(self) -> float:
        return math.inf if self.differential else math.tan(self.limits.steer) / self._turning_base

    @property
    def _turning_base(self) -> float:
        return self.wheelbase / 2 if self.steering == "both_axles" else self.wheelbase

    def has(self, kind: str) -> bool:
        return any(sensor.kind == kind for sensor in self.sensors.values())

    def command_for(self, speed: float, curvature: float) -> Command:
        """The command that rolls along `curvature` (positive with the turn's centre on the left), unclamped."""
        return Command(speed, speed * curvature if self.differential else math.atan(curvature * self._turning_base))

    def curvature_of(self, command: Command) -> float:
        """The inverse of `command_for`. A turn on the spot has none, and gives 0."""
        if self.differential:
            return command.steer / command.speed if command.speed else 0.0
        return math.tan(command.steer) / self._turning_base

    def turn_rate_of(self, command: Command) -> float:
        return command.steer if self.differential else command.speed * self.curvature_of(command)
