"""What is in the way of a swept footprint, by all the sensors that look around."""

import math
from collections.abc import Mapping
from itertools import permutations
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.objects import ObjectList
from autonomy.core.observation import PoseFix, Reading
from autonomy.core.scan import Scan
from autonomy.core.vehicle import Vehicle
from autonomy.safety.contact import first_contact, leading_edge
from autonomy.safety.lidar_view import LidarView
from autonomy.safety.object_view import ObjectView
from autonomy.safety.reckoning import Reckoning


class Contact(NamedTuple):
    """After travelling `distance`, the vehicle would meet what `sensor` saw at `x` and `y` in its present frame."""

    distance: float
    x: float
    y: float
    sensor: str

    def __str__(self) -> str:
        along = f"{abs(self.x):.2f} m {'ahead of' if self.x >= 0 else 'behind'} the centre"
        across = f"{abs(self.y):.2f} m to the {'left' if self.y >= 0 else 'right'}"
        return f"the way is blocked after {self.distance:.2f} m: `{self.sensor}` saw something {along} and {across}"


class Surroundings:
    """It holds a view for each such sensor: discs in the frame of a past pose, and a test of what it covers."""

    def __init__(self, vehicle: Vehicle, reckoning: Reckoning) -> None:
        self._vehicle, self._reckoning = vehicle, reckoning
        self._half = (vehicle.length / 2, vehicle.width / 2)
        self._views = [
            LidarView(name, vehicle) if sensor.kind == "scan" else ObjectView(name, sensor)
            for name, sensor in vehicle.sensors.items()
            if sensor.kind == "scan" or sensor.kind == "objects"
        ]
        self._lidar_pairs = list(permutations([view for view in self._views if isinstance(view, LidarView)], 2))
        self._map_frame: Pose | None = None  # where the map's origin lies, by the pose sensor
        self.contact(np.zeros((1, 5)), 0.0)
        self.covers(np.zeros((1, 5)))

    def observe(self, time: float, fresh: Mapping[str, Reading]) -> None:
        def pose_at(name: str) -> Pose:
            return self._reckoning.pose_at(self._reckoning.taken_at(name, fresh[name], time))

        for name, fix in fresh.items():
            if isinstance(fix, PoseFix):
                self._map_frame = pose_at(name).compose(fix.pose.inverse())
        for view in self._views:
            reading = fresh.get(view.name)
            if isinstance(view, LidarView) and isinstance(reading, Scan):
                view.take(reading, pose_at(view.name))
            elif isinstance(view, ObjectView) and isinstance(reading, ObjectList):
                view.take(reading, pose_at(view.name), self._map_frame)
        for view, other in self._lidar_pairs:
            if other.name in fresh:
                view.forget_what_is_gone(other)

    def contact(self, poses: Array, padding: float) -> Contact | None:
        """The first thing that the padded footprint meets on its way through `poses`."""
        first = None
        for view in self._views:
            x, y, yaw = view.pose.relative_to(self._reckoning.pose)
            distance, x, y = first_contact(poses, view.discs, (x, y, yaw), *self._half, float(padding))
            if distance < (first.distance if first else math.inf):
                first = Contact(distance, x, y, view.name)
        return first

    def covers(self, poses: Array) -> bool:
        """Whether some sensor looks at every place that the footprint enters."""
        points = leading_edge(poses, *self._half, float(self._vehicle.guard.margin), self._vehicle.differential)
        for view in self._views:
            if len(points):
                points = view.uncovered(points, self._reckoning.pose)
        return not len(points)
