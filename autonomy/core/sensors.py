"""The sensors that a vehicle file lists: what the runtime expects of each, and how the simulator imitates it."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.lens import Lens
from autonomy.core.pose3 import Pose3
from autonomy.core.settings import Settings

SILENT_PERIODS = 2.5
SHORTEST_TIMEOUT = 0.1
MOST_PIXELS = 4096 * 4096
COMPRESSED_IMAGE = "sensor_msgs/msg/CompressedImage"
MARKER_ARRAY, POSE_ARRAY = "visualization_msgs/msg/MarkerArray", "geometry_msgs/msg/PoseArray"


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

    @property
    def required(self) -> bool:
        """Whether the guard stops the vehicle, and leaves wait, while it is stale."""
        return True


class ScanFilter(Settings):
    """What to take out of each scan before the tree and the guard see it. Recordings keep the whole scan."""

    range_min: NonNegativeFloat = 0.0
    """Nearer hits are unknown, m."""
    range_max: PositiveFloat | None = None
    """The lidar is believed this far, m."""
    aperture: Annotated[float, Field(gt=0, le=6.3)] = math.tau
    """Beams outside this angle, centred on the lidar's x axis, are unknown, rad."""
    outline: bool = True
    """Hits inside the footprint are the vehicle's own body, and unknown."""

    @model_validator(mode="after")
    def _leaves_something(self) -> "ScanFilter":
        if self.range_max is not None and self.range_max <= self.range_min:
            raise ValueError("`range_max` must be beyond `range_min`")
        return self


class Lidar(Sensor):
    kind: Literal["scan"]
    type: Literal["sensor_msgs/msg/LaserScan"] = "sensor_msgs/msg/LaserScan"
    frame: str = "laser"
    mounting: Pose = Pose()
    """x, y and yaw, from the footprint's centre."""
    height: NonNegativeFloat = 0.0
    """Of its plane above the ground, m. It misses what is lower, and meets a ramp. With 0 it does neither."""
    upside_down: bool = False
    beams: Annotated[int, Field(ge=2, le=100_000)] = 360
    field_of_view: Annotated[float, Field(gt=0, le=6.3)] = math.tau
    """Radians, centred on the lidar's x axis."""
    range_min: NonNegativeFloat = 0.0
    range_max: PositiveFloat = 30.0
    noise: NonNegativeFloat = 0.0
    """Standard deviation of a range, m."""
    filter: ScanFilter | None = None


