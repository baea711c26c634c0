"""Scans, grids, poses, paths and transforms as ROS 2 messages in CDR, which Foxglove shows as they are.

Each function returns a message in parts. Where there is a bulk array it is part 1, so that a tick's record can
point at those bytes and need not hold them again.
"""

import math
import struct
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.cloud import Cloud
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.image import Image
from autonomy.core.lens import Lens
from autonomy.core.scan import Scan
from autonomy.core.sensors import COMPRESSED_IMAGE
from autonomy.formats import point_cloud2
from autonomy.recording.container import Schema

LASER_SCAN = "sensor_msgs/msg/LaserScan"
OCCUPANCY_GRID = "nav_msgs/msg/OccupancyGrid"
PATH = "nav_msgs/msg/Path"
POINT_CLOUD = point_cloud2.TYPE
IMAGE = "sensor_msgs/msg/Image"
CAMERA_INFO = "sensor_msgs/msg/CameraInfo"
POSE = "geometry_msgs/msg/PoseStamped"
TRANSFORMS = "tf2_msgs/msg/TFMessage"
BYTES = Schema("autonomy/msg/Bytes", "ros2msg", "uint8[] data\n", "cdr")

_LITTLE_ENDIAN = b"\0\1\0\0"  # opens every message; alignment counts from after it
_COUNT = struct.Struct("<I")
_STAMP = struct.Struct("<iI")
_POSE = struct.Struct("<7d")
_NANOSECONDS = 10**9
_PATH_STEPS = 1024  # a metre. Rounded to these, most bytes of a float64 are zeros, which compress


@cache
def schemas() -> dict[str, Schema]:
    from rosbags.typesys import Stores, get_typestore

    store = get_typestore(Stores.ROS2_HUMBLE)
    names = (IMAGE, COMPRESSED_IMAGE, CAMERA_INFO, LASER_SCAN, OCCUPANCY_GRID, PATH, POINT_CLOUD, POSE, TRANSFORMS)
    return {name: Schema(name, "ros2msg", store.generate_msgdef(name, ros_version=2)[0], "cdr") for name in names}


def raw_bytes(data: Any, length: int) -> tuple[Any, ...]:
    return _LITTLE_ENDIAN + _COUNT.pack(length), data


def laser_scan(nanoseconds: int, frame: str, scan: Scan) -> tuple[Any, ...]:
    count = len(scan.ranges)
    last = scan.angle_min + scan.angle_step * (count - 1)
    # Not `struct`, which refuses a `range_max` that is too large for a float32.
    layout = np.array((scan.angle_min, last, scan.angle_step, 0, 0, scan.range_min, min(scan.range_max, 1e38)), "<f4")
    head = _LITTLE_ENDIAN + _header(nanoseconds, frame) + layout.tobytes() + _COUNT.pack(count)
    return head, scan.ranges, _COUNT.pack(0)


def point_cloud(nanoseconds: int, frame: str, cloud: Cloud) -> tuple[Any, ...]:
    count, size = len(cloud.points), cloud.points.nbytes
    head = _header(nanoseconds, frame) + struct.pack("<3I", 1, count, len(point_cloud2.FIELDS))
    for number, name in enumerate(point_cloud2.FIELDS):
        head += _string(name) + struct.pack("<IB3xI", 4 * number, point_cloud2.FLOAT32, 1)
    head += struct.pack("<?3x3I", False, point_cloud2.POINT_STEP, size, size)
    return _LITTLE_ENDIAN + head, cloud.points.tobytes(), struct.pack("?", cloud.valid)


def occupancy_grid(nanoseconds: int, frame: str, grid: Grid) -> tuple[Any, ...]:
    rows, columns = grid.cells.shape
    info = _header(nanoseconds, frame) + _stamp(nanoseconds) + struct.pack("<fII", grid.resolution, columns, rows)
    return _LITTLE_ENDIAN + _aligned(info) + _pose(grid.origin) + _COUNT.pack(grid.cells.size), grid.cells


