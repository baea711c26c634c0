"""What is in the way of a swept footprint, by all the sensors that look around."""

import math
from collections.abc import Mapping

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.command import Intervention
from autonomy.core.observation import Reading
from autonomy.core.scan import Scan
from autonomy.core.vehicle import Vehicle
from autonomy.safety.contact import first_contact, leading_edge
from autonomy.safety.lidar_view import LidarView
from autonomy.safety.reckoning import HISTORY, Reckoning


class Surroundings:
    """It holds a view for each such sensor: discs in the frame of a past pose, and a test of what it covers."""

    def __init__(self, vehicle: Vehicle, reckoning: Reckoning) -> None:
        self._vehicle, self._reckoning = vehicle, reckoning
        self._half = (vehicle.length / 2, vehicle.width / 2)
        self._views = [LidarView(name, vehicle) for name, sensor in vehicle.sensors.items() if sensor.kind == "scan"]
        self.obstacle(np.zeros((1, 4)), 0.0)
        self.covers(np.zeros((1, 4)))

    def observe(self, time: float, fresh: Mapping[str, Reading]) -> None:
        for view in self._views:
            if isinstance(scan := fresh.get(view.name), Scan):
                # A stamp from some other clock says nothing about when the scan was taken.
                taken = (
                    scan.stamp if 0 <= time - scan.stamp < HISTORY else time - self._vehicle.sensors[view.name].delay
                )
                view.take(scan, self._reckoning.pose_at(taken))

    def obstacle(self, poses: Array, growth: float) -> Intervention | None:
        """What the footprint meets on its way through `poses`, with a padding that has `growth` a metre."""
        padding = float(self._vehicle.guard.side_margin)
        for view in self._views:
            frame = tuple(view.pose.relative_to(self._reckoning.pose))
            distance, x, y = first_contact(poses, view.discs, frame, *self._half, padding, growth)  # type: ignore[arg-type]
            if distance < math.inf:
                where = f"{abs(x):.2f} m {'ahead of' if x >= 0 else 'behind'} the centre"
                side = f"{abs(y):.2f} m to the {'left' if y >= 0 else 'right'}"
                reason = f"the way is blocked after {distance:.2f} m: `{view.name}` saw something {where} and {side}"
                return Intervention("obstacle", reason)
        return None

    def covers(self, poses: Array) -> bool:
        """Whether some sensor looks at every place that the footprint enters."""
        points = leading_edge(poses, *self._half, float(self._vehicle.guard.margin))
        for view in self._views:
            if len(points):
                points = points[~view.covered(points, self._reckoning.pose)]
        return not len(points)
