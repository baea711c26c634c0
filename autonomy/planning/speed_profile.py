"""How fast to go at each point of a path: slow enough for its bends, and for what comes after them."""

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.vehicle import Vehicle

_TURN_RATE_SHARE = 0.7  # of a differential drive's turn rate; the rest is for corrections
_STRAIGHT = 1e-9


def bend_speed(vehicle: Vehicle, curvature: Array | float, lateral_acceleration: float) -> Array:
    """The top speed along each curvature. One that is tighter than the vehicle can steer counts as full lock."""
    bend = np.minimum(np.maximum(np.abs(curvature), _STRAIGHT), vehicle.max_curvature)
    speed = np.minimum(np.sqrt(lateral_acceleration / bend), vehicle.limits.speed)
    return np.minimum(speed, _TURN_RATE_SHARE * vehicle.limits.steer / bend) if vehicle.differential else speed


def brake_in_time(s: Array, speeds: Array, braking: float) -> Array:
    """The highest speeds, at most `speeds` at the arc lengths `s`, that never need more than `braking`."""
    reach = 2 * braking * s
    return np.sqrt(np.maximum(np.minimum.accumulate((speeds**2 + reach)[::-1])[::-1] - reach, 0.0))
