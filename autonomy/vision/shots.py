"""From the cameras' newest images to those that are worth a look, each with its odometry."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from autonomy.core.geometry import Pose
from autonomy.core.image import Image
from autonomy.core.pose3 import Pose3
from autonomy.core.vehicle import Vehicle
from autonomy.localization.dead_reckoning import DeadReckoning

_NOTICED = 0.02  # m and rad of motion that any picture shows
_SECONDS_A_SHOT, _SECONDS_A_PIXEL = 0.01, 8e-8
_SPACINGS_A_LENGTH, _LEAST_SPACING = 4, 0.1  # m


class Shot(NamedTuple):
    """An image, with the vehicle's pose by odometry when it was taken, and on the map if that is known."""

    camera: str
    image: Image
    odometry: Pose
    pose: Pose | None = None

    @property
    def seconds(self) -> float:
        """No less than it takes to track its corners, or to place it."""
        return _SECONDS_A_SHOT + _SECONDS_A_PIXEL * self.image.lens.width * self.image.lens.height


class Shutter:
    def __init__(self, reckoning: DeadReckoning) -> None:
        self._reckoning = reckoning
        self._last: dict[str, Shot] = {}

    def take(self, images: Mapping[str, Image]) -> list[Shot]:
        """Those not taken before, oldest first. A camera that repeats its picture while the vehicle moves has hung."""
        shots = []
        for name, image in sorted(images.items(), key=lambda each: each[1].stamp):
            last = self._last.get(name)
            if last and last.image.stamp == image.stamp:
                continue
            shot = Shot(name, image, self._reckoning.pose_at(image.stamp))
            if last and np.array_equal(last.image.data, image.data):
                self._last[name] = last._replace(image=image)
                if max(map(abs, shot.odometry.relative_to(last.odometry))) > _NOTICED:
                    continue
            else:
                self._last[name] = shot
            shots.append(shot)
        return shots


def mountings_of(vehicle: Vehicle) -> dict[str, Pose3]:
    return {name: sensor.mounting for name, sensor in vehicle.sensors.items() if sensor.kind == "camera"}


def spacing_for(vehicle: Vehicle) -> float:
    """Metres between keyframes. A small robot is nearer to what it sees."""
    return max(vehicle.length / _SPACINGS_A_LENGTH, _LEAST_SPACING)
