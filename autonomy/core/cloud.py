"""One turn of a 3D lidar, moved once into the vehicle's frame."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from autonomy.core.arrays import Array, frozen
from autonomy.core.pose3 import Pose3

AT_THE_LIDAR = Pose3(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
NEAREST, FURTHEST = 1e-3, 1e4  # m; drivers write a beam with no return as zeros, as NaN, or as something huge


@dataclass(frozen=True, eq=False)
class Cloud:
    """`points` (n, 4) are x, y, z and intensity, with z up from the ground below the footprint's centre.

    `mounting` is where the lidar was taken to be. Intensity is in the driver's own units. A `defect` says why the
    message could not be understood.
    """

    stamp: float
    points: Array
    mounting: Pose3 = AT_THE_LIDAR
    defect: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", frozen(np.reshape(self.points, (-1, 4)), np.float32))

    @classmethod
    def from_sensor(
        cls, stamp: float, points: ArrayLike, mounting: Pose3, range_min: float = 0.0, range_max: float = FURTHEST
    ) -> "Cloud":
        """From rows of x, y, z and intensity in the lidar's own frame. Those that are no hit in range are left out."""
        raw = np.asarray(points, np.float32)
        kept = raw.compress(are_hits(raw, range_min, range_max), axis=0)
        kept[:, :3] = kept[:, :3] @ mounting.rotation.T.astype(np.float32) + np.array(mounting[:3], np.float32)
        kept[:, 3] = np.nan_to_num(kept[:, 3], posinf=0.0, neginf=0.0)
        return cls(float(stamp), kept, Pose3(*map(float, mounting)))

    @cached_property
    def valid(self) -> bool:
        """A cloud with no points is no data, not a clear road."""
        is_sound = not self.defect and math.isfinite(self.stamp)
        return is_sound and len(self.points) > 0 and bool(np.isfinite(self.points).all())

    def as_sensed(self) -> Array:
        """The points (n, 4) in the lidar's own frame."""
        return np.column_stack((self.mounting.to_local(self.points[:, :3]), self.points[:, 3])).astype(np.float32)


def are_hits(points: Array, range_min: float = 0.0, range_max: float = FURTHEST) -> Array:
    """Which of `points`, in the lidar's own frame, lie within its range."""
    with np.errstate(over="ignore", invalid="ignore"):
        squares = points[:, 0] ** 2 + points[:, 1] ** 2 + points[:, 2] ** 2
    return (squares >= max(range_min, NEAREST) ** 2) & (squares <= range_max**2)
