"""One round of planning, as a job: from the map so far to a path toward the unknown."""

import math
from dataclasses import dataclass, field

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, step_lengths
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.exploration.choice import best_tour, nearest_of, open_frontier, without_poor_pockets
from autonomy.exploration.terrain import OPEN, Room, Terrain
from autonomy.planning.astar import cheapest_way, corners_of
from autonomy.planning.speed_profile import brake_in_time

_GREED = 1.05 * OPEN
_SHARPEST = 1.2  # rad; the path goes on past a stop unless it turns more than this there
_SMOOTHING_ROUNDS = 12
_FAR_ENOUGH = 4.0  # m of path, beyond which no more stops are joined on
_SQUEEZING, _BRUSHING = 0.8, 1.6  # vehicle lengths a second, where it can just pass and where it can just turn
_SECONDS, _SECONDS_A_CELL = 0.05, 5e-7


def no_points() -> Array:
    return np.empty((0, 2))


@dataclass(frozen=True)
class Tuning:
    """As the parameters of the leaf `plan_exploration`, with the vehicle's defaults filled in."""

    vehicle: Vehicle
    sight: float
    least_area: float
    leave: float
    nearest: bool

    @property
    def room(self) -> Room:
        return Room.for_vehicle(self.vehicle)


@dataclass(frozen=True, eq=False)
class Request:
    """All are points on the map. `hits` are the lidar's, and `barriers` are where the robot could not get through.

    The rest are as in `best_tour` and `Terrain.of`.
    """

    grid: Grid
    pose: Pose
    hits: Array = field(default_factory=no_points)
    barriers: Array = field(default_factory=no_points)
    visited: Array = field(default_factory=no_points)
    recent: Array = field(default_factory=no_points)
    earlier: Array = field(default_factory=no_points)
    fence: Array | None = None


@dataclass(frozen=True, eq=False)
class Plan:
    """With no `frontier` nothing is left to explore. With no `path` the robot waits for the map to catch up.

    `known` is the area on the map, m². `narrows` has rows of a distance along the path and the speed that suits it.
    """

    known: float
    frontier: Array
    stops: Array = field(default_factory=no_points)
    path: Path | None = None
    narrows: Array = field(default_factory=no_points)
    reverse: bool = False
    waiting: bool = False  # it has yet to go to its first stop

    def speed_at(self, pose: Pose) -> float:
        """The most that the walls beside the path, here and ahead, leave room for."""
        match = self.path and self.path.match(pose.x, pose.y)
        return float(np.interp(match.s, self.narrows[:, 0], self.narrows[:, 1])) if match else math.inf


def plan(request: Request, tuning: Tuning) -> Plan:
    grid, pose, room = request.grid, request.pose, tuning.room
    known = np.count_nonzero(grid.cells != UNKNOWN) * grid.resolution**2
    # What the lidar alone sees may be somebody passing: it is driven round, but never taken to end the exploration.
    for obstacles in (np.vstack((request.barriers, request.hits)), request.barriers):
        terrain = Terrain.of(grid, pose, room, obstacles, tuning.least_area, request.fence)
        terrain = without_poor_pockets(terrain, tuning.leave)
        if len(frontier := open_frontier(terrain, request.visited)):
            break
    else:
        return Plan(known, no_points())
    stops, awaiting = frontier[:0], False
    if not tuning.nearest:
        stops, awaiting = best_tour(terrain, pose, tuning.sight, request.visited, request.recent, request.earlier)
    if not (len(stops) or awaiting):
        stops = nearest_of(terrain, frontier)
    corners = _way_through(terrain, stops)
    if len(corners) < 2:
        return Plan(known, terrain.points(frontier), terrain.points(stops))
    points = np.vstack((pose[:2], terrain.points(corners[1:])))
    x, _ = pose.to_local(Path(points).points_at(room.comfort))
    if awaiting and x < 0:  # turning back might prove hasty once the map shows what has just come into view
        return Plan(known, terrain.points(frontier), terrain.points(stops), waiting=True)
    cramped = terrain.clearance.metres[terrain.here] < room.turning
    reverse = bool(tuning.vehicle.limits.reverse_speed and cramped and x < 0)
    path = Path(points) if tuning.nearest else _smoothed(terrain, Path(points))
    narrows = _narrows(terrain, path, tuning.vehicle)
    return Plan(known, terrain.points(frontier), terrain.points(stops), path, narrows, reverse)


def planning_seconds(grid: Grid) -> float:
    """No less than `plan` takes."""
    return _SECONDS + _SECONDS_A_CELL * grid.cells.size


def warm_up(tuning: Tuning) -> None:
    """Compile the kernels and load the solvers, by planning a way out of a small room."""
    cells = np.full((40, 40), UNKNOWN)
    cells[:20], cells[0] = FREE, OCCUPIED
    size = tuning.room.turning / 4
    plan(Request(Grid(cells, size), Pose(20 * size, 6 * size), visited=np.array([(20 * size, 6 * size)])), tuning)
    corners_of(np.ones((1, 2)), np.array([(0, 0), (0, 1)]))


def _way_through(terrain: Terrain, stops: Array) -> Array:
    """The corners of the way to the first stop, and on to those that the robot can take in its stride."""
    corners = np.array([terrain.here])
    for stop in stops:
        way = cheapest_way(terrain.costs, tuple(corners[-1]), tuple(stop), _GREED)
        assert way is not None  # the terrain blocks every cell that there is no way to
        leg = corners_of(terrain.costs, way)
        if len(corners) > 1 and len(leg) > 1:
            turn = complex(*(leg[1] - leg[0])) / complex(*(corners[-1] - corners[-2]))
            if abs(math.atan2(turn.imag, turn.real)) > _SHARPEST:
                break
        corners = np.vstack((corners, leg[1:]))
        if len(corners) < 2 or step_lengths(corners).sum() * terrain.resolution > _FAR_ENOUGH:
            break
    return corners


def _smoothed(terrain: Terrain, path: Path) -> Path:
    """Each point is drawn toward its neighbours, unless that takes it too near a wall. So it gets no longer."""
    room, clearance = terrain.room, terrain.clearance
    points = path.points_at(np.linspace(0, path.length, math.ceil(2 * path.length / room.turning) + 1))
    least = np.minimum(clearance.at(points[1:-1]), (room.turning + room.comfort) / 2)
    for _ in range(_SMOOTHING_ROUNDS if len(points) > 2 else 0):
        drawn = (points[:-2] + 2 * points[1:-1] + points[2:]) / 4
        np.copyto(points[1:-1], drawn, where=(clearance.at(drawn) >= least)[:, None])
    return Path(points)


def _narrows(terrain: Terrain, path: Path, vehicle: Vehicle) -> Array:
    room, s = terrain.room, np.arange(0.0, path.length + terrain.resolution, terrain.resolution)
    paces = (_SQUEEZING * vehicle.length, _BRUSHING * vehicle.length, 2 * vehicle.limits.speed)
    speeds = np.interp(terrain.clearance.at(path.points_at(s)), (room.passing, room.turning, room.comfort), paces)
    return np.column_stack((s, brake_in_time(s, speeds, vehicle.cruise.braking)))
