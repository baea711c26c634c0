"""How much of a world a built map shows."""

import math

import numpy as np
import scipy

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, UNKNOWN, Grid
from autonomy.core.vehicle import Vehicle


def explored_share(walls: Grid, built: Grid, start: Pose, vehicle: Vehicle) -> float | None:
    """Of the cells that the vehicle could reach from `start` and stand on, the share that `built` shows free."""
    room = walls.wall_distance > math.hypot(vehicle.length, vehicle.width) / 2 + walls.resolution
    if not room.any():
        return None
    regions, _ = scipy.ndimage.label(room)
    home = walls.sample(regions, start[:2], outside=0) or np.bincount(regions[room]).argmax()
    reachable = walls.centre_of(*np.nonzero(regions == home))
    return float(np.mean(built.sample(built.cells, reachable, outside=UNKNOWN) == FREE))
