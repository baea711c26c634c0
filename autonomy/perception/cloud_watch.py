"""The 3D lidars' share of the lookout, from tick to tick."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from autonomy.core import messages
from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.observation import Observation
from autonomy.core.obstacle import Obstacle
from autonomy.core.scan import Scan
from autonomy.core.vehicle import Vehicle
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.perception.cloud_obstacles import Findings, FlatHits, blind_zone, find
from autonomy.perception.ground import Tuning
from autonomy.perception.segmentation import Segmented, Segmenter, blank, patience, seconds_for
from autonomy.perception.sightings import NOTHING


class CloudWatch:
    """After `update`, `findings` are the newest, or None while none are fresh. `start_job` is a leaf's."""

    def __init__(self, vehicle: Vehicle, start_job: Callable[..., Any]) -> None:
        self._start_job, self._reckoning = start_job, DeadReckoning(vehicle)
        self._segmenter = Segmenter(vehicle, Tuning(), start_job)
        self._heights = {name: each.height for name, each in vehicle.sensors.items() if each.kind == "scan"}
        self._room, self._patience = blind_zone(vehicle), patience(vehicle)
        self._job: Any = None
        self._taken: Segmented | None = None
        self._last: Findings | None = None
        self._released = False
        self.findings: Findings | None = None
        find(blank(vehicle, Tuning()), [FlatHits(np.ones((1, 2)), (0.0, 0.0), 0.0)], NOTHING, 0.0)

    def update(self, observation: Observation, seen: Segmented | None) -> None:
        """Without `seen` it segments the clouds by itself. An operator's release makes it forget what it remembers."""
        if odometry := observation.odometry:
            self._reckoning.update(odometry)
        self._released |= any(message.topic == messages.RELEASE for message in observation.messages)
        if self._job and self._job.done:
            self._last, self._job = self._job.result, None
        seen = seen or self._segmenter.update(observation)
        if seen and seen is not self._taken and self._job is None:
            scans = ((observation.sensors.get(name), height) for name, height in self._heights.items())
            flat = [
                FlatHits(self._hits(scan, seen.stamp), scan.origin, height)
                for scan, height in scans
                if isinstance(scan, Scan)
            ]
            places = self._last.places if self._last and not self._released else NOTHING
            self._job = self._start_job(find, seen, flat, places, self._room, latency=seconds_for(len(seen.points)))
            self._taken, self._released = seen, False
        is_fresh = self._last and observation.time - self._last.scan.stamp <= self._patience
        self.findings = self._last if is_fresh else None

    def off_the_ground(self, name: str, scan: Scan) -> Array:
        """The hits (n, 2) of that flat lidar, without those on a ramp."""
        if self.findings is None or not self._heights.get(name):
            return scan.points
        return scan.points[~self.findings.are_ground(self._hits(scan, self.findings.scan.stamp), self._heights[name])]

    def sightings(self, pose: Pose, now: float) -> tuple[Obstacle, ...]:
        """What is remembered, in the frame in which the vehicle is at `pose`."""
        if self._last is None or not self._last.sightings:
            return ()
        then = pose.compose(self._reckoning.motion(now, self._last.scan.stamp))
        centres = [(each.x, each.y) for each in self._last.sightings]
        places = then.compose(self._last.ground.pose.inverse()).to_world(centres).tolist()
        return tuple(replace(each, x=x, y=y) for each, (x, y) in zip(self._last.sightings, places, strict=True))

    def _hits(self, scan: Scan, stamp: float) -> Array:
        return self._reckoning.motion(stamp, scan.stamp).to_world(scan.points)
