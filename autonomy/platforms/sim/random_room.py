"""A walled room with boxes, drawn from a seed."""

import math
import zlib
from collections.abc import Sequence
from typing import Annotated

import numpy as np
import scipy
from pydantic import Field, model_validator

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.settings import Settings
from autonomy.core.vehicle import Vehicle

RESOLUTION = 0.05  # m
_WALL = 2  # cells
_ELBOW_ROOM = 0.15  # m between a box and the circle round the footprint, at a start

_Side = Annotated[float, Field(ge=1, le=100)]


class Crowded(ValueError):
    """The room has no place for the vehicle."""


class RandomRoom(Settings):
    size: tuple[_Side, _Side] = (20.0, 20.0)
    """Metres in x and y, from (0, 0) to the far corner."""
    obstacles: Annotated[int, Field(ge=0, le=2000)] = 30
    """How many boxes. They may overlap one another and the walls."""
    max_size: Annotated[float, Field(ge=0.1, le=100)] = 3.0
    """The longest side of a box, m."""
    min_size: Annotated[float, Field(ge=0.1)] | None = None
    """The shortest, m. By default a tenth of `max_size`, and at least 0.1."""
    turned: bool = False
    """Whether the boxes stand at any angle."""

    @model_validator(mode="after")
    def _in_order(self) -> "RandomRoom":
        if self.min_size and self.min_size > self.max_size:
            raise ValueError("`min_size` is above `max_size`")
        return self

    def drawn(
        self, seed: int, vehicle: Vehicle, start: Pose | None = None, others: Sequence[Pose] = ()
    ) -> tuple[Grid, Pose]:
        """The walls and the start, which unless it is given lies in the largest part that the vehicle can roam.

        No box stands on a start that is given, nor on those of `others`.
        """
        random = np.random.default_rng([seed, zlib.crc32(b"@room")])
        room = math.hypot(vehicle.length, vehicle.width) / 2 + _ELBOW_ROOM
        spared = np.reshape([pose[:2] for pose in (start, *others) if pose], (-1, 2))
        cells = np.full([round(side / RESOLUTION) for side in self.size[::-1]], FREE, np.int8)
        least, left = self.min_size or max(self.max_size / 10, 0.1), self.obstacles
        for _ in range(20 * self.obstacles + 100):
            if not left:
                break
            x, y, yaw = random.uniform(0, (*self.size, math.pi * self.turned))
            box, half = Pose(x, y, yaw), random.uniform(least, self.max_size, 2) / 2
            if (np.hypot(*np.maximum(abs(box.to_local(spared)) - half, 0).T) > room).all():
                _fill(cells, box, half)
                left -= 1
        corner = -_WALL * RESOLUTION
        walls = Grid(np.pad(cells, _WALL, constant_values=OCCUPIED), RESOLUTION, Pose(corner, corner))
        if left:
            raise Crowded("the boxes do not fit beside the start")
        return walls, start or _start_in(walls, room, random)


def _fill(cells: Array, box: Pose, half: Array) -> None:
    centre, reach = np.array(box[:2]) / RESOLUTION, math.hypot(*half) / RESOLUTION
    low = np.maximum(centre - reach, 0).astype(int)
    high = np.minimum(centre + reach + 1, cells.shape[::-1]).astype(int)
    points = (np.stack(np.meshgrid(*map(np.arange, low, high)), axis=-1) + 0.5) * RESOLUTION
    cells[low[1] : high[1], low[0] : high[0]][(abs(box.to_local(points)) <= half).all(axis=-1)] = OCCUPIED


def _start_in(walls: Grid, room: float, random: np.random.Generator) -> Pose:
    regions, count = scipy.ndimage.label(walls.wall_distance > room + RESOLUTION)
    if not count:
        raise Crowded("the room has no place where the vehicle could stand")
    places = np.argwhere(regions == np.bincount(regions[regions > 0]).argmax())
    x, y = walls.centre_of(*random.choice(places)).tolist()
    return Pose(x, y, random.uniform(-math.pi, math.pi))
