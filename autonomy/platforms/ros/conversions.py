"""Readings and commands, from and to ROS 2 messages. Our poses are the footprint's centre, and theirs `base_link`."""

import array
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from autonomy.core.command import Command
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.observation import Odometry, PoseFix, Reading
from autonomy.core.ros_settings import ACKERMANN
from autonomy.core.scan import Scan
from autonomy.core.sensors import Lidar, Odometer, PoseSensor
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.image_messages import read_image, write_image
from autonomy.platforms.ros.clouds import read_cloud, write_cloud
from autonomy.platforms.ros.object_lists import read_objects, write_objects

_VARIANCE_X, _VARIANCE_Y = 0, 7  # in a 6 × 6 covariance


def stamp_of(message: Any) -> float:
    """A message without a header has its newest marker's stamp. With none at all, each message counts as new."""
    if not hasattr(message, "header"):
        return max(map(stamp_of, getattr(message, "markers", ())), default=0.0) or time.monotonic()
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def write_time(stamp: Any, seconds: float) -> None:
    stamp.sec, stamp.nanosec = divmod(round(seconds * 1e9), 10**9)


def stamped(message: Any, seconds: float, frame: str) -> Any:
    write_time(message.header.stamp, seconds)
    message.header.frame_id = frame
    return message


def centre_of(pose: Any, vehicle: Vehicle) -> Pose:
    """From a geometry_msgs Pose of `base_link`."""
    q = pose.orientation
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)
    return Pose(pose.position.x, pose.position.y, yaw).compose(Pose(-vehicle.base_link))


def write_centre(pose: Any, centre: Pose, vehicle: Vehicle) -> None:
    """Into a geometry_msgs Pose of `base_link`."""
    base = centre.compose(Pose(vehicle.base_link))
    pose.position.x, pose.position.y = float(base.x), float(base.y)
    pose.orientation.z, pose.orientation.w = math.sin(base.yaw / 2), math.cos(base.yaw / 2)


def _read_scan(message: Any, stamp: float, lidar: Lidar, vehicle: Vehicle) -> Scan:
    # Some drivers leave `range_max` at 0, by which every beam would be free.
    range_max = message.range_max if message.range_min < message.range_max < math.inf else lidar.range_max
    layout = (message.angle_min, message.angle_increment, message.range_min, range_max)
    return Scan.from_sensor(stamp, message.ranges, *layout, lidar.mounting, lidar.upside_down)


def _write_scan(message: Any, scan: Scan, lidar: Lidar, vehicle: Vehicle) -> None:
    ranges, first = scan.ranges, wrap_angle(scan.angle_min - lidar.mounting.yaw)
    span = scan.angle_step * (len(ranges) - 1)
    if lidar.upside_down:
        ranges, first = ranges[::-1], wrap_angle(-first - span)
    message.header.frame_id = lidar.frame
    message.angle_min, message.angle_max, message.angle_increment = first, first + span, scan.angle_step
    message.range_min, message.range_max = float(scan.range_min), float(scan.range_max)
    message.scan_time = 1 / lidar.rate
    message.ranges = array.array("f", ranges.astype(np.float32).tobytes())


def _read_odometry(message: Any, stamp: float, sensor: Odometer, vehicle: Vehicle) -> Odometry:
    twist = message.twist.twist
    return Odometry(stamp, centre_of(message.pose.pose, vehicle), twist.linear.x, twist.angular.z)


def _write_odometry(message: Any, odometry: Odometry, sensor: Odometer, vehicle: Vehicle) -> None:
    message.header.frame_id, message.child_frame_id = vehicle.ros.frames.odom, vehicle.ros.frames.base
    write_centre(message.pose.pose, odometry.pose, vehicle)
    message.twist.twist.linear.x, message.twist.twist.angular.z = float(odometry.speed), float(odometry.yaw_rate)


def _read_pose(message: Any, stamp: float, sensor: PoseSensor, vehicle: Vehicle) -> PoseFix:
    if not hasattr(message.pose, "covariance"):
        return PoseFix(stamp, centre_of(message.pose, vehicle), sensor.noise)
    variance = max(message.pose.covariance[_VARIANCE_X], message.pose.covariance[_VARIANCE_Y])
    return PoseFix(stamp, centre_of(message.pose.pose, vehicle), math.sqrt(variance) if variance > 0 else sensor.noise)


def _write_pose(message: Any, fix: PoseFix, sensor: PoseSensor, vehicle: Vehicle) -> None:
    message.header.frame_id = vehicle.ros.frames.map
    write_centre(getattr(message.pose, "pose", message.pose), fix.pose, vehicle)
    if hasattr(message.pose, "covariance"):
        message.pose.covariance[[_VARIANCE_X, _VARIANCE_Y]] = fix.sigma**2


# By the sensor's kind. A reader takes (message, our stamp, sensor, vehicle), a writer (message to fill, reading, …).
READERS: dict[str, Callable[..., Reading]] = {
    "scan": _read_scan,
    "cloud": read_cloud,
    "odometry": _read_odometry,
    "pose": _read_pose,
    "objects": read_objects,
    "signs": read_objects,
    "camera": read_image,
}
WRITERS: dict[str, Callable[..., None]] = {
    "scan": _write_scan,
    "cloud": write_cloud,
    "odometry": _write_odometry,
    "pose": _write_pose,
    "objects": write_objects,
    "signs": write_objects,
    "camera": write_image,
}


def write_command(message: Any, command: Command, seconds: float, vehicle: Vehicle) -> None:
    if hasattr(message, "header"):
        stamped(message, seconds, vehicle.ros.frames.base)
    if vehicle.ros.command.type == ACKERMANN:
        message.drive.speed, message.drive.steering_angle = float(command.speed), float(command.steer)
    else:
        twist = getattr(message, "twist", message)
        twist.linear.x, twist.angular.z = float(command.speed), float(vehicle.turn_rate_of(command))


def read_command(message: Any, before: Command, vehicle: Vehicle) -> Command:
    """What a base makes of a message. A twist at rest says nothing of a steered wheel, which stays as `before`."""
    if vehicle.ros.command.type == ACKERMANN:
        return Command(message.drive.speed, message.drive.steering_angle)
    twist = getattr(message, "twist", message)
    speed, turn_rate = twist.linear.x, twist.angular.z
    if vehicle.differential:
        return Command(speed, turn_rate)
    return vehicle.command_for(speed, turn_rate / speed) if speed else Command(0.0, before.steer)
