"""A flat lidar scan, normalised once so that no leaf needs to know the sensor's habits."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from autonomy.core.arrays import Array, frozen
from autonomy.core.geometry import Pose, wrap_angle


@dataclass(frozen=True, eq=False)
class Scan:
    """Evenly spaced beams, counter-clockwise in the vehicle's frame, from a lidar at `origin` in that frame.

    A range is a distance to something, NaN for unknown, +inf for free up to `range_max`, or -inf for something
    nearer than `range_min`. Use `from_sensor` for data that does not follow these rules yet.
    """

    stamp: float
    ranges: Array
    angle_min: float
    angle_step: float
    range_min: float
    range_max: float
    origin: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        object.__setattr__(self, "ranges", frozen(self.ranges, np.float32))

    @classmethod
    def from_sensor(
        cls,
        stamp: float,
        ranges: ArrayLike,
        angle_min: float,
        angle_step: float,
        range_min: float,
        range_max: float,
        mounting: Pose = Pose(),
        upside_down: bool = False,
    ) -> "Scan":
        """Normalise what a driver reports in the lidar's own frame, whichever way its angles run."""
        with np.errstate(over="ignore"):
            clean = np.array(ranges, dtype=np.float32)
        clean[((clean < np.float32(range_min)) | (clean <= 0)) & (clean != -np.inf)] = np.nan
        clean[clean >= np.float32(range_max)] = np.inf
        if upside_down:
            angle_min, angle_step = -angle_min, -angle_step
        if angle_step < 0:
            clean, angle_min, angle_step = clean[::-1], angle_min + angle_step * (len(clean) - 1), -angle_step
        first, origin = float(wrap_angle(angle_min + mounting.yaw)), (float(mounting.x), float(mounting.y))
        return cls(float(stamp), clean, first, float(angle_step), float(range_min), float(range_max), origin)

    @cached_property
    def valid(self) -> bool:
        """Whether it says anything. A scan with nothing valid is no data, not a clear road."""
        layout = (self.angle_min, self.angle_step, self.range_min, self.stamp)
        if not (all(map(math.isfinite, layout)) and self.angle_step > 0 and self.ranges.size):
            return False
        return not (math.isnan(self.ranges.item(self.ranges.size // 2)) and np.isnan(self.ranges).all())

    @property
    def angles(self) -> Array:
        """Each beam's direction within [-π, π). They wrap where the beams pass behind the vehicle."""
        return _angles(self.angle_min, self.angle_step, len(self.ranges))

    @property
    def directions(self) -> Array:
        """Each beam's unit vector, (n, 2)."""
        return _directions(self.angle_min, self.angle_step, len(self.ranges))

    @cached_property
    def points(self) -> Array:
        """Where the beams hit something, (n, 2) in the vehicle's frame."""
        hits = np.flatnonzero(np.isfinite(self.ranges))
        return frozen(self.directions.take(hits, axis=0) * self.ranges[hits, None] + self.origin)

    def sector(self, low: float, high: float) -> tuple[Array, Array]:
        """Angles and ranges of the beams from `low` to `high`, in ascending order."""
        angles, beams = _sector(self.angle_min, self.angle_step, len(self.ranges), low, high)
        return angles, self.ranges[beams]


@lru_cache(maxsize=32)
def _angles(first: float, step: float, count: int) -> Array:
    return frozen(wrap_angle(first + step * np.arange(count)))


@lru_cache(maxsize=32)
def _directions(first: float, step: float, count: int) -> Array:
    angles = _angles(first, step, count)
    return frozen(np.column_stack((np.cos(angles), np.sin(angles))))


@lru_cache(maxsize=64)
def _sector(first: float, step: float, count: int, low: float, high: float) -> tuple[Array, Array]:
    angles = _angles(first, step, count)
    beams = np.flatnonzero((angles >= low) & (angles <= high))
    beams = beams[np.argsort(angles[beams], kind="stable")]
    return frozen(angles[beams]), beams
