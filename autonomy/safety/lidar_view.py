"""What one lidar says is in the way, which space it covers, and what it saw there before it lost sight of it."""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.kernel import kernel
from autonomy.core.scan import Scan
from autonomy.core.vehicle import Vehicle

GRAIN = 0.02  # remembered points are no closer together than this, m
MOST_REMEMBERED = 1024
WELL_BEYOND = 0.1  # m; more than the noise of two lidars and of the odometry between them

FIRST, STEP, RANGE_MIN, RANGE_MAX, X, Y, HALF_LENGTH, HALF_WIDTH = range(8)  # of a layout, which the kernels take


class LidarView:
    """`pose` is where the vehicle was at the scan, and `discs` (n, 3: x, y, radius) are in that pose's frame."""

    def __init__(self, name: str, vehicle: Vehicle) -> None:
        self.name, self.pose, self.discs = name, Pose(), np.empty((0, 3))
        self._vehicle, self._remembered, self._half = vehicle, 0, (vehicle.length / 2, vehicle.width / 2)
        self._scan = Scan(0.0, np.full(2, np.nan), 0.0, 0.1, 0.0, 1.0)
        self.take(self._scan, Pose())
        self.uncovered(np.zeros((1, 2)), Pose())
        _seen_through(self._scan.ranges, self._layout, self.discs, 0.0, 0.0, 0.0)

    def take(self, scan: Scan, pose: Pose) -> None:
        vehicle = self._vehicle
        layout = (scan.angle_min, scan.angle_step, scan.range_min, scan.range_max, *scan.origin, *self._half)
        self._scan, self._layout = scan, np.array(layout, np.float64)
        near = math.hypot(*scan.origin) + scan.range_min + vehicle.guard.margin + vehicle.length + vehicle.width
        moved = self.pose.relative_to(pose)
        self.discs, self._remembered = _discs(
            scan.ranges, scan.directions, self._layout, self.discs, self._remembered, *moved, near
        )
        self.pose = pose

    def forget_what_is_gone(self, other: "LidarView") -> None:
        """Drop the remembered points through which `other` now sees. This lidar may never look there again."""
        if self._remembered:
            remembered = self.discs[: self._remembered]
            gone = _seen_through(other._scan.ranges, other._layout, remembered, *self.pose.relative_to(other.pose))
            self.discs = np.concatenate((remembered[~gone], self.discs[self._remembered :]))
            self._remembered -= int(gone.sum())

    def uncovered(self, points: Array, pose: Pose) -> Array:
        """Those of `points`, given in the frame of `pose`, where this lidar would not see anything."""
        blind_beams = math.ceil(self._vehicle.guard.blind_angle / self._scan.angle_step)
        return _uncovered(self._scan.ranges, self._layout, blind_beams, points, *pose.relative_to(self.pose))


@kernel
def _beam(layout: Array, count: int, x: float, y: float) -> tuple[int, float]:
    """The beam toward a point, or -1 outside the field of view, and the point's distance from the lidar."""
    dx, dy, step = x - layout[X], y - layout[Y], layout[STEP]
    beam = int((math.atan2(dy, dx) - layout[FIRST] + step / 2) % math.tau / step)
    if beam >= count:
        beam = count - 1 if (count + 1) * step >= math.tau else -1
    return beam, math.sqrt(dx * dx + dy * dy)


@kernel
def _to_the_edge(layout: Array, dx: float, dy: float) -> float:
    """How far a beam runs to the footprint's edge. Something too close to measure may be as near as that."""
    along = (layout[HALF_LENGTH] - math.copysign(1.0, dx) * layout[X]) / max(abs(dx), 1e-9)
    across = (layout[HALF_WIDTH] - math.copysign(1.0, dy) * layout[Y]) / max(abs(dy), 1e-9)
    return max(min(along, across), GRAIN)


