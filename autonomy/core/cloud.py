"""One turn of a 3D lidar, moved once into the vehicle's frame."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from autonomy.core.arrays import Array, frozen
from autonomy.core.kernel import kernel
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
        return cls(float(stamp), placed(points, mounting, range_min, range_max)[0], Pose3(*map(float, mounting)))

    @cached_property
    def valid(self) -> bool:
        """A cloud with no points is no data, not a clear road."""
        is_sound = not self.defect and math.isfinite(self.stamp)
        return is_sound and len(self.points) > 0 and bool(np.isfinite(self.points).all())

    def as_sensed(self) -> Array:
        """The points (n, 4) in the lidar's own frame."""
        return np.column_stack((self.mounting.to_local(self.points[:, :3]), self.points[:, 3])).astype(np.float32)


def placed(
    points: ArrayLike, mounting: Pose3 = AT_THE_LIDAR, range_min: float = 0.0, range_max: float = FURTHEST
) -> tuple[Array, Array]:
    """The hits among `points` (n, 4) of the lidar's own frame, in the vehicle's, and which of the points those are."""
    sensed = np.ascontiguousarray(points, np.float32).view()
    sensed.flags.writeable = False  # so that the kernel compiles once
    return _placed(sensed, mounting.matrix, float(max(range_min, NEAREST)), float(range_max))


@kernel
def _placed(points: Array, frame: Array, nearest: float, furthest: float) -> tuple[Array, Array]:
    hits, is_hit = np.empty((len(points), 4), np.float32), np.zeros(len(points), np.bool_)
    count = 0
    for n in range(len(points)):
        x, y, z, intensity = points[n, 0], points[n, 1], points[n, 2], points[n, 3]
        if nearest**2 <= x * x + y * y + z * z <= furthest**2:
            for k in range(3):
                hits[count, k] = frame[k, 0] * x + frame[k, 1] * y + frame[k, 2] * z + frame[k, 3]
            hits[count, 3], is_hit[n] = intensity if math.isfinite(intensity) else 0.0, True
            count += 1
    return hits[:count], is_hit
