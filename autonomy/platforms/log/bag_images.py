"""The pictures in a bag. The vehicle file says which cameras there are, and where each is mounted."""

import heapq
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path as FilePath

import numpy as np

from autonomy.core.errors import InputError, Place
from autonomy.core.geometry import Pose
from autonomy.core.image import Image
from autonomy.core.observation import Observation, Odometry
from autonomy.core.sensors import COMPRESSED_IMAGE, Camera
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.image_messages import CAMERA_INFO, read_image
from autonomy.platforms.log.bag import read_topic, topics_in
from autonomy.platforms.log.timing import OTHER_CLOCK
from autonomy.platforms.log.transforms import planar

_IMAGES, _ODOMETRY = ("sensor_msgs/msg/Image", COMPRESSED_IMAGE), "nav_msgs/msg/Odometry"


class BagImages:
    """`cameras` are those of the vehicle whose topics are in the bag. Their stamps must be on the bag's one clock."""

    def __init__(self, path: FilePath, vehicle: Vehicle) -> None:
        self._path, self._vehicle, self._topics = path, vehicle, topics_in(path)
        self.cameras = {
            name: each.model_copy(update={"type": self._type_of(each.topic)})
            for name, each in vehicle.sensors.items()
            if each.kind == "camera" and self._type_of(each.topic) in _IMAGES
        }

    def __iter__(self) -> Iterator[tuple[str, Image]]:
        """Each with its camera's name, in the order of their stamps."""
        return iter(heapq.merge(*(self._of(*each) for each in self.cameras.items()), key=lambda each: each[1].stamp))

    def beside(self, observations: Iterator[Observation], stamps: Iterator[float]) -> Iterator[Observation]:
        """Add the newest images to observations that were made at these of the bag's `stamps`."""
        images, newest = iter(self), dict[str, Image]()
        coming = next(images, None)
        for observation, stamp in zip(observations, stamps, strict=False):
            while coming and coming[1].stamp <= stamp:
                newest[coming[0]] = replace(coming[1], stamp=observation.time - (stamp - coming[1].stamp))
                coming = next(images, None)
            yield replace(observation, sensors={**observation.sensors, **newest})

    def with_odometry(self, topic: str | None) -> Iterator[tuple[float, str, Image, Odometry]]:
        """The share of the bag that is done, a camera's name, its image, and the odometry at that time."""
        place = Place(self._path)
        if not self.cameras:
            found = [name for name, kind in self._topics.items() if kind in _IMAGES]
            remedy = f"Set a camera's `topic` to one of: {', '.join(found)}." if found else "Record a camera's topic."
            raise InputError.at(place, f"the bag has no pictures from a camera of `{self._vehicle.name}`", remedy)
        own = next(each.topic for each in self._vehicle.sensors.values() if each.kind == "odometry")
        messages = read_topic(self._path, (_ODOMETRY,), topic or (own if self._type_of(own) else None), "odom_topic")
        rows = np.array([(stamp, *planar(m.pose.pose.position, m.pose.pose.orientation)) for stamp, m in messages])
        rows = rows[np.isfinite(rows).all(axis=1)]
        rows, centre, any_used = rows[np.argsort(rows[:, 0])], Pose(-self._vehicle.base_link), False
        rows[:, 3] = np.unwrap(rows[:, 3])
        for name, image in self:
            if len(rows) and rows[0, 0] - OTHER_CLOCK < image.stamp < rows[-1, 0] + OTHER_CLOCK:
                base = Pose(*(float(np.interp(image.stamp, rows[:, 0], column)) for column in rows.T[1:]))
                share, any_used = float(np.interp(image.stamp, rows[[0, -1], 0], (0, 1))), True
                yield share, name, image, Odometry(image.stamp, base.compose(centre))
        if not any_used:
            remedy = "Stamp the pictures and the odometry from one clock."
            raise InputError.at(place, "no picture was taken while there was odometry", remedy)

    def _type_of(self, topic: str | None) -> str | None:
        return _without_slash(self._topics).get((topic or "").lstrip("/"))

    def _of(self, name: str, camera: Camera) -> Iterator[tuple[str, Image]]:
        info = None
        if self._type_of(camera.info_topic) == CAMERA_INFO:
            with closing(read_topic(self._path, (CAMERA_INFO,), camera.info_topic, "info_topic")) as infos:  # type: ignore[type-var]
                _, info = next(infos)
        for stamp, message in read_topic(self._path, _IMAGES, camera.topic, "topic"):
            yield name, read_image(message, stamp, camera, info=info)


def _without_slash(topics: Mapping[str, str]) -> dict[str, str]:
    return {name.lstrip("/"): kind for name, kind in topics.items()}
