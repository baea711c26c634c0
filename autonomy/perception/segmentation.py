"""A vehicle's clouds, merged and told apart into ground and obstacles."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.cloud import Cloud
from autonomy.core.geometry import Pose
from autonomy.core.observation import Observation
from autonomy.core.vehicle import Vehicle
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.perception.ground import Ground, Tuning, estimate

SKIN = 0.1  # m round the footprint in which a hit is the vehicle's own: mirrors, and the lidar's noise
HEADROOM = 0.2  # m above the roof in which a thing is still in the way
STALE = 0.4  # s beyond the lidars' own timeout, after which a result says too little of the present
_SECONDS, _SECONDS_A_POINT = 0.01, 5e-7  # that a job takes, generously


class Turn(NamedTuple):
    """Where a lidar was, and which of the merged points are its own."""

    x: float
    y: float
    z: float
    first: int
    end: int


@dataclass(frozen=True, eq=False)
class Segmented:
    """All is in the vehicle's frame at `stamp`. `points` (n, 4) are x, y, z and intensity.

    `heights` are above the ground. A point that is neither ground nor obstacle is overhead or out of reach.
    """

    stamp: float
    points: Array
    heights: Array
    is_ground: Array
    is_obstacle: Array
    ground: Ground
    turns: tuple[Turn, ...]

    @property
    def obstacles(self) -> Array:
        """(n, 3): x, y, and the height above the ground."""
        return np.column_stack((self.points[self.is_obstacle, :2], self.heights[self.is_obstacle]))


def are_outside(points: Array, vehicle: Vehicle) -> Array:
    """Which of `points`, in the vehicle's frame, are not hits on the vehicle itself."""
    return (np.abs(points[:, 0]) > vehicle.length / 2 + SKIN) | (np.abs(points[:, 1]) > vehicle.width / 2 + SKIN)


def merged(clouds: Sequence[Cloud], poses: Sequence[Pose], vehicle: Vehicle) -> tuple[Array, tuple[Turn, ...]]:
    """The points (n, 4) of all, without hits on the vehicle. `poses` say where it was at each, in the frame wanted."""
    parts, turns, count = [], [], 0
    for cloud, pose in zip(clouds, poses, strict=True):
        points = cloud.points.compress(are_outside(cloud.points, vehicle), axis=0)
        if any(pose):
            points[:, :2] = pose.to_world(points[:, :2])
        eye = pose.compose(cloud.mounting.planar)
        turns.append(Turn(eye.x, eye.y, cloud.mounting.z, count, count := count + len(points)))
        parts.append(points)
    return np.concatenate(parts), tuple(turns)


def segment(
    clouds: Sequence[Cloud], poses: Sequence[Pose], vehicle: Vehicle, tuning: Tuning, last: Ground | None = None
) -> Segmented:
    """At the time of the newest. `poses` are the vehicle's at each cloud, by odometry."""
    stamp, pose = max(zip((cloud.stamp for cloud in clouds), poses, strict=True))
    points, turns = merged(clouds, [each.relative_to(pose) for each in poses], vehicle)
    ground, heights, is_ground = estimate(points, pose, (vehicle.length, vehicle.width), tuning, last)
    roof = vehicle.height or max(turn.z for turn in turns)
    in_reach = points[:, 0] ** 2 + points[:, 1] ** 2 < tuning.reach**2
    is_obstacle = (heights >= tuning.step) & (heights < roof + HEADROOM) & in_reach
    points, heights, is_ground, is_obstacle = (frozen(a, a.dtype) for a in (points, heights, is_ground, is_obstacle))
    return Segmented(stamp, points, heights, is_ground, is_obstacle, ground, turns)


def seconds_for(points: int) -> float:
    """The latency of a job on that many points."""
    return _SECONDS + _SECONDS_A_POINT * points


def blank(vehicle: Vehicle, tuning: Tuning) -> Segmented:
    """That of a single point. Making it compiles the kernels."""
    cloud = Cloud(0.0, np.array([(vehicle.length + 1, 0.0, 0.0, 0.0)]))
    first = segment([cloud], [Pose()], vehicle, tuning)
    first.ground.under(first.points)
    return segment([cloud], [Pose()], vehicle, tuning, first.ground)


def patience(vehicle: Vehicle) -> float:
    """How old a result may be, s."""
    return STALE + max(each.timeout + each.delay for each in vehicle.sensors.values() if each.kind == "cloud")


class Segmenter:
    """Starts a job whenever every lidar has a new cloud. `start_job` is a leaf's."""

    def __init__(self, vehicle: Vehicle, tuning: Tuning, start_job: Callable[..., Any]) -> None:
        self._vehicle, self._tuning, self._start_job = vehicle, tuning, start_job
        self._stamps = {name: -math.inf for name, sensor in vehicle.sensors.items() if sensor.kind == "cloud"}
        self._reckoning, self._patience = DeadReckoning(vehicle), patience(vehicle)
        self._job: Any = None
        self._newest: Segmented | None = None
        blank(vehicle, tuning)

    def update(self, observation: Observation) -> Segmented | None:
        """The newest result, unless it is stale."""
        if odometry := observation.odometry:
            self._reckoning.update(odometry)
        if self._job and self._job.done:
            self._newest, self._job = self._job.result, None
        if self._newest and observation.time - self._newest.stamp > self._patience:
            self._newest = None
        readings = {name: observation.sensors.get(name) for name in self._stamps}
        new = {
            name: each
            for name, each in readings.items()
            if isinstance(each, Cloud) and each.valid and each.stamp != self._stamps[name]
        }
        if self._job is None and len(new) == len(readings):
            self._stamps, clouds = {name: each.stamp for name, each in new.items()}, list(new.values())
            poses = [self._reckoning.pose_at(cloud.stamp) for cloud in clouds]
            last, latency = self._newest and self._newest.ground, seconds_for(sum(len(c.points) for c in clouds))
            self._job = self._start_job(segment, clouds, poses, self._vehicle, self._tuning, last, latency=latency)
        return self._newest
