"""A roadside unit in the simulator: a camera on a mast, which sees over walls and sends what it sees."""

import math
import zlib
from collections import deque
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from autonomy.core.box import Box
from autonomy.core.geometry import Pose
from autonomy.core.obstacle import Obstacle
from autonomy.core.roadside import CLASSES, FRAME_TYPE, MOST_OBJECTS
from autonomy.core.settings import Settings
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.sim.body import INSTANT
from autonomy.platforms.sim.state import State

_VEHICLE_ID = -1


class RoadsideUnit(Settings):
    at: Pose
    """x, y and yaw of its frame on the map."""
    range: PositiveFloat = 40.0
    """Metres."""
    field_of_view: Annotated[float, Field(gt=0, le=6.3)] = math.tau
    """Radians, centred on its x axis."""
    rate: PositiveFloat = 10.0
    """Messages a second; at most one a tick."""
    delay: NonNegativeFloat = 0.2
    """Seconds from measuring to arriving."""
    noise: NonNegativeFloat = 0.05
    """Standard deviation of a place, m, and of a velocity, m/s."""
    lost: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The share of its messages that never arrive."""
    until: float | None = None
    """When it falls silent, s."""


class Mast:
    """A unit at work. Like a real one, it reports the vehicle too, and no walls: no rectangle without a class."""

    def __init__(self, unit: RoadsideUnit, number: int, vehicle: Vehicle, seed: int) -> None:
        self._unit, self._number, self._vehicle = unit, number, vehicle
        self._random = np.random.default_rng([seed, zlib.crc32(f"@roadside {number}".encode())])
        self._count = -1
        self._on_their_way: deque[tuple[float, dict[str, Any]]] = deque()

    def arrivals(self, time: float, obstacles: Sequence[Obstacle], state: State) -> list[dict[str, Any]]:
        """Look at the world as it is at `time`, and give the messages that reach the vehicle by then."""
        unit = self._unit
        count = math.floor((time + INSTANT) * unit.rate)
        if count > self._count and (unit.until is None or time < unit.until):
            self._count = count
            things = [each for each in obstacles if not (isinstance(each, Box) and each.kind == "unknown")]
            message = self._message(time, [self._as_obstacle(state), *things])
            if self._random.random() >= unit.lost:
                self._on_their_way.append((time + unit.delay, message))
        arrived = sum(due < time + INSTANT for due, _ in self._on_their_way)
        return [self._on_their_way.popleft()[1] for _ in range(arrived)]

    def _message(self, time: float, things: Sequence[Obstacle]) -> dict[str, Any]:
        unit, objects = self._unit, []
        for thing in things:
            x, y, _ = Pose(thing.x, thing.y).relative_to(unit.at)
            if math.hypot(x, y) <= unit.range and abs(math.atan2(y, x)) <= unit.field_of_view / 2:
                vx, vy, _ = Pose(thing.vx, thing.vy).relative_to(Pose(yaw=unit.at.yaw))
                x, y, vx, vy = self._random.normal((x, y, vx, vy), unit.noise).round(2).tolist()
                kind = thing.kind if thing.kind in CLASSES else "unknown"
                disc = {"center": [x, y], "velocity": [vx, vy], "radius": thing.radius}
                objects.append({"id": thing.id, **disc, "class": kind})
        header = {"unit_id": self._number, "timestamp": time, "origin": list(unit.at)}
        return {"type": FRAME_TYPE, "attributes": {**header, "objects": objects[:MOST_OBJECTS]}}

    def _as_obstacle(self, state: State) -> Obstacle:
        radius = math.hypot(self._vehicle.length, self._vehicle.width) / 2
        vx, vy = state.speed * math.cos(state.yaw), state.speed * math.sin(state.yaw)
        return Obstacle(state.x, state.y, radius, vx, vy, "unknown", _VEHICLE_ID)
