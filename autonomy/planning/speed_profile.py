"""How fast to go at each point of a path: slow enough for its bends, and for what comes after them."""

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle

_TURN_RATE_SHARE = 0.7  # of a differential drive's turn rate; the rest is for corrections
_STEER_RATE_SHARE = 0.5  # of the steering's rate, likewise
_STRAIGHT = 1e-9


def bend_speed(vehicle: Vehicle, curvature: Array | float, lateral_acceleration: float) -> Array:
    """The top speed along each curvature. One that is tighter than the vehicle can steer counts as full lock."""
    bend = np.minimum(np.maximum(np.abs(curvature), _STRAIGHT), vehicle.max_curvature)
    speed = np.minimum(np.sqrt(lateral_acceleration / bend), vehicle.limits.speed)
    return np.minimum(speed, _TURN_RATE_SHARE * vehicle.limits.steer / bend) if vehicle.differential else speed


def steering_speed(vehicle: Vehicle, line: Path, rate: float) -> Array:
    """The top speed at each point of an open line at which steering of `rate` rad/s keeps up with its bends.

    It goes by the change over a vehicle length, so that wiggles, which the wheel need not follow, cost no speed.
    """
    half = vehicle.length / 2
    before, after = (np.interp(line.s + shift, line.s, line.curvatures) for shift in (-half, half))
    turn = np.minimum(np.abs(after - before) / vehicle.max_curvature, 2.0) * vehicle.limits.steer
    return _STEER_RATE_SHARE * rate * vehicle.length / np.maximum(turn, _STRAIGHT)


def brake_in_time(s: Array, speeds: Array, braking: float) -> Array:
    """The highest speeds, at most `speeds` at the arc lengths `s`, that never need more than `braking`."""
    reach = 2 * braking * s
    return np.sqrt(np.maximum(np.minimum.accumulate((speeds**2 + reach)[::-1])[::-1] - reach, 0.0))
