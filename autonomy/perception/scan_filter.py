"""Take out of a scan what its lidar is not to be believed in: by range, by aperture, and the vehicle's own body.

What is taken out becomes unknown, never free, so the guard does not drive into it at speed.
"""

import math
from dataclasses import replace

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel
from autonomy.core.observation import Observation, Reading
from autonomy.core.scan import Scan
from autonomy.core.sensors import Lidar
from autonomy.core.vehicle import Vehicle


def filtered(scan: Scan, lidar: Lidar, vehicle: Vehicle) -> Scan:
    """`scan` by the lidar's `filter`."""
    if (wanted := lidar.filter) is None:
        return scan
    furthest = min(wanted.range_max or math.inf, scan.range_max)
    body = (vehicle.length / 2, vehicle.width / 2) if wanted.outline else (0.0, 0.0)
    numbers = (*scan.origin, scan.range_min, wanted.range_min, furthest, lidar.mounting.yaw, wanted.aperture, *body)
    return replace(scan, ranges=_kept(scan.ranges, scan.directions, *map(float, numbers)), range_max=furthest)


class ScanFilters:
    """Filters the scans of each observation, and each scan once."""

    def __init__(self, vehicle: Vehicle) -> None:
        self._vehicle = vehicle
        self._lidars = {name: each for name, each in vehicle.sensors.items() if each.kind == "scan" and each.filter}
        self._last: dict[str, tuple[Scan, Scan]] = {}
        for lidar in self._lidars.values():
            filtered(Scan(0.0, np.ones(2), 0.0, 1.0, 0.0, 2.0), lidar, vehicle)

    def __call__(self, observation: Observation) -> Observation:
        if not self._lidars:
            return observation
        return replace(observation, sensors={name: self._clean(name, raw) for name, raw in observation.sensors.items()})

    def _clean(self, name: str, raw: Reading) -> Reading:
        if name not in self._lidars or not isinstance(raw, Scan):
            return raw
        if name not in self._last or self._last[name][0] is not raw:
            self._last[name] = raw, filtered(raw, self._lidars[name], self._vehicle)
        return self._last[name][1]


@kernel
def _kept(
    ranges: Array,
    directions: Array,
    x: float,
    y: float,
    blind: float,
    nearest: float,
    furthest: float,
    axis: float,
    aperture: float,
    half_length: float,
    half_width: float,
) -> Array:
    kept = np.empty(len(ranges), np.float32)
    cos, sin, edge = math.cos(axis), math.sin(axis), math.cos(min(aperture / 2, math.pi)) - 1e-9
    for i in range(len(ranges)):
        dx, dy = directions[i, 0], directions[i, 1]
        distance = blind if ranges[i] < 0 else ranges[i]  # too close to measure is at most `blind`
        is_body = abs(x + distance * dx) < half_length and abs(y + distance * dy) < half_width
        if is_body or distance < nearest or dx * cos + dy * sin < edge:
            kept[i] = math.nan
        else:
            kept[i] = math.inf if distance >= furthest else ranges[i]
    return kept
