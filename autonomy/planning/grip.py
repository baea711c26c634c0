"""What a car may ask of its tyres in a race, and the fastest speeds along a line within that."""

import math
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel
from autonomy.core.vehicle import GRAVITY, Vehicle

# Shares of friction × g across, speeding up and braking. Braking is the least, since it unloads the rear tyres.
_LINEAR_TYRES = (1.07, 0.9, 0.6)
_SATURATING_TYRES = (0.78, 0.65, 0.45)
_USABLE_LOCK = 0.8  # of the tightest turn; the rest is for understeer and for corrections


class Grip(NamedTuple):
    """An ellipse of accelerations in m/s², the top speed, and the tightest curvature to plan."""

    lateral: float
    acceleration: float
    braking: float
    speed: float
    curvature: float

    @classmethod
    def of(cls, vehicle: Vehicle, effort: float = 1.0, speed: float | None = None) -> "Grip":
        """From the chassis, or without one from the cruise values. `effort` scales the accelerations."""
        limits, cruise, chassis = vehicle.limits, vehicle.cruise, vehicle.chassis
        wanted = [cruise.lateral_acceleration, cruise.acceleration, cruise.braking]
        if chassis:
            shares = _SATURATING_TYRES if chassis.saturates else _LINEAR_TYRES
            wanted = [share * chassis.friction * GRAVITY for share in shares]
        return cls(
            effort * wanted[0],
            min(effort * wanted[1], limits.acceleration),
            min(effort * wanted[2], limits.braking),
            float(min(speed or limits.speed, limits.speed)),
            _USABLE_LOCK * vehicle.max_curvature,
        )

    def spare(self, speed: float, curvature: float) -> float:
        """The share of `acceleration` or `braking` that a bend leaves."""
        return math.sqrt(max(1 - (speed * speed * curvature / self.lateral) ** 2, 0.0))

    def lap_speeds(self, steps: Array, curvatures: Array) -> Array:
        """The speeds of a flying lap. `steps` are the distances from each point to the next."""
        count = len(steps)
        steps, curvatures = np.tile(steps, 3), np.tile(curvatures, 3)
        backward = self.arrival_speeds(steps, curvatures, self.speed)
        return _sweep(steps, curvatures, backward, self.lateral, self.acceleration)[count : 2 * count]

    def arrival_speeds(self, steps: Array, curvatures: Array, final: float) -> Array:
        """The highest speed at each point from which the car can take all that follows, and end at `final`."""
        caps = np.minimum(np.sqrt(self.lateral / np.maximum(np.abs(curvatures), 1e-9)), self.speed)
        caps[-1] = min(caps[-1], final)
        back = (np.roll(steps[::-1], -1), curvatures[::-1].copy(), caps[::-1].copy())
        return _sweep(*back, self.lateral, self.braking)[::-1].copy()


@kernel
def _sweep(steps: Array, curvatures: Array, caps: Array, lateral: float, push: float) -> Array:
    """Speeds that never pass `caps`, and rise no faster than what the bend leaves of `push`."""
    speeds = caps.copy()
    for i in range(len(caps) - 1):
        square = speeds[i] ** 2
        spare = math.sqrt(max(1 - (square * curvatures[i] / lateral) ** 2, 0.0))
        speeds[i + 1] = min(caps[i + 1], math.sqrt(square + 2 * push * spare * steps[i]))
    return speeds
