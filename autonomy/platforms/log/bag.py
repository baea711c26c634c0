"""ROS 2 bags (sqlite3 and MCAP) and ROS 1 bags, through the rosbags library."""

import math
from array import array
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from autonomy.core.errors import InputError, Place
from autonomy.core.geometry import Pose
from autonomy.platforms.log.no_return import NoReturn
from autonomy.platforms.log.source import LogOptions, Mounting, RawScan, Source
from autonomy.platforms.log.timing import Series, odometry_at
from autonomy.platforms.log.transforms import Transforms, frame_name, planar

SUFFIXES = (".bag", ".db3", ".mcap")
_SCAN, _ODOMETRY = "sensor_msgs/msg/LaserScan", "nav_msgs/msg/Odometry"
_TRANSFORMS = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
_BASE_FRAMES = ("base_link", "base_footprint")
_STEEPEST_TILT = math.radians(30)


def is_bag(path: FilePath) -> bool:
    return path.suffix in SUFFIXES or path.name == "metadata.yaml" or path.is_dir()


def read_bag(path: FilePath, options: LogOptions, preferred: Collection[str] = ()) -> Source:
    """One lidar and its odometry. Of several topics, one named in `preferred` or plainly `/scan` or `/odom` wins."""
    place = Place(path)
    with _opened(path) as reader:
        types = {each.topic: each.msgtype for each in reader.connections if each.msgcount}
        scan_topic = _choose(types, (_SCAN,), options.scan_topic, [*preferred, "scan"], "scan_topic", place)
        if scan_topic is None:
            cause = f"the bag has no LaserScan message; its topics are {', '.join(sorted(types)) or 'none'}"
            raise InputError.at(place, cause, "Record the lidar's topic.")
        kinds = (_ODOMETRY, *_TRANSFORMS) if options.odom_topic else (_ODOMETRY,)
        odom_topic = _choose(types, kinds, options.odom_topic, [*preferred, "odom"], "odom_topic", place)
        survey = _Survey(scan_topic, odom_topic if odom_topic and types[odom_topic] == _ODOMETRY else None)
        topics = {scan_topic, odom_topic, *(topic for topic, kind in types.items() if kind in _TRANSFORMS)}
        for topic, arrival, message in _messages(reader, topics):
            survey.add(topic, arrival, message)
        format_name = "ROS 2 bag" if reader.is2 else "ROS 1 bag"
        if not survey.scans:
            raise InputError.at(place, f"no message on `{scan_topic}` can be read", "Run `ros2 bag reindex` on it.")
        base, odometry = survey.odometry(place)
        mounting = None if options.mounting else _mounting(survey.transforms, base, survey.lidar_frame, place)

    def scans() -> Iterator[RawScan]:
        with _opened(path) as reader:
            yield from (_raw(message) for _, _, message in _messages(reader, {scan_topic}))

    arrivals, stamps = np.array(survey.scans).reshape(-1, 2).T
    if len(stamps) > 1 and not np.ptp(stamps):  # some drivers leave the stamp at zero
        stamps = arrivals
    rows, ages = odometry_at(odometry, arrivals, stamps)
    twists = rows[:, 3:] if odometry.values[:, 3:].any() else None
    return Source(
        format=format_name,
        scan_topic=scan_topic,
        odom_topic=odom_topic or "/tf",
        stamps=stamps,
        poses=rows[:, :3],
        mounting=mounting,
        scans=scans,
        no_return=survey.no_return.range_max,
        twists=twists,
        odometry_ages=ages,
    )


def topics_in(path: FilePath) -> dict[str, str]:
    """The type of each topic that has messages."""
    with _opened(path) as reader:
        return {each.topic: each.msgtype for each in reader.connections if each.msgcount}


def read_topic(path: FilePath, kinds: tuple[str, ...], wanted: str | None, option: str) -> Iterator[tuple[float, Any]]:
    """The stamps and messages of the bag's one topic of these types, or of `wanted`, which `option` names."""
    with _opened(path) as reader:
        types = {each.topic: each.msgtype for each in reader.connections if each.msgcount}
        topic = _choose(types, kinds, wanted, [], option, Place(path))
        if topic is None:
            raise InputError.at(Place(path), f"the bag has no {' or '.join(kinds)}", "Record such a topic.")
        for _, arrival, message in _messages(reader, [topic]):
            yield _stamp(message) or arrival, message


