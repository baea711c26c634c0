"""How much of a world a built map shows."""

import math
from dataclasses import replace
from pathlib import Path as FilePath

import numpy as np
import scipy

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, UNKNOWN, Grid
from autonomy.core.vehicle import Vehicle
from autonomy.formats.map_server import read_map, write_map


def explored_share(walls: Grid, built: Grid, start: Pose, vehicle: Vehicle) -> float | None:
    """Of the cells that the vehicle could reach from `start` and stand on, the share that `built` shows free."""
    room = walls.wall_distance > math.hypot(vehicle.length, vehicle.width) / 2 + walls.resolution
    if not room.any():
        return None
    regions, _ = scipy.ndimage.label(room)
    home = walls.sample(regions, start[:2], outside=0) or np.bincount(regions[room]).argmax()
    reachable = walls.centre_of(*np.nonzero(regions == home))
    return float(np.mean(built.sample(built.cells, reachable, outside=UNKNOWN) == FREE))


def placed_in(frame: Pose, built: Grid) -> Grid:
    """A map that was built in `frame`, as it lies in the world."""
    return replace(built, origin=frame.compose(built.origin))


def place_saved_map(file: FilePath, frame: Pose) -> None:
    """Give a saved map the origin at which it lies in the world, so that its coverage can be checked from the files."""
    if frame != Pose() and file.exists():
        write_map(placed_in(frame, read_map(file)), file)
