import math

import numpy as np
import pytest
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from scipy.spatial.transform import Rotation

EPOCH = 1_700_000_000.0


class Bag:
    """Collects messages, and writes them as a bag of any kind. Times count from EPOCH."""

    def __init__(self, folder, kind, store):
        self.path = folder / ("drive.bag" if kind == "ros1" else "drive")
        self._kind, self._store, self._messages = kind, store, []

    def scan(self, time, ranges=(5.0,) * 8, *, topic="/scan", stamp=None, range_max=10.0):
        """The beams go once round, starting along the lidar's x axis."""
        step, header = math.tau / len(ranges), self._header(time if stamp is None else stamp, "laser")
        values = np.array(ranges, np.float32), np.zeros(0, np.float32)
        scan = self._new(
            "sensor_msgs/LaserScan", header, 0.0, math.tau - step, step, 0.0, 0.1, 0.05, range_max, *values
        )
        self._messages.append((time, topic, scan))

    def odometry(self, time, x, y=0.0, yaw=0.0, speed=0.0, *, topic="/odom", stamp=None):
        pose = self._new("geometry_msgs/Pose", self._new("geometry_msgs/Point", x, y, 0.0), self._turn(0, 0, yaw))
        twist = self._new("geometry_msgs/Twist", self._vector(speed, 0), self._vector(0, 0))
        odometry = self._new(
            "nav_msgs/Odometry",
            self._header(time if stamp is None else stamp, "odom"),
            "base_link",
            self._new("geometry_msgs/PoseWithCovariance", pose, np.zeros(36)),
            self._new("geometry_msgs/TwistWithCovariance", twist, np.zeros(36)),
        )
        self._messages.append((time, topic, odometry))

    def transform(self, parent, child, x=0.0, y=0.0, roll=0.0, pitch=0.0, yaw=0.0, *, time=0.0, topic="/tf_static"):
        transform = self._new("geometry_msgs/Transform", self._vector(x, y), self._turn(roll, pitch, yaw))
        stamped = self._new("geometry_msgs/TransformStamped", self._header(time, parent), child, transform)
        self._messages.append((time, topic, self._new("tf2_msgs/TFMessage", [stamped])))

    def drive(self, seconds=1.0, beams=8):
        """Straight along x at 1 m/s, with odometry at 20 Hz and scans between its readings at 10 Hz."""
        self.transform("base_link", "laser")
        for step in range(round(seconds * 20) + 1):
            self.odometry(step / 20, step / 20, speed=1.0)
        for step in range(round(seconds * 10)):
            self.scan(step / 10 + 0.02, [5.0] * beams)
        return self

    def write(self):
        if self._kind == "ros1":
            writer, serialize = rosbag1.Writer(self.path), self._store.serialize_ros1
        else:
            plugin = rosbag2.StoragePlugin[self._kind.upper()]
            writer, serialize = rosbag2.Writer(self.path, version=8, storage_plugin=plugin), self._store.serialize_cdr
        connections = {}
        with writer:
            for time, topic, message in sorted(self._messages, key=lambda each: each[0]):
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, message.__msgtype__, typestore=self._store)
                writer.write(connections[topic], round((EPOCH + time) * 1e9), serialize(message, message.__msgtype__))
        return self.path

    def _new(self, name, *fields):
        return self._store.types[name.replace("/", "/msg/")](*fields)

    def _header(self, time, frame):
        stamp = self._new("builtin_interfaces/Time", *divmod(round(EPOCH) * 10**9 + round(time * 1e9), 10**9))
        return self._new("std_msgs/Header", *((0, stamp, f"/{frame}") if self._kind == "ros1" else (stamp, frame)))

    def _vector(self, x, y):
        return self._new("geometry_msgs/Vector3", x, y, 0.0)

    def _turn(self, *angles):
        return self._new("geometry_msgs/Quaternion", *Rotation.from_euler("xyz", angles).as_quat())


@pytest.fixture(scope="session")
def stores():
    ros1 = get_typestore(Stores.ROS1_NOETIC)
    ros1.register(get_types_from_msg("geometry_msgs/TransformStamped[] transforms", "tf2_msgs/msg/TFMessage"))
    return ros1, get_typestore(Stores.ROS2_HUMBLE)


@pytest.fixture
def bag(request, tmp_path, stores):
    """An empty bag: sqlite3, or the kind that the test is indirectly parametrised with."""
    kind = getattr(request, "param", "sqlite3")
    return Bag(tmp_path, kind, stores[kind != "ros1"])
