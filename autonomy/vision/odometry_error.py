"""How far odometry is believed, over one step between two pictures."""

import math
from dataclasses import dataclass

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose

_LEAST_SHIFT, _LEAST_TURN = 1e-3, 2e-4  # of the spacing, and rad
_TURN_SHARE = 0.05  # of a turn, by which it may be wrong


@dataclass(frozen=True)
class OdometryError:
    """Standard deviations over a step of `spacing` metres. They grow with the root of a step's length."""

    spacing: float
    distance: float = 0.02  # as a share of it
    turn: float = 0.01  # rad. From about 0.1 on, odometry says only how far the vehicle went
    tilt: float = 0.02  # rad of pitch and roll, of which odometry knows nothing

    def over(self, step: Pose) -> Array:
        """In the vehicle's frame: ahead, aside and up, then roll, pitch and yaw."""
        length = math.hypot(step.x, step.y)
        root = math.sqrt(length / self.spacing + abs(step.yaw))
        turn, tilt, shift = self.turn * root + _TURN_SHARE * abs(step.yaw), self.tilt * root, self.spacing * root
        shifts = np.array((0.0, turn, tilt)) * length / 2 + self.distance * shift + _LEAST_SHIFT * self.spacing
        return np.append(shifts, np.array((tilt, tilt, turn)) + _LEAST_TURN)
