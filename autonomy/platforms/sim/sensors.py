"""Simulated sensors. A new kind is a class with `measure`, and a line in `MODELS`."""

import math
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.kernel import kernel
from autonomy.core.objects import ObjectList
from autonomy.core.observation import Odometry, PoseFix, Reading
from autonomy.core.pose3 import Pose3
from autonomy.core.scan import Scan
from autonomy.core.sensors import Lidar, ObjectSensor, Odometer, PoseSensor
from autonomy.platforms.sim.camera import CameraModel
from autonomy.platforms.sim.cloud_model import CloudModel
from autonomy.platforms.sim.scene import Scene
from autonomy.platforms.sim.sign_sensor import SignModel
from autonomy.platforms.sim.state import State

_FULL_CIRCLE = 6.28  # rad; a field of view from here on has no ends, so its last beam is not its first again


class SensorModel(Protocol):
    def measure(self, stamp: float, state: State, scene: Scene) -> Reading:
        """The reading taken at `stamp`, when the vehicle was in `state`. Stamps only increase."""


class LidarModel:
    def __init__(self, sensor: Lidar, random: np.random.Generator) -> None:
        self._sensor, self._random = sensor, random
        view = sensor.field_of_view
        view, gaps = (math.tau, sensor.beams) if view >= _FULL_CIRCLE else (view, sensor.beams - 1)
        self._first, self._step = wrap_angle(sensor.mounting.yaw - view / 2), view / gaps
        angles = self._first + self._step * np.arange(sensor.beams)
        self._directions = frozen(np.column_stack((np.cos(angles), np.sin(angles))))
        self._place = Pose(sensor.mounting.x, sensor.mounting.y)
        _blur(np.ones(1), np.zeros(1), sensor.noise, sensor.range_min, sensor.range_max)

    def measure(self, stamp: float, state: State, scene: Scene) -> Scan:
        sensor = self._sensor
        if sensor.height:
            eye = Pose3.level(self._place, sensor.height)
            ranges = scene.ranges_at_height(stamp, state.pose, eye, self._directions, sensor.range_max)
        else:
            ranges = scene.ranges(stamp, state.pose.compose(self._place), self._directions, sensor.range_max)
        _blur(ranges, self._random.standard_normal(sensor.beams), sensor.noise, sensor.range_min, sensor.range_max)
        return Scan(stamp, ranges, self._first, self._step, sensor.range_min, sensor.range_max, self._place[:2])


@kernel
def _blur(ranges: Array, normals: Array, noise: float, nearest: float, furthest: float) -> None:
    for beam in range(len(ranges)):
        reading = ranges[beam] + noise * normals[beam]
        ranges[beam] = math.inf if reading >= furthest else -math.inf if reading <= nearest else reading


class OdometerModel:
    """Integrates the wheels' speed and a gyro from (0, 0, 0), and knows nothing of slip."""

    def __init__(self, sensor: Odometer, random: np.random.Generator) -> None:
        self._noise, self._random = sensor.gyro_noise, random
        self._scale = 1 + random.uniform(-sensor.scale_error, sensor.scale_error)
        self._bias = random.uniform(-sensor.gyro_bias, sensor.gyro_bias)
        self._pose = Pose()
        self._last: tuple[float, State] | None = None

    def measure(self, stamp: float, state: State, scene: Scene) -> Odometry:
        error = self._bias + self._noise * self._random.standard_normal()
        then, before = self._last or (stamp, state)
        turn = state.yaw - before.yaw + error * (stamp - then)
        self._pose, self._last = self._pose.advance((state.rolled - before.rolled) * self._scale, turn), (stamp, state)
        return Odometry(stamp, self._pose, state.speed * self._scale, state.yaw_rate + error)


class PoseModel:
    def __init__(self, sensor: PoseSensor, random: np.random.Generator) -> None:
        self._sensor, self._random = sensor, random

    def measure(self, stamp: float, state: State, scene: Scene) -> PoseFix:
        noise, (dx, dy, turn) = self._sensor.noise, self._random.standard_normal(3).tolist()
        yaw = wrap_angle(state.yaw + turn * self._sensor.yaw_noise)
        return PoseFix(stamp, Pose(state.x + dx * noise, state.y + dy * noise, yaw), noise)


class ObjectModel:
    """Lists the world's obstacles in range, and no walls. Nothing hides anything else."""

    def __init__(self, sensor: ObjectSensor, random: np.random.Generator) -> None:
        self._sensor, self._random = sensor, random

    def measure(self, stamp: float, state: State, scene: Scene) -> ObjectList:
        sensor, obstacles = self._sensor, scene.discs_at(stamp)
        discs = np.array([(each.x, each.y, each.radius) for each in obstacles]).reshape(-1, 3)
        discs[:, :2] = state.pose.to_local(discs[:, :2])
        seen = sensor.covers(discs[:, :2], discs[:, 2]) & (self._random.random(len(discs)) >= sensor.missed)
        discs[:, :2] += sensor.noise * self._random.standard_normal((len(discs), 2))
        return ObjectList(stamp, discs[seen], tuple(obstacles[index].kind for index in np.flatnonzero(seen)))


MODELS: dict[str, Callable[[Any, np.random.Generator], SensorModel]] = {
    "scan": LidarModel,
    "cloud": CloudModel,
    "odometry": OdometerModel,
    "pose": PoseModel,
    "objects": ObjectModel,
    "signs": SignModel,
    "camera": CameraModel,
}
