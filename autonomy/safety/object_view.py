"""What an object list says is in the way, and which space it covers."""

from collections import deque

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.objects import ObjectList
from autonomy.core.sensors import ObjectSensor

KEPT_LISTS = 4  # so that something which is missed up to three times in a row still blocks


class ObjectView:
    """`discs` (n, 3) are in the frame of `pose`. It covers nothing while its lists cannot be placed."""

    def __init__(self, name: str, sensor: ObjectSensor) -> None:
        self.name, self.pose, self.discs = name, Pose(), np.empty((0, 3))
        self._sensor = sensor
        self._lists: deque[Array] = deque(maxlen=KEPT_LISTS)
        self._seen_from: Pose | None = None

    def take(self, objects: ObjectList, pose: Pose, map_frame: Pose | None) -> None:
        """`pose` is where the vehicle was at the reading, and `map_frame` where the map's origin lies, if known."""
        frame = pose if objects.frame == "vehicle" else map_frame
        self._seen_from = None if frame is None else pose
        if frame is not None:
            discs = objects.discs.copy()
            discs[:, :2] = frame.to_world(discs[:, :2])
            self._lists.append(discs)
            self.discs = np.concatenate(self._lists)

    def uncovered(self, points: Array, pose: Pose) -> Array:
        """Those of `points`, given in the frame of `pose`, where this sensor would not see anything."""
        if self._seen_from is None:
            return points
        return points[~self._sensor.covers(pose.relative_to(self._seen_from).to_world(points))]
