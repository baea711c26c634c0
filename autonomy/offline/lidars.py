"""A vehicle's 3D lidars by name, and pairs of their clouds from a user's files."""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path as FilePath

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.cloud import Cloud
from autonomy.core.errors import InputError, Place, suggest
from autonomy.core.geometry import Pose
from autonomy.core.sensors import CloudSensor
from autonomy.core.vehicle import Vehicle
from autonomy.perception.segmentation import are_outside
from autonomy.platforms.log.clouds import read_turns
from autonomy.recording.reader import Recording

PAIRS = 5  # more add time, and little else
_FIRST_TURNS = 12  # of a bag or a capture, among which pairs are chosen
_TOGETHER = 0.2  # s between the two clouds of a pair in a recording

Pairs = list[tuple[Array, Array]]  # as `align` takes them


def chosen_lidar(vehicle: Vehicle, name: str | None, flag: str, but: str = "") -> tuple[str, CloudSensor]:
    """The one that `flag` names, or else the only one."""
    lidars = {key: each for key, each in vehicle.sensors.items() if each.kind == "cloud" and key != but}
    if not lidars:
        cause = f"the vehicle `{vehicle.name}` has no {'other ' * bool(but)}sensor of kind `cloud`"
        raise InputError.at(Place(label="--vehicle"), cause, "Add it under `sensors:` in the vehicle file.")
    if name is None and len(lidars) > 1:
        raise InputError.at(
            Place(label=flag), "the vehicle has several 3D lidars", f"Name one of: {', '.join(lidars)}."
        )
    if name is not None and name not in lidars:
        cause = f"the vehicle has no {'other ' * bool(but)}3D lidar `{name}`"
        raise InputError.at(Place(label=flag), cause, suggest(name, lidars))
    name = name or next(iter(lidars))
    return name, lidars[name]


def recorded_turns(file: FilePath, name: str) -> Iterator[tuple[float, Array]]:
    """That lidar's, as `read_turns` gives those of other files."""
    with Recording(file) as recording:
        stamp = None
        for tick in recording.ticks():
            if isinstance(cloud := tick.observation.sensors.get(name), Cloud) and cloud.stamp != stamp:
                stamp = cloud.stamp
                yield stamp, cloud.as_sensed()


def pairs_in_files(files: Sequence[FilePath], vehicle: Vehicle, known: CloudSensor, other: CloudSensor) -> Pairs:
    """From one bag, or a file for each lidar, of a vehicle that stands. The fullest of the first turns are taken."""
    sides = []
    for file, lidar in ((files[0], known), (files[-1], other)):
        turns = islice(read_turns(file, lidar.topic), _FIRST_TURNS)
        clouds = [
            Cloud.from_sensor(0.0, points, lidar.mounting, lidar.range_min, lidar.range_max) for _, points in turns
        ]
        if not clouds:
            raise InputError.at(Place(file), f"no cloud on `{lidar.topic}` can be read", "Record it again.")
        sides.append(sorted(clouds, key=lambda cloud: -len(cloud.points))[:PAIRS])
    return [_pair(one, two, Pose(), vehicle) for one, two in zip(*sides, strict=False)]


def pairs_in_recording(recording: Recording, vehicle: Vehicle, known: str, other: str) -> Pairs:
    """Spread over the run. Odometry makes up for the time between the two clouds of a pair."""
    stretches = np.array_split(np.arange(len(recording)), PAIRS)
    pairs = [pair for ticks in stretches for pair in islice(_pairs_at(recording, ticks, vehicle, known, other), 1)]
    if not pairs:
        cause = f"at no time does it have clouds of both `{known}` and `{other}`"
        raise InputError.at(Place(recording.file), cause, "Check both with `autonomy doctor`, and record again.")
    return pairs


def _pairs_at(
    recording: Recording, ticks: Array, vehicle: Vehicle, known: str, other: str
) -> Iterator[tuple[Array, Array]]:
    for tick in ticks.tolist():
        observation = recording.tick(tick).observation
        one, two, odometry = observation.sensors.get(known), observation.sensors.get(other), observation.odometry
        if isinstance(one, Cloud) and isinstance(two, Cloud) and one.valid and two.valid and odometry:
            seconds = one.stamp - two.stamp
            if abs(seconds) < _TOGETHER:
                yield _pair(one, two, Pose().advance(odometry.speed * seconds, odometry.yaw_rate * seconds), vehicle)


def _pair(known: Cloud, other: Cloud, moved: Pose, vehicle: Vehicle) -> tuple[Array, Array]:
    points = known.points[are_outside(known.points, vehicle), :3]
    points[:, :2] = moved.to_world(points[:, :2])
    return points, other.as_sensed()[are_outside(other.points, vehicle), :3]