class CloudSensor(Sensor):
    """A 3D lidar. The defaults are those of a Velodyne VLP-16 at 10 Hz."""

    kind: Literal["cloud"]
    type: Literal["sensor_msgs/msg/PointCloud2"] = "sensor_msgs/msg/PointCloud2"
    frame: str = "velodyne"
    mounting: Pose3
    """x, y and z from the ground below the footprint's centre, then roll, pitch (nose down) and yaw."""
    rings: Annotated[int, Field(ge=2, le=256)] = 16
    elevation: tuple[float, float] = (-math.radians(15), math.radians(15))
    """Of the lowest ring and of the highest, rad."""
    beams: Annotated[int, Field(ge=16, le=8192)] = 1800
    """Of one ring, all round."""
    range_min: NonNegativeFloat = 0.4
    range_max: Annotated[float, Field(gt=0, le=1000)] = 100.0
    noise: NonNegativeFloat = 0.0
    """Standard deviation of a range, m."""
    mounting_error: Pose3 = Pose3(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    """The simulator adds this to `mounting` for where the lidar truly is."""

    @model_validator(mode="after")
    def _can_see(self) -> "CloudSensor":
        if not -math.pi / 2 < self.elevation[0] < self.elevation[1] < math.pi / 2:
            raise ValueError("`elevation` is the lowest ring's angle and then the highest's, in radians")
        if max(map(abs, self.mounting[3:])) > math.tau:
            raise ValueError("the angles of `mounting` are in radians")
        if self.mounting.z <= 0:
            raise ValueError("z of `mounting` is the lidar's height above the ground, so more than 0")
        if self.range_max <= self.range_min:
            raise ValueError("`range_max` must be beyond `range_min`")
        return self

    @property
    def directions(self) -> Array:
        """Each beam's unit vector in the lidar's own frame, (beams, rings, 3), counter-clockwise from its x axis."""
        around = np.arange(self.beams)[:, None] * math.tau / self.beams
        up = np.linspace(*self.elevation, self.rings)
        return np.stack(np.broadcast_arrays(np.cos(around) * np.cos(up), np.sin(around) * np.cos(up), np.sin(up)), -1)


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


class ObjectFields(Settings):
    """Where a message of any type keeps its objects. A field is written with dots, as in `pose.position.x`."""

    objects: str
    """The list of objects. The other fields are those of one of its items."""
    x: str
    y: str
    radius: str = ""
    length: str = ""
    """With `width`, in place of `radius`: the disc goes round the box."""
    width: str = ""
    kind: str = ""
    """What the object is."""


class ObjectSensor(Sensor):
    """A perception system that lists what it sees."""

    kind: Literal["objects"]
    type: Annotated[str, Field(pattern=r"^\w+/msg/\w+$")] = MARKER_ARRAY
    """A MarkerArray, a PoseArray, or with `fields` any other type."""
    fields: ObjectFields | None = None
    frame: str = "base_link"
    """The frame of messages that name none. Those that do may name the map's, the base's, or this one."""
    mounting: Pose = Pose()
    """Where the sensor lies, and `frame` unless it is the map's or the base's: x, y and yaw from the centre."""
    radius: PositiveFloat = 0.5
    """Of an object whose message gives no size, m."""
    range_max: PositiveFloat = 50.0
    field_of_view: Annotated[float, Field(gt=0, le=6.3)] = math.tau
    """Radians, centred on the sensor's x axis."""
    noise: NonNegativeFloat = 0.0
    """Standard deviation of an object's place, m."""
    missed: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The share of detections that the simulator leaves out."""

    @model_validator(mode="after")
    def _can_be_read(self) -> "ObjectSensor":
        if (self.fields is None) != (self.type in (MARKER_ARRAY, POSE_ARRAY)):
            raise ValueError("a MarkerArray or a PoseArray takes no `fields`, and any other `type` needs them")
        return self

    def covers(self, points: Array, radii: Array | float = 0.0) -> Array:
        """Whether it sees each of `points` (n, 2), given in the vehicle's frame."""
        x, y = self.mounting.to_local(points).T
        return (np.hypot(x, y) - radii <= self.range_max) & (np.abs(np.arctan2(y, x)) <= self.field_of_view / 2)


class SignSensor(ObjectSensor):
    """A perception system that lists signs and road markings, which are no obstacles.

    Each one's class is its name, followed by its number if it has one: `stop`, `speed_zone 30`, `zebra`.
    """

    kind: Literal["signs"]  # type: ignore[assignment]


class Camera(Sensor):
    kind: Literal["camera"]
    type: Literal["sensor_msgs/msg/Image", "sensor_msgs/msg/CompressedImage"] = "sensor_msgs/msg/Image"
    info_topic: str | None = None
    """A CameraInfo topic, whose calibration takes the place of the one given here."""
    frame: str = "camera"
    mounting: Pose3
    """x, y, z, roll, pitch and yaw. With no angles it looks ahead, and a positive pitch looks down."""
    size: tuple[Annotated[int, Field(ge=16, le=4096)], Annotated[int, Field(ge=16, le=4096)]] = (640, 480)
    """Width and height in pixels."""
    intrinsics: tuple[PositiveFloat, PositiveFloat, float, float] | None = None
    """fx, fy, cx and cy, in pixels."""
    field_of_view: Annotated[float, Field(gt=0, lt=3)] = 1.2
    """Radians from side to side, for a camera without `intrinsics`."""
    distortion: Annotated[tuple[float, ...], Field(max_length=8)] = ()
    """k1, k2, p1, p2, k3, k4, k5, k6 as in CameraInfo, or the first of them; for a `fisheye`, k1 to k4."""
    fisheye: bool = False
    """Whether `distortion` is of the equidistant model."""
    optional: bool = True
    """Whether the guard lets the vehicle go on while it is silent or blinded. The leaves that use it then decide."""
    colour: bool = True
    """Whether the simulator gives RGB or grey."""
    noise: NonNegativeFloat = 0.0
    """Standard deviation of a pixel, in grey levels of 255."""

    @model_validator(mode="after")
    def _has_a_lens(self) -> "Camera":
        if (self.fisheye or any(self.distortion)) and self.intrinsics is None:
            raise ValueError("`distortion` and `fisheye` need the `intrinsics` that were calibrated with them")
        if self.fisheye and len(self.distortion) > 4:
            raise ValueError("a `fisheye` has four numbers of `distortion`")
        if self.intrinsics and not all(0 < at < size for at, size in zip(self.intrinsics[2:], self.size, strict=True)):
            raise ValueError("`intrinsics` are fx, fy, cx and cy, and cx and cy must lie within `size`")
        if self.mounting.z <= 0 or abs(self.mounting.pitch) > math.pi:
            raise ValueError("`mounting` needs a z above the ground, and its angles in radians")
        return self

    @property
    def required(self) -> bool:
        return not self.optional

    @property
    def lens(self) -> Lens:
        if self.intrinsics is None:
            return Lens.spanning(*self.size, self.field_of_view)
        return Lens(*self.size, *self.intrinsics, self.distortion, self.fisheye)


AnySensor = Annotated[
    Lidar | CloudSensor | Odometer | PoseSensor | ObjectSensor | SignSensor | Camera, Field(discriminator="kind")
]
