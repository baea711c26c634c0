"""Readings that are well formed and newly stamped, and still cannot be true: nonsense, and data that has frozen.

The bounds are far beyond any sound sensor, since a false alarm stops the vehicle.
"""

import math
from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.cloud import Cloud
from autonomy.core.geometry import wrap_angle
from autonomy.core.image import Image
from autonomy.core.kernel import kernel
from autonomy.core.objects import ObjectList
from autonomy.core.observation import Odometry, PoseFix, Reading
from autonomy.core.scan import Scan
from autonomy.core.sensors import AnySensor

TOP_SPEED, TOP_YAW_RATE = 120.0, 50.0  # m/s and rad/s, of any ground vehicle
LEAP = 1.0  # m and rad by which a pose may change at once, beyond its noise and what driving explains
LEAP_SPEED, LEAP_YAW_RATE = 10.0, 10.0  # m/s beyond the speed that was last measured, and rad/s
SIGMAS = 6  # of a sensor's declared noise that explain a difference
FURTHEST_OBJECT = 20  # times the sensor's range
ROUGH_STEP = 0.1  # neighbouring beams that differ by this share of the range lie on different things
ROUGH_SHARE = 0.75  # of such pairs in a scan that shows no surfaces; random ranges have 0.9
DENSE_BEAMS = 0.02  # rad; beams further apart may well each meet something else
LEAST_PAIRS = 50
PROBES, FOLLOWING = 200, 130  # points of a cloud that are tried, each against the nearest beam of this many after it
LIVELY = 3  # readings in a row that changed, from which on a sensor is known not to repeat itself
SNOW, SNOW_ROWS = 50, 32  # grey levels between neighbouring pixels, on average, in one row of that many
NOTICED = 0.02  # m; any sensor shows it if the footprint moves this far within the sensor's timeout
GRAINY_SHARE = 0.4  # of beams at which a scan zigzags; with noise it is 0.65, and on smooth walls none
GYRO_NOISE = 0.2  # rad/s; a standing vehicle's yaw rate below this is no turn on the spot
OTHER_CLOCK = 10.0  # s; a stamp older than this is from another clock, and says nothing of lateness
STILL = 1e-6  # m/s and rad/s


class Movement(NamedTuple):
    """What the guard knows of the vehicle's own: the m/s of its fastest corner, and whether it is told to move."""

    pace: float = 0.0
    driven: bool = False


