"""Objects that roadside units report: moved into the map, carried on at a steady velocity, and merged with our own."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, count

import numpy as np

from autonomy.core.geometry import Pose
from autonomy.core.georeference import Georeference
from autonomy.core.obstacle import Obstacle
from autonomy.core.roadside import GeographicOrigin, Perception
from autonomy.core.vehicle import Vehicle

_MOST_KEPT = 1000
_ON_FOOT = ("pedestrian", "cyclist")  # never taken for the vehicle itself
_NORTHWARD = 1e-5  # degrees of latitude, about a metre


def frame_on_map(origin: GeographicOrigin, georeference: Georeference) -> Pose:
    """The frame whose axes point east and north at `origin`."""
    degrees = [(origin.latitude + step, origin.longitude) for step in (0.0, _NORTHWARD)]
    (x, y), (north_x, north_y) = georeference.to_local(degrees).tolist()
    return Pose(x, y, math.atan2(north_y - y, north_x - x) - math.pi / 2)


class RoadsideObjects:
    """Each is kept by itself until `max_age`, since an ETSI unit repeats a thing that stands only once a second.

    `tolerance` is how far a unit may be off, in metres and in m/s. What is slower than `standing` has no velocity.
    """

    def __init__(self, vehicle: Vehicle, max_age: float, tolerance: float, standing: float) -> None:
        self._vehicle, self._max_age, self._tolerance, self._standing = vehicle, max_age, tolerance, standing
        # By unit, whether it has an id, and that id or its place in the message: when it was measured, and where.
        self._kept: dict[tuple[int | str, bool, int], tuple[float, Obstacle]] = {}
        self._ids = count(-1, -1)  # apart from those of the vehicle's own trackers

    def take(self, report: Perception, frame: Pose, stamp: float, time: float, pose: Pose) -> None:
        """Take in what a unit at `frame` saw at `stamp`. It sees the vehicle too, which is at `pose` at `time`."""
        unit, turn = report.unit_id, Pose(yaw=frame.yaw)
        before = self._kept
        self._kept = {key: each for key, each in before.items() if key[:2] != (unit, False) or each[0] > stamp}
        for number, seen in enumerate(report.objects):
            key = (unit, False, number) if seen.id is None else (unit, True, seen.id)
            measured, earlier = stamp + seen.measured, before.get(key)
            if earlier and earlier[0] > measured:
                continue
            place = frame.compose(Pose(*seen.center))
            velocity = turn.compose(Pose(*seen.velocity)) if math.hypot(*seen.velocity) >= self._standing else Pose()
            identity = earlier[1].id if earlier else next(self._ids)
            obstacle = Obstacle(place.x, place.y, seen.radius, velocity.x, velocity.y, seen.kind, identity)
            if self._is_the_vehicle(_advanced(obstacle, time - measured), pose):
                self._kept.pop(key, None)
            else:
                self._kept[key] = measured, obstacle
        if len(self._kept) > _MOST_KEPT:
            by_distance = sorted(self._kept.items(), key=lambda item: math.dist((item[1][1].x, item[1][1].y), pose[:2]))
            self._kept = dict(by_distance[:_MOST_KEPT])

    def at(self, time: float) -> tuple[Obstacle, ...]:
        """Those that are not stale, where they should be by `time`."""
        self._kept = {key: each for key, each in self._kept.items() if time - each[0] <= self._max_age}
        return tuple(_advanced(obstacle, time - measured) for measured, obstacle in self._kept.values())

    def _is_the_vehicle(self, obstacle: Obstacle, pose: Pose) -> bool:
        x, y, _ = Pose(obstacle.x, obstacle.y).relative_to(pose)
        outside = max(abs(x) - self._vehicle.length / 2, abs(y) - self._vehicle.width / 2)
        return outside <= self._tolerance and obstacle.kind not in _ON_FOOT


def merged(own: Sequence[Obstacle], told: Sequence[Obstacle], tolerance: float) -> tuple[Obstacle, ...]:
    """One obstacle where both agree on place, size and velocity: our own, with the class that we were told.

    Otherwise both stay, which is the careful reading: a thing that has only just come into our own view has no
    velocity yet, and a lidar sees only the near side of a large one.
    """
    if not (own and told):
        return (*own, *told)
    ours, theirs = (np.array([(o.x, o.y, o.radius, o.vx, o.vy) for o in each]) for each in (own, told))
    excess = theirs[:, None] - ours
    sticks_out = np.hypot(excess[..., 0], excess[..., 1]) + excess[..., 2]
    agree = np.maximum(sticks_out, np.hypot(excess[..., 3], excess[..., 4])) <= tolerance
    classed = list(own)
    for reported, found in np.argwhere(agree).tolist():
        if own[found].kind == "unknown":
            classed[found] = replace(own[found], kind=told[reported].kind)
    return (*classed, *compress(told, ~agree.any(axis=1)))


def _advanced(obstacle: Obstacle, seconds: float) -> Obstacle:
    return replace(obstacle, x=obstacle.x + obstacle.vx * seconds, y=obstacle.y + obstacle.vy * seconds)
