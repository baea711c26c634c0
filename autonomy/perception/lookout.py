"""Tracked obstacles on the map, from every lidar and object list that a vehicle has."""

from dataclasses import dataclass, replace

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.objects import ObjectList
from autonomy.core.observation import Observation
from autonomy.core.obstacle import Obstacle
from autonomy.core.scan import Scan
from autonomy.core.vehicle import Vehicle
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.perception.cloud_watch import CloudWatch
from autonomy.perception.clustering import cluster, unmapped
from autonomy.perception.tracking import Tracker, Tuning
from autonomy.perception.witness import MotionWitness

_IDS_A_SENSOR = 10**9
_CLOUDS = "@clouds"  # in place of a sensor's name, for the scan that is made of all 3D lidars
_LISTED_AGILITY = 0.7  # m/s in a second; what perception lists is road traffic, which changes its velocity slowly


@dataclass(frozen=True)
class Sight:
    """As the parameters of the leaf `find_obstacles`."""

    wall_margin: float = 0.12
    gap: float = 0.2
    largest: float = 0.8
    memory: float = Tuning.memory
    settling: float = 0.5
    confirm_motion: bool = False


class Lookout:
    """Each sensor has a tracker of its own, so a thing that two of them see is two obstacles in one place.

    Whoever gives it `clouds` updates those first.
    """

    def __init__(
        self, vehicle: Vehicle, sight: Sight, grid: Grid | None = None, clouds: CloudWatch | None = None
    ) -> None:
        self._sight, self._reckoning, self._clouds = sight, DeadReckoning(vehicle), clouds
        self._trackers: dict[str, Tracker] = {}
        self._witnesses: dict[str, MotionWitness] = {}
        self._stamps: dict[str, float] = {}
        tuning = Tuning(memory=sight.memory, settling=sight.settling)
        for name, sensor in vehicle.sensors.items():
            first_id = len(self._trackers) * _IDS_A_SENSOR
            if sensor.kind == "scan":
                self._trackers[name] = Tracker(tuning, first_id)
                if sight.confirm_motion:
                    self._witnesses[name] = MotionWitness()
            elif sensor.kind == "objects":
                listed = replace(tuning, noise=max(sensor.noise, tuning.noise), agility=_LISTED_AGILITY)
                self._trackers[name] = Tracker(listed, first_id)
        if clouds:
            self._trackers[_CLOUDS] = Tracker(tuning, len(self._trackers) * _IDS_A_SENSOR)
            self._witnesses[_CLOUDS] = MotionWitness()
        if clouds or vehicle.has("scan"):
            self._detect("", Scan(0.0, np.ones(1), 0.0, 1.0, 0.0, 2.0), Pose(), grid or Grid(np.ones((1, 1)), 1.0))

    def update(self, observation: Observation, pose: Pose | None, grid: Grid | None = None) -> tuple[Obstacle, ...]:
        """The obstacles now. Without a `pose` nothing is seen. The walls of `grid` are not obstacles."""
        if odometry := observation.odometry:
            self._reckoning.update(odometry)
        found: tuple[Obstacle, ...] = ()
        readings = observation.sensors
        if self._clouds and self._clouds.findings:
            readings = {**readings, _CLOUDS: self._clouds.findings.scan}
        for name, tracker in self._trackers.items():
            reading, witness = readings.get(name), self._witnesses.get(name)
            if isinstance(reading, Scan | ObjectList) and reading.valid and reading.stamp != self._stamps.get(name):
                self._stamps[name] = reading.stamp
                if pose is None:
                    tracker.update(reading.stamp, np.empty((0, 3)))
                else:
                    then = self._pose_at(reading.stamp, pose, observation.time)
                    discs = self._detect(name, reading, then, grid)
                    tracker.update(reading.stamp, discs, getattr(reading, "kinds", None))
                    if witness and isinstance(reading, Scan):
                        witness.take(reading, then)
            tracks = tracker.obstacles(observation.time)
            found += witness.confirmed(tracks, observation.time) if witness else tracks
        return found + self._clouds.sightings(pose, observation.time) if self._clouds and pose else found

    def _pose_at(self, stamp: float, pose: Pose, now: float) -> Pose:
        return pose if stamp == now else pose.compose(self._reckoning.motion(now, stamp))

    def _detect(self, name: str, reading: Scan | ObjectList, pose: Pose, grid: Grid | None) -> Array:
        sight = self._sight
        if isinstance(reading, Scan):
            points = self._clouds.off_the_ground(name, reading) if self._clouds else reading.points
            if not len(points):
                return np.empty((0, 3))
            points = points if grid is None else unmapped(points, pose, grid, sight.wall_margin)
            discs = cluster(points, reading.origin, sight.gap, sight.largest)
        elif reading.frame == "map":
            return reading.discs
        else:
            discs = reading.discs.copy()
        if len(discs):
            discs[:, :2] = pose.to_world(discs[:, :2])
        return discs