def image(nanoseconds: int, frame: str, picture: Image) -> tuple[Any, ...]:
    """A CompressedImage if that is what it came as, and else an Image."""
    data, head = picture.data, _LITTLE_ENDIAN + _header(nanoseconds, frame)
    if picture.compressed:
        return head + _string("png" if data[1:4].tobytes() == b"PNG" else "jpeg") + _COUNT.pack(data.size), data
    # Both names leave room for `is_bigendian`, which is 0, in their padding.
    encoding = _string("rgb8" if data.ndim == 3 else "mono8")
    layout = struct.pack("<II", *data.shape[:2]) + encoding + struct.pack("<II", math.prod(data.shape[1:]), data.size)
    return head + layout, data


def camera_info(nanoseconds: int, frame: str, lens: Lens) -> tuple[Any, ...]:
    model, distortion, *matrices = lens.as_info()
    body = _header(nanoseconds, frame) + struct.pack("<II", lens.height, lens.width) + _string(model)
    numbers = np.concatenate((distortion, *matrices)).astype("<f8").tobytes()
    return (_LITTLE_ENDIAN + _aligned(body + _COUNT.pack(len(distortion))) + numbers + bytes(25),)  # no binning or crop


def pose_stamped(nanoseconds: int, frame: str, pose: Pose) -> tuple[Any, ...]:
    return (_LITTLE_ENDIAN + _aligned(_header(nanoseconds, frame)) + _pose(pose),)


def path(nanoseconds: int, frame: str, points: Array) -> tuple[Any, ...]:
    """Through two or more points, each heading for the next."""
    steps = np.diff(points, axis=0)
    half_yaws = np.arctan2(steps[:, 1], steps[:, 0]) / 2
    header = _header(nanoseconds, frame)
    between = _aligned(header)
    rows = np.zeros(len(points), [("header", f"S{len(between)}"), ("pose", "<f8", 7)])
    poses = rows["pose"]
    rows["header"], poses[:, :2] = between, points
    poses[:-1, 5], poses[:-1, 6] = np.sin(half_yaws), np.cos(half_yaws)
    poses[-1, 5:] = poses[-2, 5:]
    poses[:] = np.rint(poses * _PATH_STEPS) / _PATH_STEPS
    # The first pose's header is padded differently from the others.
    head = _LITTLE_ENDIAN + _aligned(header + _COUNT.pack(len(points)) + header)
    return (head + rows.tobytes()[len(between) :],)


def transforms(nanoseconds: int, links: Iterable[tuple[str, str, Pose]]) -> tuple[Any, ...]:
    """Each link is a parent frame, its child, and the child's pose in the parent."""
    links = list(links)
    body = _COUNT.pack(len(links))
    for parent, child, pose in links:
        body = _aligned(body + _header(nanoseconds, parent) + _string(child)) + _pose(pose)
    return (_LITTLE_ENDIAN + body,)


def _stamp(nanoseconds: int) -> bytes:
    return _STAMP.pack(*divmod(nanoseconds, _NANOSECONDS))


@lru_cache(maxsize=8)
def _header(nanoseconds: int, frame: str) -> bytes:
    return _stamp(nanoseconds) + _string(frame)


@cache
def _string(text: str) -> bytes:
    """With the padding that whatever follows it here needs."""
    data = text.encode() + b"\0"
    return _COUNT.pack(len(data)) + data + bytes(-len(data) % 4)


def _aligned(data: bytes) -> bytes:
    return data + bytes(-len(data) % 8)


def _pose(pose: Pose) -> bytes:
    half_yaw = pose.yaw / 2 if math.isfinite(pose.yaw) else math.nan
    return _POSE.pack(pose.x, pose.y, 0.0, 0.0, 0.0, math.sin(half_yaw), math.cos(half_yaw))
