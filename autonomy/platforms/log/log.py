"""A log of any format as a vehicle and its observations, one a scan."""

import logging
import math
import os
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place
from autonomy.core.geometry import Pose, step_lengths, wrap_angle
from autonomy.core.observation import Observation, Odometry
from autonomy.core.scan import Scan
from autonomy.core.sensors import Lidar, Odometer
from autonomy.core.vehicle import Vehicle
from autonomy.formats import files
from autonomy.formats.validation import validated
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.platforms.log.bag import is_bag, read_bag
from autonomy.platforms.log.bag_images import BagImages
from autonomy.platforms.log.carmen import is_carmen, read_carmen
from autonomy.platforms.log.source import LogOptions, Mounting, RawScan, Source
from autonomy.platforms.log.timing import steady_clock, twists_of

_log = logging.getLogger(__name__)

DEFAULT_BODY = "explorer"
SCAN, ODOMETRY = "scan", "odom"


class Log:
    """Iterate for an Observation a scan, in the order of recording, with the odometry at that scan's time.

    The scans are read from the disk as they are asked for, as often as you like. These have a row for each:
    `stamps`, the log's own time, which may step back; `times`, the observations' clock, which rises from 0;
    `poses`, the footprint's centre by odometry; and `twists`, the speed and yaw rate.
    """

    def __init__(self, file: FilePath, source: Source, options: LogOptions, body: Vehicle | None) -> None:
        self.file, self._source, self._range_max = file, source, options.range_max
        self.stamps, self.times = source.stamps, steady_clock(source.stamps)
        self.twists = twists_of(source.poses, self.times) if source.twists is None else source.twists
        base = Pose(body.base_link if body else 0.0)
        self.poses = np.array([Pose(*pose).compose(base.inverse()) for pose in source.poses.tolist()])
        self.mounting = self._mounting(options, body, base)
        self._images = BagImages(file, body) if body and body.has("camera") and is_bag(file) else None
        self.vehicle = self._fitted(body)

    def __len__(self) -> int:
        return len(self.stamps)

    def __iter__(self) -> Iterator[Observation]:
        observations = self._scans_and_odometry()
        return self._images.beside(observations, iter(self.stamps.tolist())) if self._images else observations

    def _scans_and_odometry(self) -> Iterator[Observation]:
        ages = np.zeros(len(self)) if self._source.odometry_ages is None else self._source.odometry_ages
        for row, raw in zip(range(len(self)), self._source.scans(), strict=False):
            time = float(self.times[row])
            # Rounding keeps the stamp of a held reading the same from scan to scan.
            stamp = round(time - float(ages[row]), 4) if ages[row] else time
            odometry = Odometry(stamp, Pose(*self.poses[row].tolist()), *self.twists[row].tolist())
            yield Observation(time, {SCAN: self._scan(time, raw), ODOMETRY: odometry})

    @property
    def lidar(self) -> Lidar:
        lidar = self.vehicle.sensors[SCAN]
        assert isinstance(lidar, Lidar)
        return lidar

    def way_from(self, start: Pose) -> Array:
        """`poses`, turned and shifted so that the first is `start`."""
        frame = start.compose(Pose(*self.poses[0]).inverse())
        return np.column_stack((frame.to_world(self.poses[:, :2]), wrap_angle(self.poses[:, 2] + frame.yaw)))

    def describe(self) -> dict[str, Any]:
        """What was understood, as plain data."""
        return {
            "format": self._source.format,
            "scans": len(self),
            "duration": float(self.times[-1]),
            "rate": self.lidar.rate,
            "scan_topic": self._source.scan_topic,
            "odom_topic": self._source.odom_topic,
            **self.lidar.model_dump(mode="json", include={"beams", "field_of_view", "range_max", "mounting"}),
            "upside_down": self.mounting.upside_down,
            "distance": float(step_lengths(self.poses[:, :2]).sum()),
            "backward_steps": int((np.diff(self.stamps) < 0).sum()),
        }

    def _scan(self, time: float, raw: RawScan) -> Scan:
        range_max = self._range_max or raw.range_max or self._source.no_return
        return Scan.from_sensor(time, *raw[:4], range_max, *self.mounting)

    def _mounting(self, options: LogOptions, body: Vehicle | None, base: Pose) -> Mounting:
        """The lidar from the footprint's centre: as told, else as logged, else as on the vehicle, else at its base."""
        known = Mounting(options.mounting) if options.mounting else self._source.mounting
        lidars = [sensor for sensor in body.sensors.values() if isinstance(sensor, Lidar)] if body else []
        if known is None and lidars:
            lidar = next((each for each in lidars if self._source.scan_topic.endswith(each.topic)), lidars[0])
            known = Mounting(lidar.mounting.relative_to(base), lidar.upside_down)
        if known is None:
            cause = "no transform says where the lidar is mounted, so it is taken to face forward from the base"
            _log.warning("%s: %s. If it does not, give its `mounting`.", Place(self.file), cause)
            known = Mounting()
        upside_down = known.upside_down if options.upside_down is None else options.upside_down
        return Mounting(base.compose(known.pose), upside_down)

    def _fitted(self, body: Vehicle | None) -> Vehicle:
        """The body with the log's sensors and rate. Without one, a small robot that is as fast as the log's."""
        scans = (self._scan(0.0, raw) for raw in self._source.scans())
        with closing(scans):
            first = next((scan for scan in scans if scan.valid and len(scan.ranges) > 1), None)
        if first is None:
            raise InputError.at(Place(self.file), "no scan has a valid reading", "Check the lidar's driver.")
        rate = float(np.clip(1 / np.median(np.diff(self.times)), 1, 1000)) if len(self) > 1 else 1.0
        lidar = {
            "kind": "scan",
            "topic": self._source.scan_topic,
            "rate": rate,
            "mounting": self.mounting.pose,
            "upside_down": self.mounting.upside_down,
            "beams": len(first.ranges),
            "field_of_view": min(first.angle_step * (len(first.ranges) - 1), math.tau),
            "range_min": first.range_min,
            "range_max": first.range_max,
        }
        odometer = Odometer(kind="odometry", topic=self._source.odom_topic, rate=rate)
        if body is None:
            body = load_vehicle(DEFAULT_BODY)
            speed = max(body.limits.speed, float(np.percentile(np.abs(self.twists[:, 0]), 99)))
            limits = body.limits.model_copy(update={"speed": speed})
            body = body.model_copy(update={"name": "logged", "doc": "", "limits": limits})
        sensors = {SCAN: validated(Lidar, lidar, Place(self.file)), ODOMETRY: odometer}
        for name, camera in self._images.cameras.items() if self._images else ():
            sensors[name] = camera.model_copy(update={"rate": min(camera.rate, rate)})
        return body.model_copy(update={"rate": rate, "sensors": sensors})


