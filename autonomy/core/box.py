"""A rectangular obstacle."""

import math
from dataclasses import dataclass

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.obstacle import Obstacle

MOST_DISCS = 32
_CORNERS = ((1, 1), (-1, 1), (-1, -1), (1, -1))


@dataclass(frozen=True)
class Box(Obstacle):
    """`length` lies along `yaw`. `radius` is that of the disc round it, for whatever knows only discs."""

    yaw: float = 0.0
    length: float = 0.0
    width: float = 0.0

    @classmethod
    def at(
        cls,
        pose: Pose,
        size: tuple[float, float],
        velocity: tuple[float, float] = (0.0, 0.0),
        kind: str = "unknown",
        id: int | None = None,
    ) -> "Box":
        return cls(pose.x, pose.y, math.hypot(*size) / 2, *velocity, kind, id, pose.yaw, *size)

    @property
    def pose(self) -> Pose:
        return Pose(self.x, self.y, self.yaw)

    @property
    def corners(self) -> Array:
        return self.pose.to_world(np.multiply(_CORNERS, (self.length / 2, self.width / 2)))

    def discs(self) -> list[Obstacle]:
        """A row of discs that covers it."""
        long, short = max(self.length, self.width), min(self.length, self.width)
        count = min(math.ceil(long / short), MOST_DISCS)
        along = Pose(self.x, self.y, self.yaw if self.length >= self.width else self.yaw + math.pi / 2)
        centres = (along.advance(long * ((number + 0.5) / count - 0.5), 0.0) for number in range(count))
        radius = math.hypot(long / count, short) / 2
        return [Obstacle(x, y, radius, self.vx, self.vy, self.kind, self.id) for x, y, _ in centres]

    def gap_to(self, other: "Box") -> float:
        """From edge to edge. Where they overlap, it is minus the least shift that would part them."""
        (apart, nearest), (other_apart, other_nearest) = self._against(other), other._against(self)
        return min(nearest, other_nearest) if max(apart, other_apart) > 0 else max(apart, other_apart)

    def ranges_from(self, pose: Pose, directions: Array) -> Array:
        """Metres to it along each of `directions`, unit vectors (n, 2) in the frame of `pose`; +inf for a miss."""
        eye = pose.relative_to(self.pose)
        enter, leave = np.zeros(len(directions)), np.full(len(directions), np.inf)
        steps = Pose(yaw=eye.yaw).to_world(directions).T
        for step, start, half in zip(steps, eye[:2], (self.length / 2, self.width / 2), strict=True):
            with np.errstate(divide="ignore", invalid="ignore"):
                low, high = (-half - start) / step, (half - start) / step
            enter, leave = np.fmax(enter, np.fmin(low, high)), np.fmin(leave, np.fmax(low, high))
        return np.where(enter <= leave, enter, np.inf)

    def _against(self, other: "Box") -> tuple[float, float]:
        """How far apart they are along the better of this one's axes, and how near the other's corners come."""
        x, y, yaw = other.pose.relative_to(self.pose)
        cos, sin = math.cos(yaw), math.sin(yaw)
        length, width = other.length / 2, other.width / 2
        apart = max(
            abs(x) - self.length / 2 - length * abs(cos) - width * abs(sin),
            abs(y) - self.width / 2 - length * abs(sin) - width * abs(cos),
        )
        corners = (
            (x + a * length * cos - b * width * sin, y + a * length * sin + b * width * cos) for a, b in _CORNERS
        )
        outside = ((max(abs(u) - self.length / 2, 0.0), max(abs(v) - self.width / 2, 0.0)) for u, v in corners)
        return apart, min(math.hypot(*each) for each in outside)
