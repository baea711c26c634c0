"""A way on for a vehicle that does not know where it is, by one scan and in the vehicle's frame."""

import math

from autonomy.control.free_space import free_space
from autonomy.control.gap import aim_into, best_gap
from autonomy.core.scan import Scan
from autonomy.core.vehicle import Vehicle

_LOOK_AHEAD = 4.0  # vehicle lengths


def way_on(scan: Scan, vehicle: Vehicle) -> float | None:
    """The curvature into the best gap ahead, if there is room to go on and still to stop well clear."""
    reach = max(_LOOK_AHEAD * vehicle.length, 1.0)
    space = free_space(scan, math.pi / 2, vehicle.width, 2 * reach)
    aim = aim_into(space, best_gap(space, reach, 0.0))
    return 4 * math.sin(aim.angle) / reach if aim.room > reach / 2 else None
