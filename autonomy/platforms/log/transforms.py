"""The tree of frames in a bag's /tf and /tf_static."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose


def frame_name(frame: str) -> str:
    """ROS 1 wrote some frames with a leading slash."""
    return frame.lstrip("/")


def planar(position: Any, rotation: Any) -> Pose:
    """A ROS point and quaternion, seen from above."""
    x, y, z, w = rotation.x, rotation.y, rotation.z, rotation.w
    return Pose(position.x, position.y, math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z))


class Transforms:
    """Each frame's parent, and where it was first seen in it."""

    def __init__(self) -> None:
        self._links: dict[str, tuple[str, Any]] = {}

    def add(self, stamped: Any) -> tuple[str, str]:
        """Take a TransformStamped, and give its parent and child."""
        parent, child = frame_name(stamped.header.frame_id), frame_name(stamped.child_frame_id)
        self._links.setdefault(child, (parent, stamped.transform))
        return parent, child

    def ancestry(self, frame: str) -> Iterator[str]:
        """The frame, its parent, and so on up to the root."""
        seen = set()
        while frame not in seen:
            seen.add(frame)
            yield frame
            frame = self._links.get(frame, (frame,))[0]

    def between(self, base: str, frame: str) -> Array | None:
        """The 4×4 matrix of `frame` in `base`, or None if no chain joins them."""
        above_base = set(self.ancestry(base))
        shared = next((each for each in self.ancestry(frame) if each in above_base), None)
        return None if shared is None else np.linalg.inv(self._within(shared, base)) @ self._within(shared, frame)

    def _within(self, ancestor: str, frame: str) -> Array:
        matrix = np.eye(4)
        while frame != ancestor:
            frame, transform = self._links[frame]
            matrix = _matrix(transform) @ matrix
        return matrix


def _matrix(transform: Any) -> Array:
    from scipy.spatial.transform import Rotation

    shift, turn = transform.translation, transform.rotation
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_quat((turn.x, turn.y, turn.z, turn.w)).as_matrix()
    matrix[:3, 3] = shift.x, shift.y, shift.z
    return matrix