class Scrutiny:
    """Of one sensor. Give it each valid reading that has a new stamp."""

    def __init__(self, sensor: AnySensor) -> None:
        self._sensor, self._timeout, self._noise = sensor, sensor.timeout, float(getattr(sensor, "noise", 0.0))
        self._last: tuple[float, Reading] | None = None
        self._believed: tuple[float, Reading] | None = None
        self._content: object = None
        self._changes, self._repeated = 0, False
        self._frozen_since: float | None = None
        if sensor.kind == "scan":
            _roughness(frozen([1.0], np.float32), 0.0)
        elif sensor.kind == "cloud":
            _cloud_roughness(frozen(np.ones((1, 4)), np.float32), 0.0, 0.0, 0.0, 0.0)

    def doubt(self, reading: Reading, time: float, movement: Movement) -> str | None:
        """Why it cannot be believed, if it cannot."""
        why = self._impossible(reading) or self._leaping(reading, time, movement.pace) or self._late(reading, time)
        if self._is_frozen(reading, time, movement):
            why = why or "it repeats the same data under new stamps"
        self._last = time, reading
        self._believed = self._believed if why else self._last
        return why

    def forgive(self) -> None:
        self._frozen_since = None

    def _impossible(self, reading: Reading) -> str | None:
        if isinstance(reading, Odometry):
            if abs(reading.speed) > TOP_SPEED or abs(reading.yaw_rate) > TOP_YAW_RATE:
                return f"it reports {reading.speed:.3g} m/s and {reading.yaw_rate:.3g} rad/s"
        elif isinstance(reading, Scan):
            if reading.angle_step < DENSE_BEAMS and _roughness(reading.ranges, SIGMAS * self._noise) > ROUGH_SHARE:
                return "its ranges are random"
        elif isinstance(reading, Cloud):
            if _cloud_roughness(reading.points, *map(float, reading.mounting[:3]), SIGMAS * self._noise) > ROUGH_SHARE:
                return "its ranges are random"
        elif isinstance(reading, Image):
            if np.abs(np.diff(reading.pixels[::SNOW_ROWS].astype(np.int16), axis=1)).mean() > SNOW:
                return "its picture is snow"
        elif isinstance(reading, ObjectList) and len(reading.discs):
            # One far thing among near ones proves nothing: a tracker may keep what was passed long ago.
            reach = FURTHEST_OBJECT * getattr(self._sensor, "range_max", math.inf)
            if reading.discs[:, 2].max() > reach:
                return f"it lists an object with a radius of {reading.discs[:, 2].max():.3g} m"
            if reading.frame == "vehicle" and abs(reading.discs[:, :2]).max(axis=1).min() > reach:
                return "all that it lists is far beyond its range"
        return None

    def _late(self, reading: Reading, time: float) -> str | None:
        """Steering feeds on odometry, so one that comes a timeout late is no better than silence."""
        late = time - reading.stamp - self._sensor.delay
        if isinstance(reading, Odometry) and self._timeout < late < OTHER_CLOCK:
            return f"it comes {late:.2f} s later than its `delay` says"
        return None

    def _leaping(self, reading: Reading, time: float, pace: float) -> str | None:
        """One jump costs one reading, for the next agrees with it; and so does one spike, for the next returns."""
        if self._last is None or not isinstance(reading, Odometry | PoseFix):
            return None
        recent = self._believed if self._believed and time - self._believed[0] < self._timeout else self._last
        noise = max(self._noise, getattr(reading, "sigma", 0.0))
        for then, before in (self._last, recent):
            assert isinstance(before, Odometry | PoseFix)
            seconds = max(time - then, reading.stamp - before.stamp)  # readings may arrive in a burst
            near = reading.pose.distance_to(before.pose) <= LEAP + SIGMAS * noise + (pace + LEAP_SPEED) * seconds
            if near and abs(wrap_angle(reading.pose.yaw - before.pose.yaw)) <= LEAP + LEAP_YAW_RATE * seconds:
                return None
        return "its pose leaps about"

    def _is_frozen(self, reading: Reading, time: float, movement: Movement) -> bool:
        """Once that has stopped the vehicle, only new data ends it: standing, the sensor would seem sound again."""
        before, self._content = self._content, _content(reading)
        if self._content != before:
            self._changes, self._repeated = 1 if self._repeated else self._changes + 1, False
            self._frozen_since = None
            return False
        self._repeated = True
        if self._frozen_since is not None and time - self._frozen_since > self._timeout:
            return True
        if not (self._would_change(reading, movement) and (self._changes >= LIVELY or self._shows_noise(reading))):
            self._frozen_since = None
        elif self._frozen_since is None and self._last:
            self._frozen_since = self._last[0]
        return self._frozen_since is not None

    def _would_change(self, reading: Reading, movement: Movement) -> bool:
        if isinstance(reading, Odometry):  # it claims a motion that its own pose does not show
            claimed = max(abs(reading.speed), abs(reading.yaw_rate))
            return claimed * self._timeout > NOTICED or (movement.driven and claimed > STILL)
        if movement.pace * self._timeout <= NOTICED:
            return False
        if isinstance(reading, PoseFix):
            return True
        if isinstance(reading, ObjectList) and not (reading.frame == "vehicle" and len(reading.discs)):
            return False
        if isinstance(reading, Scan) and not np.isfinite(reading.ranges).any():
            return False
        return self._noise > 0  # without noise, a straight corridor looks the same all along

    def _shows_noise(self, reading: Reading) -> bool:
        """That tells a sensor which froze at its start from a test bench, which always says the same."""
        if isinstance(reading, Odometry):
            return abs(reading.speed) <= STILL < abs(reading.yaw_rate) < GYRO_NOISE
        if not isinstance(reading, Scan) or len(hits := reading.ranges[np.isfinite(reading.ranges)]) < LEAST_PAIRS:
            return False
        bends = np.diff(hits, 2)
        return bool(np.mean((bends[1:] * bends[:-1] < 0) & (abs(bends[1:]) > self._noise / 4)) > GRAINY_SHARE)


def _content(reading: Any) -> object:
    """All that it measured, in a form that compares bit for bit."""
    if isinstance(reading, Scan):
        return reading.ranges.tobytes()
    if isinstance(reading, Odometry):
        return reading.pose, reading.speed, reading.yaw_rate
    if isinstance(reading, PoseFix):
        return reading.pose
    values = (getattr(reading, each.name) for each in fields(reading))
    return [value.tobytes() for value in values if isinstance(value, np.ndarray)] or reading.stamp


@kernel
def _cloud_roughness(points: Array, x: float, y: float, z: float, noise: float) -> float:
    """As `_roughness`, for a lidar at x, y and z. Its driver may order the points by ring or by bearing."""
    pairs = rough = 0
    for probe in range(0, len(points), len(points) // PROBES + 1):
        ax, ay, az = points[probe, 0] - x, points[probe, 1] - y, points[probe, 2] - z
        own, other, nearest = math.sqrt(ax * ax + ay * ay + az * az), 0.0, math.cos(DENSE_BEAMS)
        for n in range(probe + 1, min(probe + FOLLOWING, len(points))):
            bx, by, bz = points[n, 0] - x, points[n, 1] - y, points[n, 2] - z
            distance = math.sqrt(bx * bx + by * by + bz * bz)
            if ax * bx + ay * by + az * bz > nearest * own * distance:
                other, nearest = distance, (ax * bx + ay * by + az * bz) / (own * distance)
        pairs += other > 0
        rough += other > 0 and abs(own - other) > max(ROUGH_STEP * max(own, other), noise)
    return rough / pairs if pairs >= LEAST_PAIRS else 0.0


@kernel
def _roughness(ranges: Array, noise: float) -> float:
    """Of neighbouring beams that both met something, the share that met different things; 0 if there are few."""
    pairs = rough = 0
    for beam in range(len(ranges) - 1):
        if math.isfinite(ranges[beam] + ranges[beam + 1]):
            pairs += 1
            step = max(ROUGH_STEP * max(ranges[beam], ranges[beam + 1]), noise)
            rough += abs(ranges[beam] - ranges[beam + 1]) > step
    return rough / pairs if pairs >= LEAST_PAIRS else 0.0
