"""Poses in space."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose


class Pose3(NamedTuple):
    """A position, z up, and an attitude as ROS has it: yaw first, then pitch (nose down), then roll.

    As a mounting, it is measured from the ground below the footprint's centre.
    """

    x: float
    y: float
    z: float
    roll: float
    pitch: float
    yaw: float

    @classmethod
    def level(cls, pose: Pose, z: float = 0.0) -> "Pose3":
        return cls(pose.x, pose.y, z, 0.0, 0.0, pose.yaw)

    @classmethod
    def of(cls, matrix: Array) -> "Pose3":
        """The inverse of `matrix`."""
        (xx, xy, _, x), (yx, yy, _, y), (zx, zy, zz, z) = matrix[:3].tolist()
        level = math.hypot(xx, yx)
        if level < 1e-9:  # straight up or down, where roll and yaw turn about one axis
            return cls(x, y, z, 0.0, math.atan2(-zx, level), math.atan2(-xy, yy))
        return cls(x, y, z, math.atan2(zy, zz), math.atan2(-zx, level), math.atan2(yx, xx))

    @property
    def rotation(self) -> Array:
        """(3, 3): its columns are this frame's axes in the outer one."""
        (cr, cp, cy), (sr, sp, sy) = map(math.cos, self[3:]), map(math.sin, self[3:])
        return np.array(
            (
                (cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr),
                (sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr),
                (-sp, cp * sr, cp * cr),
            )
        )

    @property
    def matrix(self) -> Array:
        """(4, 4), from this frame to the outer one."""
        matrix = np.eye(4)
        matrix[:3, :3], matrix[:3, 3] = self.rotation, self[:3]
        return matrix

    @property
    def planar(self) -> Pose:
        return Pose(self.x, self.y, self.yaw)

    def angle_to(self, other: "Pose3") -> float:
        """Of the one turn that gives this the other's attitude."""
        return 2 * math.asin(min(float(np.linalg.norm(self.rotation - other.rotation)) / math.sqrt(8), 1.0))

    def to_world(self, points: ArrayLike) -> Array:
        """Points (…, 3) of this frame, in the outer one."""
        return np.asarray(points) @ self.rotation.T + self[:3]

    def to_local(self, points: ArrayLike) -> Array:
        """Points (…, 3) of the outer frame, in this one."""
        return (np.asarray(points) - self[:3]) @ self.rotation
