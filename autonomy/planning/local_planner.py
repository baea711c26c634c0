"""One plan to a waypoint ahead: RRT* on the inflated map joined with the scan, then smoothed. All on the map."""

from dataclasses import dataclass

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.planning.clearance import Clearance
from autonomy.planning.elastic_band import relax
from autonomy.planning.free_region import FreeRegion
from autonomy.planning.rrt_star import Growth, SearchTree, grow

_POINTS_PER_LENGTH = 3
_ON_A_WALL = 2.5  # cells: a return this near a wall of the map is that wall
_ESCAPE = 0.25  # from a start inside the inflation, the clearance must grow by this much a metre
_TIGHT_COST = 1.0  # the added cost of a metre at the needed clearance; none at the wanted one
_CHANGE_COST = 0.3  # the added cost of a metre away from the last plan, so that a side is kept
_SHOWN_EDGES = 300


@dataclass(frozen=True)
class Tuning:
    """As the parameters of the leaf `rrt_star`, in metres, with clearances from the vehicle's centre."""

    nodes: int
    needed: float
    wanted: float
    corridor: float
    bend_cost: float
    rewire: bool


@dataclass(frozen=True, eq=False)
class Plan:
    path: Path | None
    complete: bool  # whether it leads to the end of the route, and does not stop short of something
    edges: Array  # some of the search tree, (n, 4)
    cramped: bool = False  # there is a way, but the vehicle cannot steer along it from here


def plan_ahead(
    grid: Grid, hits: Array, route: Array, start: Pose, last: Array, vehicle: Vehicle, tuning: Tuning, seed: int
) -> Plan:
    """Plan from `start` to the last point of `route` that can be reached. `last` is what is left of the last plan."""
    origin, spacing = np.array(start[:2]), vehicle.length / _POINTS_PER_LENGTH
    field = Clearance.around(grid, np.vstack((route, origin)), tuning.corridor + tuning.wanted)
    field = field.joined_with(hits[field.at(hits) > _ON_A_WALL * field.resolution], tuning.wanted + spacing)
    region = _region(field, route, origin, last, tuning)

    reachable = np.flatnonzero(region.holds(field.to_cells(route)))
    if not len(reachable):
        return Plan(None, False, np.empty((0, 4)))
    step, bend_cost = 1.5 * vehicle.length / field.resolution, tuning.bend_cost / field.resolution
    tree = grow(
        region,
        field.to_cells(origin),
        field.to_cells(route[reachable[-1]]),
        Growth(tuning.nodes, step, bend_cost, tuning.rewire),
        np.random.default_rng(seed),
        None if vehicle.differential else start.yaw - field.origin.yaw,
        field.to_cells(np.vstack((last[1:], route[np.argmin(np.hypot(*(route - last[-1]).T)) :])))
        if len(last)
        else None,
    )
    if (rough := tree.path) is None:
        return Plan(None, False, _edges(tree, field))
    rough = field.to_map(rough)
    if vehicle.differential and not len(last):  # it turns on the spot
        start = Path(rough[[0, min(2, len(rough) - 1)]]).pose_at(0.0)
    path = relax(rough, start, field, spacing, tuning.needed, tuning.wanted, vehicle.max_curvature)
    drivable = _drivable(path, field, vehicle)
    is_open = bool(np.hypot(*(route[reachable[-1]] - route[-1])) < tuning.corridor)
    if is_open and drivable == len(path.points):
        return Plan(path, True, _edges(tree, field))
    kept = path.points[: max(drivable - 2 * _POINTS_PER_LENGTH, 0)]  # stand back far enough to steer round later
    return Plan(Path(kept) if len(kept) > 1 else None, False, _edges(tree, field), is_open)


def _region(field: Clearance, route: Array, origin: Array, last: Array, tuning: Tuning) -> FreeRegion:
    allowed = np.full(field.metres.shape, tuning.needed)
    if (shortfall := tuning.needed - float(field.at(origin)) + field.resolution) > 0:
        away = field.distance_to(origin[None], shortfall / _ESCAPE)
        allowed = np.minimum(allowed, tuning.needed - shortfall + _ESCAPE * away)
    approach = np.linspace(origin, route[0], int(np.hypot(*(origin - route[0])) / tuning.corridor) + 2)
    stride = max(int(len(route) * tuning.corridor / 3 / Path(route).length), 1)
    corridor = field.distance_to(np.vstack((approach, route[::stride], route[-1])), tuning.corridor)
    tightness = np.clip((tuning.wanted - field.metres) / max(tuning.wanted - tuning.needed, field.resolution), 0, 1)
    weights = 1 + _TIGHT_COST * tightness**2 + _CHANGE_COST * np.isinf(field.distance_to(last, tuning.needed))
    return FreeRegion((field.metres > np.maximum(allowed, 0)) & np.isfinite(corridor), field.to_cells(origin), weights)


def _drivable(path: Path, field: Clearance, vehicle: Vehicle) -> int:
    """How many of its points come before the first where the body would touch, or that cannot be steered."""
    along = np.column_stack((np.cos(path.headings), np.sin(path.headings))) * (vehicle.length - vehicle.width) / 2
    room = field.at(np.stack((path.points - along, path.points, path.points + along))).min(axis=0)
    bad = (room < min(vehicle.width / 2, room[0])) | (np.abs(path.curvatures) > vehicle.max_curvature)
    return int(np.argmax(bad)) if bad.any() else len(bad)


def _edges(tree: SearchTree, field: Clearance) -> Array:
    points, shown = field.to_map(tree.points), slice(1, _SHOWN_EDGES)
    return np.hstack((points[tree.parents[shown]], points[shown]))
