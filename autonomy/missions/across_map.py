"""A trip across a map, where there is no reference path: A* finds the way, and an elastic band makes it drivable."""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.path import Path
from autonomy.core.stations import Station
from autonomy.core.vehicle import Vehicle
from autonomy.missions.trip import LEAD_IN, THERE, NoWay, Trip
from autonomy.planning.astar import BLOCKED, cheapest_way
from autonomy.planning.clearance import Clearance
from autonomy.planning.elastic_band import relax

_WANTED = 2.0  # times the radius of the circle round the footprint: the clearance beyond which nothing is gained
_CROWDED, _TIGHT = 3, 30  # what a step costs at that radius from a wall, and nearer
_RELAXATIONS = 6  # runs of the elastic band before a way counts as not drivable
_LEAST_LATENCY, _LATENCY_A_CELL = 0.2, 5e-7  # s
_OUTLINE = np.array([(x, y) for x in (-0.5, -0.25, 0.0, 0.25, 0.5) for y in (-0.5, 0.0, 0.5)])  # of the footprint


class MapPlanner:
    """Unknown space counts as wall. A steered vehicle sets off forward or in reverse, and never changes direction."""

    def __init__(self, grid: Grid, vehicle: Vehicle) -> None:
        self._vehicle, self._radius = vehicle, math.hypot(vehicle.length, vehicle.width) / 2
        self._needed = self._radius + vehicle.guard.side_margin
        known = Grid(np.where(grid.cells == FREE, FREE, OCCUPIED), grid.resolution, grid.origin)
        height, width = grid.cells.shape
        self._clearance = Clearance.around(known, grid.centre_of((0, height - 1), (0, width - 1)), 0.0)
        metres = self._clearance.metres
        self._costs = np.rint(np.interp(metres, (self._needed, _WANTED * self._needed), (_CROWDED, 1))).astype(np.uint8)
        self._costs[metres < self._needed] = _TIGHT
        self._costs[metres < vehicle.width / 2 + vehicle.guard.side_margin] = BLOCKED
        self.latency = _LEAST_LATENCY + _LATENCY_A_CELL * grid.cells.size
        cheapest_way(np.ones((1, 2)), (0, 0), (0, 1))
        self._relaxed(np.array([(0.0, 0.0), (2 * vehicle.length, 0.0)]), Pose())

    def plan(self, pose: Pose, station: Station) -> Trip:
        ends = np.array(((pose.x, pose.y), (station.x, station.y)))
        if math.dist(*ends) < THERE:
            return self._trip(station, ends[:1], pose, reverse=False)
        start, goal = np.floor(self._clearance.to_cells(ends)).astype(int)[:, ::-1].tolist()
        if (cells := cheapest_way(self._costs, tuple(start), tuple(goal))) is None:
            raise NoWay("the map has no free way there that is wide enough")
        points = np.vstack((ends[0], self._clearance.to_map(cells[1:-1, ::-1] + 0.5), ends[1]))
        for leaving, reverse in self._departures(points, pose):
            band = points
            for _ in range(_RELAXATIONS):
                band = (path := self._relaxed(band, leaving)).points.copy()
                if self._is_drivable(path, leaving):
                    return self._trip(station, band, leaving, reverse)
        raise NoWay("the way there is too narrow, or turns tighter than the vehicle can")

    def _departures(self, points: Array, pose: Pose) -> list[tuple[Pose, bool]]:
        """The poses in which the leading end may set off, best first, and whether that end is the rear."""
        vehicle = self._vehicle
        x, y = pose.to_local(Path(points).points_at(2 * vehicle.length))
        if vehicle.differential:
            return [(pose.compose(Pose(yaw=math.atan2(y, x))), False)]
        both = [(pose, False), (pose.compose(Pose(yaw=math.pi)), True)]
        return both[:: 1 if x >= 0 else -1] if vehicle.limits.reverse_speed else both[:1]

    def _relaxed(self, points: Array, leaving: Pose) -> Path:
        vehicle, needed = self._vehicle, self._needed
        spacing = max(vehicle.length / 2, self._clearance.resolution)
        return relax(points, leaving, self._clearance, spacing, needed, _WANTED * needed, vehicle.max_curvature)

    def _is_drivable(self, path: Path, leaving: Pose) -> bool:
        vehicle = self._vehicle
        entered = Path(np.vstack((leaving.to_world((-path.s[1], 0.0)), path.points)))
        if np.abs(entered.curvatures).max() > vehicle.max_curvature:
            return False
        outline = _OUTLINE * (vehicle.length, vehicle.width)
        swept = [
            Pose(x, y, heading).to_world(outline) for (x, y), heading in zip(path.points, path.headings, strict=True)
        ]
        return bool(self._clearance.at(np.array(swept[1:])).min() > vehicle.guard.side_margin)

    def _trip(self, station: Station, points: Array, leaving: Pose, reverse: bool) -> Trip:
        """Its lane is the free space, so that the vehicle never steps aside into a wall."""
        lead_in = LEAD_IN * self._vehicle.length
        points = np.vstack((leaving.to_world((-lead_in, 0.0)), points))
        room = np.maximum(self._clearance.at(points), self._needed + self._vehicle.guard.margin)
        return Trip(station, Path(points, widths=np.column_stack((room, room))), lead_in, reverse)