class _Survey:
    """The first pass over a bag, which keeps everything but the ranges."""

    def __init__(self, scan_topic: str, odom_topic: str | None) -> None:
        self._scan_topic, self._odom_topic = scan_topic, odom_topic
        self._motions: dict[tuple[str, str], array[float]] = defaultdict(lambda: array("d"))
        self.scans = array("d")
        self.lidar_frame = ""
        self.transforms, self.no_return = Transforms(), NoReturn()

    def add(self, topic: str, arrival: float, message: Any) -> None:
        if topic == self._scan_topic:
            self.scans.extend((arrival, _stamp(message)))
            self.lidar_frame = frame_name(message.header.frame_id)
            if _raw(message).range_max is None:
                self.no_return.add(message.ranges)
        elif topic == self._odom_topic:
            pose, twist = planar(message.pose.pose.position, message.pose.pose.orientation), message.twist.twist
            link = frame_name(message.header.frame_id), frame_name(message.child_frame_id) or _BASE_FRAMES[0]
            self._move(link, arrival, _stamp(message), *pose, twist.linear.x, twist.angular.z)
        else:
            for stamped in message.transforms:
                link = self.transforms.add(stamped)
                if self._odom_topic is None and not topic.endswith("static"):
                    pose = planar(stamped.transform.translation, stamped.transform.rotation)
                    self._move(link, arrival, _stamp(stamped), *pose, 0.0, 0.0)

    def odometry(self, place: Place) -> tuple[str, Series]:
        """The frame that odometry follows, and its poses."""
        links = [link for link in self._motions if self._odom_topic or "odom" in link[0]]
        carriers = list(self.transforms.ancestry(self.lidar_frame))
        links = (
            [link for link in links if link[1] in carriers]
            or [link for link in links if link[1] in _BASE_FRAMES][:1]
            or links
        )
        if not links:
            cause = "the bag has no odometry: no usable Odometry message, and no transform from an `odom` frame"
            raise InputError.at(place, cause, "Record the base's odometry topic, or /tf.")
        if len(links) > 1 and links[0][1] not in carriers:
            cause = f"odometry moves {' and '.join(link[1] for link in links)}, and none carries `{self.lidar_frame}`"
            raise InputError.at(place, cause, "Record /tf_static too, or choose a topic with `odom_topic`.")
        link = min(links, key=lambda link: carriers.index(link[1])) if len(links) > 1 else links[0]
        rows = np.array(self._motions[link]).reshape(-1, 7)
        return link[1], Series(rows[:, 0], rows[:, 1], rows[:, 2:])

    def _move(self, link: tuple[str, str], *row: float) -> None:
        if math.isfinite(sum(row)):
            self._motions[link].extend(row)


@contextmanager
def _opened(path: FilePath) -> Iterator[Any]:
    from rosbags.highlevel import AnyReader
    from rosbags.typesys import Stores, get_typestore

    parts = _parts(path)
    try:
        with AnyReader(parts, default_typestore=get_typestore(Stores.ROS2_HUMBLE)) as reader:
            yield reader
    except InputError:
        raise
    except Exception as error:  # a damaged bag fails in whichever of sqlite, zstd, struct or rosbags meets it first
        remedy = (
            "If its recording was cut short, repair it with `ros2 bag reindex`, `mcap recover` or `rosbag reindex`."
        )
        raise InputError.at(Place(path), f"the bag cannot be read ({str(error).rstrip('.')})", remedy) from None


def _parts(path: FilePath) -> list[FilePath]:
    if path.name == "metadata.yaml":
        return [path.parent]
    if not path.is_dir() or (path / "metadata.yaml").is_file():
        return [path]
    # A recorder that is killed leaves its data without the metadata.
    if parts := sorted(file for file in path.iterdir() if file.suffix in SUFFIXES[1:]):
        return parts
    inner = [
        file.name for file in sorted(path.iterdir()) if file.suffix == ".bag" or (file / "metadata.yaml").is_file()
    ]
    remedy = f"Did you mean `{inner[0]}` in it?" if inner else "Give the folder with metadata.yaml, or a bag's file."
    raise InputError.at(Place(path), "this folder is not a bag", remedy)


def _messages(reader: Any, topics: Collection[str | None]) -> Iterator[tuple[str, float, Any]]:
    for connection, arrival, data in reader.messages([each for each in reader.connections if each.topic in topics]):
        yield connection.topic, arrival / 1e9, reader.deserialize(data, connection.msgtype)


def _choose(
    types: dict[str, str], kinds: tuple[str, ...], wanted: str | None, usual: list[str], option: str, place: Place
) -> str | None:
    topics = {topic.lstrip("/"): topic for topic, kind in sorted(types.items()) if kind in kinds}
    name, listed = kinds[0].rpartition("/")[2], ", ".join(topics.values())
    for each in [wanted] if wanted else usual:
        if each.lstrip("/") in topics:
            return topics[each.lstrip("/")]
    if wanted:
        remedy = f"Use one of: {listed}." if topics else f"It has no {name} topic at all."
        raise InputError.at(place, f"the bag has no {name} message on `{wanted}`", remedy)
    if len(topics) > 1:
        remedy = f"Choose one with `{option}` (--{option.replace('_', '-')} on the command line)."
        raise InputError.at(place, f"the bag has several {name} topics: {listed}", remedy)
    return next(iter(topics.values()), None)


def _stamp(message: Any) -> float:
    return float(message.header.stamp.sec + message.header.stamp.nanosec / 1e9)


def _raw(message: Any) -> RawScan:
    range_max = message.range_max if 0 < message.range_max < math.inf else None
    range_min = message.range_min if 0 < message.range_min < math.inf else 0.0
    return RawScan(message.ranges, message.angle_min, message.angle_increment, range_min, range_max)


def _mounting(transforms: Transforms, base: str, lidar: str, place: Place) -> Mounting | None:
    matrix = transforms.between(base, lidar)
    if matrix is None:
        return None
    if abs(matrix[2, 2]) < math.cos(_STEEPEST_TILT):
        cause = f"`{lidar}` is tilted by {math.degrees(math.acos(abs(matrix[2, 2]))):.0f}° against `{base}`"
        raise InputError.at(place, cause, "Choose a level lidar with `scan_topic`, or give its `mounting`.")
    pose = Pose(float(matrix[0, 3]), float(matrix[1, 3]), math.atan2(matrix[1, 0], matrix[0, 0]))
    return Mounting(pose, bool(matrix[2, 2] < 0))