@kernel
def _discs(
    ranges: Array, directions: Array, layout: Array, old: Array, kept: int, x: float, y: float, yaw: float, near: float
) -> tuple[Array, int]:
    """The `old` points that are near and out of sight now, then the scan's hits; and how many the former are."""
    discs = np.empty((len(ranges) + min(len(old), MOST_REMEMBERED), 3))
    cos, sin, count = math.cos(yaw), math.sin(yaw), 0
    unknown = 0
    for distance in ranges:
        unknown += not distance > 0
    mx, my = directions[len(ranges) // 2, 0], directions[len(ranges) // 2, 1]
    well_in_view = 2.0 if unknown else math.cos(min((len(ranges) // 2 - 1) * layout[STEP], math.pi))
    for i in range(len(old)):
        px, py = x + cos * old[i, 0] - sin * old[i, 1], y + sin * old[i, 0] + cos * old[i, 1]
        if px * px + py * py > near * near or count == MOST_REMEMBERED:
            continue
        dx, dy = px - layout[X], py - layout[Y]
        if dx * mx + dy * my > well_in_view * math.sqrt(dx * dx + dy * dy):  # the common case, without an arc tangent
            continue
        beam, distance = _beam(layout, len(ranges), px, py)
        # A beam that reaches anything beyond `range_min` shows that nothing is nearer, too.
        if beam >= 0 and not (math.isnan(ranges[beam]) or (ranges[beam] < 0 and distance < layout[RANGE_MIN])):
            continue
        known = False
        for j in range(count if i >= kept else 0):
            known = known or abs(discs[j, 0] - px) + abs(discs[j, 1] - py) < GRAIN
        if not known:
            discs[count, 0], discs[count, 1], discs[count, 2] = px, py, 0.0
            count += 1
    remembered = count
    for i in range(len(ranges)):
        if ranges[i] < math.inf:
            distance = ranges[i] if ranges[i] > 0 else _to_the_edge(layout, directions[i, 0], directions[i, 1])
            px, py = layout[X] + distance * directions[i, 0], layout[Y] + distance * directions[i, 1]
            discs[count, 0], discs[count, 1], discs[count, 2] = px, py, 0.0
            count += 1
    return discs[:count], remembered


@kernel
def _seen_through(ranges: Array, layout: Array, discs: Array, x: float, y: float, yaw: float) -> Array:
    """Whether the beam toward each of `discs`, and the one to either side, reach well beyond it."""
    gone, cos, sin = np.zeros(len(discs), np.bool_), math.cos(yaw), math.sin(yaw)
    for i in range(len(discs)):
        px, py = x + cos * discs[i, 0] - sin * discs[i, 1], y + sin * discs[i, 0] + cos * discs[i, 1]
        beam, distance = _beam(layout, len(ranges), px, py)
        if 0 < beam < len(ranges) - 1 and layout[RANGE_MIN] < distance < layout[RANGE_MAX]:
            beyond = distance + WELL_BEYOND
            gone[i] = ranges[beam - 1] > beyond and ranges[beam] > beyond and ranges[beam + 1] > beyond
    return gone


@kernel
def _uncovered(ranges: Array, layout: Array, blind_beams: int, points: Array, x: float, y: float, yaw: float) -> Array:
    left, size = np.empty((len(points), 2)), 0
    cos, sin, count = math.cos(yaw), math.sin(yaw), len(ranges)
    all_round = (count + 1) * layout[STEP] >= math.tau
    for i in range(len(points)):
        px, py = x + cos * points[i, 0] - sin * points[i, 1], y + sin * points[i, 0] + cos * points[i, 1]
        beam, distance = _beam(layout, count, px, py)
        unknown = blind_beams if beam < 0 or distance > layout[RANGE_MAX] else -1
        for way in (-1, 1):
            j = beam
            while unknown < blind_beams and 0 <= j < count and math.isnan(ranges[j]):
                unknown += 1
                j = (j + way) % count if all_round else j + way
        if unknown >= blind_beams:
            left[size, 0], left[size, 1] = points[i, 0], points[i, 1]
            size += 1
    return left[:size]
