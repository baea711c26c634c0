"""What 3D lidars add to flat scans: what those miss, and which of their hits are only a ramp."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.kernel import kernel
from autonomy.core.obstacle import Sighting
from autonomy.core.scan import Scan
from autonomy.core.vehicle import Vehicle
from autonomy.perception import sightings
from autonomy.perception.ground import Ground
from autonomy.perception.ground_field import HEIGHT
from autonomy.perception.segmentation import Segmented

LOW = 0.7  # m; a thing with no hit above this, and none nearby, is low
BEAMS = 720  # of the scan that is made of what is tall
_CELL, _NEARBY = 0.25, 2  # m, and cells to each side
_CLEARLY = 0.1  # m by which a thing must reach above a flat lidar's plane to be left to it
_DEPTHS = (1.0, 2.0, 3.0, 4.0, 5.0)  # m behind a hit; the roof of a car that drives there would seem to stand
_RISEN = 1 / 3  # of a flat lidar's height; ground that high may be what it hits, since the vehicle tilts meanwhile
_SECOND_RING = 0.4  # m further off than where the ground comes into view, a thing is sure to be seen
_AXIS = 0.05  # rad from straight ahead or behind


class FlatHits(NamedTuple):
    """A flat lidar's hits (n, 2) and its own place, in the vehicle's frame at the clouds' stamp, and its height."""

    points: Array
    eye: tuple[float, float]
    height: float


@dataclass(frozen=True, eq=False)
class Findings:
    """In the vehicle's frame at the scan's stamp, but for `places` and `sightings`, which are in odometry's.

    `scan` has the nearest tall thing in each direction, unless a flat lidar sees that too.
    """

    ground: Ground
    tops: Array
    scan: Scan
    places: Array
    sightings: tuple[Sighting, ...]

    def are_ground(self, hits: Array, height: float) -> Array:
        """Which hits (n, 2) of a flat lidar at that height lie on rising ground, with nothing tall near."""
        return _are_ground(self.ground, self.tops, hits, height)


def find(seen: Segmented, flat: Sequence[FlatHits], places: Array, room: float) -> Findings:
    """`places` are those of the last findings, and `room` is given to each sighting."""
    hits, ground = seen.obstacles, seen.ground
    reach = len(ground.planes) * ground.cell / 2
    tops = _spread(frozen(hits), reach)
    solid = [each._replace(points=each.points[~_are_ground(ground, tops, each.points, each.height)]) for each in flat]
    planes, shadows = _behind(solid, (0.0,), reach), _behind(solid, _DEPTHS, reach)

    def are_above(grid: Array, points: Array, heights: Array) -> Array:
        plane = _read(grid, points)
        return (plane > 0) & (heights > plane)

    around, is_near = _read(tops, hits), np.hypot(hits[:, 0], hits[:, 1]) < sightings.REACH
    is_low = around < LOW
    is_scanned = are_above(planes, hits, around) | (are_above(shadows, hits, around) & ~is_low)
    tall, new = ~(is_low & is_near), is_near & ~is_scanned
    scan = Scan(seen.stamp, _nearest(frozen(hits[tall]), is_scanned[tall]), -math.pi, math.tau / BEAMS, 0.0, reach)
    places = places[~are_above(planes, ground.pose.to_local(places[:, :2]), places[:, sightings.TOP])]
    places = sightings.remembered(places, seen, hits[new], is_low[new])
    return Findings(ground, frozen(tops, np.float32), scan, places, tuple(sightings.as_discs(places, room)))


def blind_zone(vehicle: Vehicle) -> float:
    """How far before the vehicle's end a low thing must be to stay in view, m. Of two ends that see, the worse."""
    ends: dict[int, float] = {}
    for lidar in (each for each in vehicle.sensors.values() if each.kind == "cloud"):
        x, y, z = (lidar.directions.reshape(-1, 3) @ lidar.mounting.rotation.T).T
        for end in (1, -1):
            if (down := (z < 0) & (np.abs(y) < _AXIS * end * x)).any():
                nearest = end * lidar.mounting.x + float((lidar.mounting.z * end * x[down] / -z[down]).min())
                ends[end] = min(ends.get(end, math.inf), nearest - vehicle.length / 2 + _SECOND_RING)
    return max((each for each in ends.values() if each < sightings.REACH / 2), default=0.0)


def _behind(flat: Sequence[FlatHits], depths: Sequence[float], reach: float) -> Array:
    """A grid with the height from which on a thing that far behind a flat lidar's hit is that lidar's to track."""
    rows = [np.empty((0, 3))]
    for points, eye, height in flat:
        beams = (points - eye) / np.maximum(np.hypot(*(points - eye).T), _CELL)[:, None]
        rows += [np.column_stack((points + depth * beams, np.full(len(points), height + _CLEARLY))) for depth in depths]
    return _spread(frozen(np.concatenate(rows)), reach)


def _are_ground(ground: Ground, tops: Array, hits: Array, height: float) -> Array:
    return (ground.under(hits)[:, HEIGHT] > _RISEN * height) & (_read(tops, hits) < LOW) & (height > 0)


def _read(grid: Array, points: Array) -> Array:
    i, j = np.clip(points[:, :2] / _CELL + len(grid) // 2, 0, len(grid) - 1).astype(np.intp).T
    return grid[i, j]


@kernel
def _spread(points: Array, reach: float) -> Array:
    """A grid round the vehicle, with the largest third column of the points near each cell."""
    half = int(reach / _CELL) + 1
    grid = np.zeros((2 * half, 2 * half), np.float32)
    for n in range(len(points)):
        if max(abs(points[n, 0]), abs(points[n, 1])) < reach:
            i, j = int(points[n, 0] / _CELL + half), int(points[n, 1] / _CELL + half)
            for a in range(max(i - _NEARBY, 0), min(i + _NEARBY + 1, 2 * half)):
                for b in range(max(j - _NEARBY, 0), min(j + _NEARBY + 1, 2 * half)):
                    grid[a, b] = max(grid[a, b], points[n, 2])
    return grid


@kernel
def _nearest(hits: Array, is_known: Array) -> Array:
    """A scan's ranges from the footprint's centre. Where the nearest hit is known already, there is none."""
    ranges, known = np.full(BEAMS, math.inf), np.zeros(BEAMS, np.bool_)
    for n in range(len(hits)):
        beam = round((math.atan2(hits[n, 1], hits[n, 0]) / math.tau + 0.5) * BEAMS) % BEAMS
        distance = math.hypot(hits[n, 0], hits[n, 1])
        if distance < ranges[beam]:
            ranges[beam], known[beam] = distance, is_known[n]
    ranges[known] = math.nan
    return ranges