def is_log(path: FilePath) -> bool:
    return is_bag(path) or is_carmen(path)


def find_log(name: str | os.PathLike[str], place: Place) -> FilePath:
    """The file or the bag's folder that `place` names."""
    path = files.absolute(name, place.folder)
    return path if path.is_dir() else files.find(name, place)


def open_log(file: str | os.PathLike[str], vehicle: Vehicle | None = None, **options: Any) -> Log:
    """A ROS 2 bag (its folder, .db3 or .mcap), a ROS 1 .bag, or a CARMEN log, plain, .gz or .bz2.

    `vehicle` gives the body: its size, its limits and where its base frame lies. `options` are those of `LogOptions`.
    """
    file, settings = find_log(file, Place()), validated(LogOptions, options, Place())
    if not os.access(file, os.R_OK):
        raise InputError.at(Place(file), "cannot read it", "Check its permissions.")
    if is_bag(file):
        source = read_bag(file, settings, [sensor.topic for sensor in vehicle.sensors.values()] if vehicle else ())
    elif is_carmen(file):
        source = read_carmen(file)
    else:
        remedy = "Give a ROS 2 bag's folder, a .db3, .mcap or .bag file, or a CARMEN log."
        raise InputError.at(Place(file), "this is not a log in a known format", remedy)
    return Log(file, source, settings, vehicle)
