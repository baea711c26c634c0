"""The limit cycle round an obstacle (Kim and Kim, 2003), in a frame at its centre.

    ẋ = ±y + µx(r² − x² − y²)        ẏ = ∓x + µy(r² − x² − y²)

In polar form the bearing turns at a steady rate and the squared distance obeys the logistic equation, so an orbit
needs no integration. `attraction` is µr², which makes the orbits the same shape at any size. Side 1 is the upper
sign: it goes clockwise, and so passes on the obstacle's left.
"""

import math

import numpy as np

from autonomy.core.arrays import Array

_ORBIT_POINTS = 40


def passing_side(to_target: tuple[float, float], to_vehicle: tuple[float, float]) -> int:
    """1 to pass on the left, -1 on the right: the shorter way round. Both vectors start at the obstacle."""
    return 1 if to_target[0] * to_vehicle[1] - to_target[1] * to_vehicle[0] >= 0 else -1


def distance_after(turn: Array | float, start: float, attraction: float) -> Array:
    """An orbit's distance from the centre once it has gone `turn` radians round. It and `start` are in radii."""
    return 1 / np.sqrt(1 + (1 / start**2 - 1) * np.exp(-2 * attraction * np.asarray(turn)))


def orbit(start: tuple[float, float], radius: float, side: int, attraction: float) -> Array:
    """Half a turn of the orbit from `start`, (n, 2)."""
    turns = math.pi * np.linspace(0.0, 1.0, _ORBIT_POINTS) ** 2
    distances = radius * distance_after(turns, max(math.hypot(*start) / radius, 1e-3), attraction)
    bearings = math.atan2(start[1], start[0]) - side * turns
    return distances[:, None] * np.column_stack((np.cos(bearings), np.sin(bearings)))
