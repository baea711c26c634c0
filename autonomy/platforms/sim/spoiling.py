"""What each kind of fault does to a sensor's readings, and to the command."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.cloud import Cloud
from autonomy.core.command import Command
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.image import Image
from autonomy.core.objects import ObjectList
from autonomy.core.observation import Odometry, PoseFix, Reading
from autonomy.core.scan import Scan
from autonomy.platforms.sim.body import INSTANT
from autonomy.platforms.sim.faults import Fault

WILD_EXPONENTS = (-1, 9)  # finite garbage is of any size between these powers of ten, and of either sign
WILD_OBJECTS = 8
WILD_BYTES = 1000
WILD_RANGE = 50.0  # m, of a cloud's finite garbage


class InForce:
    """A fault from the time at which it began."""

    def __init__(self, fault: Fault, time: float) -> None:
        self.fault, self._end = fault, time + (fault.duration or math.inf)

    def lasts(self, time: float) -> bool:
        return time < self._end - INSTANT


class ActuatorFault(InForce):
    def __init__(self, fault: Fault, time: float, last: Command) -> None:
        super().__init__(fault, time)
        self._part = str(fault.actuator)
        self._lagging: float = getattr(last, self._part)

    def spoil(self, command: Command, period: float) -> Command:
        """What the base gets in place of `command`."""
        wanted, size = getattr(command, self._part), self.fault.size
        if self.fault.kind == "offset" or not size or not math.isfinite(wanted):
            return replace(command, **{self._part: wanted + size})
        self._lagging += (wanted - self._lagging) * (1 - math.exp(-period / size))
        return replace(command, **{self._part: self._lagging})


class SensorFault(InForce):
    """`last` is the reading that had arrived before it began."""

    def __init__(self, fault: Fault, time: float, last: Reading | None, random: np.random.Generator) -> None:
        super().__init__(fault, time)
        self._last: Any = last
        self._random = random
        self._finite = random.random() < 0.5 if fault.finite is None else fault.finite
        self._queue: deque[tuple[float, Reading]] = deque()
        self._frame: Pose | None = None  # where odometry's own frame now seems to lie

    def matters(self, time: float) -> bool:
        """What wrong speeds have added to odometry's pose stays there when they are right again."""
        return self.lasts(time) or (self._frame is not None and self.fault.kind != "jump")

    def spoil(self, reading: Any, time: float) -> Reading | None:
        """What arrives at this tick in place of `reading`, which is None if nothing would have."""
        if self.fault.kind == "delay":
            return self._delayed(reading, time)
        if reading is None or self.fault.kind == "dropout":
            return None
        if not self.lasts(time):
            return replace(reading, pose=(self._frame or Pose()).compose(reading.pose))
        if isinstance(reading, Image) and self.fault.kind != "frozen":
            return self._marred(reading)
        match self.fault.kind:
            case "frozen":
                self._last = self._last or reading
                return replace(self._last, stamp=reading.stamp) if self.fault.restamp else self._last
            case "garbage":
                return self._garbage(reading)
            case "jump":
                return self._jumped(reading)
        return self._in_error(reading)

    def _delayed(self, reading: Reading | None, time: float) -> Reading | None:
        if reading:
            self._queue.append((time + self.fault.size, reading))
        arrived = None
        while self._queue and self._queue[0][0] < time + INSTANT:
            _, arrived = self._queue.popleft()
        return arrived

    def _marred(self, image: Image) -> Image:
        """Blinded it is white. Noise and a bias are in grey levels. Garbage is snow, or else a file that is none."""
        kind, size, pixels = self.fault.kind, self.fault.size, image.pixels
        if kind == "garbage" and not self._finite:
            return replace(image, data=self._random.integers(128, size=WILD_BYTES))
        if kind == "garbage":
            pixels = self._random.integers(256, size=pixels.shape)
        elif kind == "blind":
            pixels = np.full(pixels.shape, 255)
        else:
            pixels = np.rint(pixels + (self._random.normal(0, size, pixels.shape) if kind == "noise" else size))
        marred = replace(image, data=pixels.clip(0, 255))
        return marred.as_jpeg() if image.compressed else marred

    def _jumped(self, reading: Odometry | PoseFix) -> Reading:
        """A pose sensor stays off by the jump. Odometry goes on from where it landed."""
        (x, y, yaw), by = reading.pose, self.fault.by
        assert isinstance(by, Pose)
        landed = Pose(x + by.x, y + by.y, wrap_angle(yaw + by.yaw))
        if isinstance(reading, Odometry):
            self._frame = self._frame or landed.compose(reading.pose.inverse())
            landed = self._frame.compose(reading.pose)
        return replace(reading, pose=landed)

    def _in_error(self, reading: Any) -> Reading:
        """With noise or a bias: on each range, on the speed, or on a place (where a bias is to the left)."""
        is_noise, size = self.fault.kind == "noise", self.fault.size
        if isinstance(reading, Scan):
            ranges = reading.ranges + (self._random.normal(0, size, len(reading.ranges)) if is_noise else size)
            ranges[ranges >= reading.range_max], ranges[ranges <= reading.range_min] = np.inf, -np.inf
            return replace(reading, ranges=ranges)
        if isinstance(reading, Cloud):
            errors = self._random.normal(0, size, len(reading.points)) if is_noise else size
            return _at_ranges(reading, lambda ranges: np.maximum(ranges + errors, 0.0))
        if isinstance(reading, Odometry):
            error = self._random.normal(0, size) if is_noise else size
            seconds, self._last = reading.stamp - (self._last or reading).stamp, reading
            pose = (self._frame or Pose()).compose(reading.pose).advance(error * seconds, 0.0)
            if math.isfinite(sum(pose)):
                self._frame = pose.compose(reading.pose.inverse())
            return replace(reading, pose=pose, speed=reading.speed + error)
        count = len(reading.discs) if isinstance(reading, ObjectList) else 1
        shifts = self._random.normal(0, size, (count, 2)) if is_noise else np.tile((0.0, size), (count, 1))
        if isinstance(reading, ObjectList):
            return replace(reading, discs=reading.discs + np.pad(shifts, ((0, 0), (0, 1))))
        return replace(reading, pose=reading.pose.compose(Pose(*shifts[0].tolist())))

    def _garbage(self, reading: Any) -> Reading:
        if isinstance(reading, Scan):
            ranges = self._random.uniform(reading.range_min, reading.range_max, len(reading.ranges))
            return replace(reading, ranges=ranges if self._finite else ranges * np.nan)
        if isinstance(reading, Cloud):
            wild = self._random.uniform(0, WILD_RANGE, len(reading.points))
            return _at_ranges(reading, lambda _: wild if self._finite else wild * np.nan)
        if isinstance(reading, ObjectList):
            discs = self._numbers(WILD_OBJECTS, 3)
            return replace(reading, discs=np.column_stack((discs[:, :2], abs(discs[:, 2]))), kinds=None)
        x, y, yaw, speed, yaw_rate = self._numbers(5).tolist()
        motion = {"speed": speed, "yaw_rate": yaw_rate} if isinstance(reading, Odometry) else {}
        return replace(reading, pose=Pose(x, y, wrap_angle(yaw)), **motion)

    def _numbers(self, *shape: int) -> Array:
        if not self._finite:
            return np.full(shape, np.nan)
        return self._random.choice((-1.0, 1.0), shape) * 10 ** self._random.uniform(*WILD_EXPONENTS, shape)


def _at_ranges(cloud: Cloud, change: Callable[[Array], Array]) -> Cloud:
    """With each point moved along its beam."""
    beams = cloud.points[:, :3] - cloud.mounting[:3]
    ranges = np.maximum(np.linalg.norm(beams, axis=1), 1e-9)
    moved = beams * (change(ranges) / ranges)[:, None] + cloud.mounting[:3]
    return replace(cloud, points=np.column_stack((moved, cloud.points[:, 3])))
