"""What a vehicle file says about ROS 2, beyond its sensors' topics."""

from typing import Annotated, Literal

from pydantic import Field

from autonomy.core.settings import Settings

ACKERMANN = "ackermann_msgs/msg/AckermannDriveStamped"


class CommandTopic(Settings):
    topic: str = "cmd_vel"
    """Where the base listens. A name without a leading `/` follows the node's namespace."""
    type: Literal[
        "ackermann_msgs/msg/AckermannDriveStamped", "geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"
    ] = "geometry_msgs/msg/TwistStamped"
    """What the base takes. It ignores any other type in silence."""


class Frames(Settings):
    map: str = "map"
    """The frame of the map, of a pose sensor and of `initialpose`."""
    odom: str = "odom"
    """The frame in which odometry drifts."""
    base: str = "base_link"
    """The frame on the vehicle whose pose ROS 2 messages carry. The vehicle's `base_link` says where it lies."""


class GuidanceTopics(Settings):
    target: str = "current_target"
    """A geometry_msgs/msg/Point on the map: x, y, and the heading in z."""
    braking: str = "braking_distance"
    """A std_msgs/msg/Float64: metres in which `cruise.braking` stops from the speed to drive; 0 in an emergency."""
    ahead: Annotated[float, Field(gt=0, le=100)] = 8.0
    """How far along the way the target lies, m."""


class RosSettings(Settings):
    command: CommandTopic = CommandTopic()
    guidance: GuidanceTopics | None = None
    """Also publish a target and a braking distance, for a controller of your own."""
    frames: Frames = Frames()
    watchdog: Annotated[float, Field(ge=0.05, le=2)] = 0.15
    """How long a tick may take before the watchdog stops the vehicle, s."""
