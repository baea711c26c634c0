"""What a vehicle file says about ROS 2, beyond its sensors' topics."""

from typing import Literal

from autonomy.core.settings import Settings


class CommandTopic(Settings):
    topic: str = "cmd_vel"
    type: Literal[
        "ackermann_msgs/msg/AckermannDriveStamped", "geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"
    ] = "geometry_msgs/msg/TwistStamped"


class Frames(Settings):
    map: str = "map"
    odom: str = "odom"
    base: str = "base_link"


class RosSettings(Settings):
    command: CommandTopic = CommandTopic()
    frames: Frames = Frames()
