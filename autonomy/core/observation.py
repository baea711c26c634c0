"""What the platform hands to the tree each tick: its only input.

Every `stamp` is the time of measurement on the observation's own clock. A reading whose stamp has not changed
since the last tick is the same reading.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Protocol, TypeVar

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.cloud import Cloud
from autonomy.core.geometry import Pose
from autonomy.core.messages import Message
from autonomy.core.scan import Scan


class Reading(Protocol):
    @property
    def stamp(self) -> float: ...

    @property
    def valid(self) -> bool: ...


@dataclass(frozen=True)
class Odometry:
    """Dead reckoning: the footprint's centre in a frame that drifts, signed speed, and yaw rate."""

    stamp: float
    pose: Pose = Pose()
    speed: float = 0.0
    yaw_rate: float = 0.0

    @property
    def valid(self) -> bool:
        return math.isfinite(self.stamp + sum(self.pose) + self.speed + self.yaw_rate)


@dataclass(frozen=True)
class PoseFix:
    """The footprint's centre on the map, from a pose sensor. `sigma` is its standard deviation in metres."""

    stamp: float
    pose: Pose
    sigma: float = 0.0

    @property
    def valid(self) -> bool:
        return math.isfinite(self.stamp + sum(self.pose) + self.sigma)


Kind = TypeVar("Kind")


@dataclass(frozen=True)
class Observation:
    """The time, the newest reading of each sensor by its name in the vehicle file, and the new messages."""

    time: float
    sensors: Mapping[str, Reading] = field(default_factory=dict)
    messages: tuple[Message, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "sensors", MappingProxyType(dict(self.sensors)))

    def first(self, kind: type[Kind]) -> Kind | None:
        """The first valid reading of a type. Platforms list sensors in the vehicle file's order."""
        for reading in self.sensors.values():
            if isinstance(reading, kind) and reading.valid:
                return reading
        return None

    @property
    def scan(self) -> Scan | None:
        return self.first(Scan)

    @property
    def scans(self) -> list[Scan]:
        return [reading for reading in self.sensors.values() if isinstance(reading, Scan) and reading.valid]

    @property
    def clouds(self) -> list[Cloud]:
        return [reading for reading in self.sensors.values() if isinstance(reading, Cloud) and reading.valid]

    @property
    def odometry(self) -> Odometry | None:
        return self.first(Odometry)

    @property
    def fix(self) -> PoseFix | None:
        return self.first(PoseFix)

    def hits_from(self, pose: Pose) -> Array:
        """What the lidars saw, on the map, from where the vehicle was when they saw it. It is at `pose` now."""
        odometry, hits = self.odometry, [np.empty((0, 2))]
        speed, yaw_rate = (odometry.speed, odometry.yaw_rate) if odometry else (0.0, 0.0)
        for scan in self.scans:
            age = self.time - scan.stamp
            hits.append(pose.advance(-speed * age, -yaw_rate * age).to_world(scan.points))
        return np.concatenate(hits)
