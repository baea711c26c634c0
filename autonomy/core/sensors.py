"""The sensors that a vehicle file lists: what the runtime expects of each, and how the simulator imitates it."""

import math
from typing import Annotated, Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from autonomy.core.geometry import Pose
from autonomy.core.settings import Settings

SILENT_PERIODS = 2.5
SHORTEST_TIMEOUT = 0.1


class Sensor(Settings):
    rate: PositiveFloat
    """Readings a second."""
    delay: NonNegativeFloat = 0.0
    """Seconds from measuring to arriving."""
    topic: str
    """The ROS 2 topic."""
    reliable: bool = False
    """Subscribe reliably. Best effort, the default, hears both kinds of publisher."""

    @property
    def timeout(self) -> float:
        """How long it may be silent before it is stale."""
        return max(SILENT_PERIODS / self.rate, SHORTEST_TIMEOUT)


class Lidar(Sensor):
    kind: Literal["scan"]
    type: Literal["sensor_msgs/msg/LaserScan"] = "sensor_msgs/msg/LaserScan"
    frame: str = "laser"
    mounting: Pose = Pose()
    """x, y and yaw, from the footprint's centre."""
    upside_down: bool = False
    beams: Annotated[int, Field(ge=2, le=100_000)] = 360
    field_of_view: Annotated[float, Field(gt=0, le=6.3)] = math.tau
    """Radians, centred on the lidar's x axis."""
    range_min: NonNegativeFloat = 0.0
    range_max: PositiveFloat = 30.0
    noise: NonNegativeFloat = 0.0
    """Standard deviation of a range, m."""


class Odometer(Sensor):
    kind: Literal["odometry"]
    type: Literal["nav_msgs/msg/Odometry"] = "nav_msgs/msg/Odometry"
    scale_error: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The largest relative error of the wheel speed. The simulator draws one from the seed."""
    gyro_noise: NonNegativeFloat = 0.0
    """Standard deviation of the yaw rate, rad/s."""
    gyro_bias: NonNegativeFloat = 0.0
    """The largest bias of the yaw rate, rad/s. The simulator draws one from the seed."""


class PoseSensor(Sensor):
    kind: Literal["pose"]
    type: Literal[
        "geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/PoseWithCovarianceStamped", "nav_msgs/msg/Odometry"
    ] = "geometry_msgs/msg/PoseStamped"
    noise: NonNegativeFloat = 0.0
    """Standard deviation of the position, m."""
    yaw_noise: NonNegativeFloat = 0.0
    """Standard deviation of the heading, rad."""


AnySensor = Annotated[Lidar | Odometer | PoseSensor, Field(discriminator="kind")]
