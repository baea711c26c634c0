"""The `mission_status` of a report: the route, and the time that is left."""

import math
from typing import Any

import numpy as np

from autonomy.core.geometry import Pose
from autonomy.core.georeference import Georeference
from autonomy.core.vehicle import Vehicle
from autonomy.missions.frames import line_string
from autonomy.missions.ledger import Ledger
from autonomy.missions.trip import Timetable, Trip


class Progress:
    """Of one mission. Until its trip is planned, the route is the straight line to the station."""

    def __init__(self, vehicle: Vehicle, georeference: Georeference | None, earlier: Trip | None) -> None:
        self._vehicle, self._georeference, self._trip = vehicle, georeference, earlier
        self._timetable: Timetable | None = None
        self._route: dict[str, Any] | None = None
        self._eta = 0.0

    def status(self, ledger: Ledger, trip: Trip | None, pose: Pose | None, speed: float, top: float) -> dict[str, Any]:
        """`speed` is unsigned. Without a pose the last estimate stands."""
        if ledger.busy and trip is not None and trip is not self._trip:
            self._trip, self._timetable = trip, Timetable(trip, self._vehicle)
            self._route = line_string(trip.route(self._vehicle.length / 4), self._georeference)
        route = self._route
        if route is None:
            ends = [(each.x, each.y) for each in (pose, ledger.station) if each] or [(0.0, 0.0)]
            route = line_string(np.array((ends[0], ends[-1])), self._georeference)
            self._eta = math.dist(ends[0], ends[-1]) / (top or self._vehicle.cruise.speed)
            self._route = route if pose and not ledger.busy else None
        elif self._timetable and pose and ledger.busy:
            self._eta = self._timetable.time_left(pose, speed, top)
        eta = round(self._eta, 1) if ledger.busy else 0.0
        return {"mission_id": ledger.mission_id, "state": ledger.state, "eta": eta, "route": route}
