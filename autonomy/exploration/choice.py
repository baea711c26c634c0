"""Where to go next: to the nearest frontier (Yamauchi, 1997), or along a tour of places that see the unknown."""

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.exploration.sights import sight_lines, targets_of, viewpoints_of
from autonomy.exploration.terrain import Terrain
from autonomy.exploration.tour import covering_tour
from autonomy.planning.astar import BLOCKED

_CLOSER = 0.6  # what stayed unknown though it was in sight is looked at again from this share of the distance
_NO_ROOM_TO_TURN = 2.0  # m that such a viewpoint counts as farther
_TURNING_BACK = 1.0  # m that one straight behind does


def open_frontier(terrain: Terrain, visited: Array) -> Array:
    """The frontier's cells, without those that stayed unknown though the robot stood at them, at a `visited` point."""
    cells = terrain.frontier
    if not (len(cells) and len(visited)):
        return cells
    distances, _ = scipy.spatial.cKDTree(visited).query(
        terrain.points(cells), distance_upper_bound=terrain.room.turning
    )
    return cells[np.isinf(distances)]


def nearest_of(terrain: Terrain, frontier: Array) -> Array:
    """The cell with the shortest way to it, as a tour of one stop."""
    ways = terrain.ways(np.array(terrain.here), frontier)
    return frontier[np.lexsort((np.hypot(*(frontier - terrain.here).T), ways))[:1]]


def best_tour(
    terrain: Terrain, pose: Pose, sight: float, visited: Array, recent: Array, earlier: Array
) -> Array | None:
    """The cells to look from, in order. None if no place promises a view of anything.

    The map has the scans from the points `visited`, and may not have those from `recent` yet: what those see is left
    out, so the tour may be empty. `earlier` are the points of the last tour.
    """
    targets, weights = targets_of(terrain)
    ranges = np.full(len(targets), sight)
    nearest = sight_lines(terrain, terrain.cells(visited), targets, ranges).min(axis=0, initial=np.inf)
    ranges = np.where(nearest < terrain.room.turning, -1.0, np.minimum(ranges, _CLOSER * nearest))
    awaited = np.isfinite(sight_lines(terrain, terrain.cells(recent), targets, ranges)).any(axis=0)

    kept = terrain.cells(earlier)
    kept = kept[terrain.costs[kept[:, 0], kept[:, 1]] != BLOCKED]
    places = np.vstack((kept, viewpoints_of(terrain)))
    sees = np.isfinite(sight_lines(terrain, places, targets[~awaited], ranges[~awaited]))
    useful = sees.any(axis=1)
    if not useful.any():
        return places[:0] if awaited.any() else None
    places, sees, count = places[useful], sees[useful], int(useful[: len(kept)].sum())

    awkward = _NO_ROOM_TO_TURN * (terrain.clearance.metres[places[:, 0], places[:, 1]] < terrain.room.turning)
    x, y = pose.to_local(terrain.points(places)).T
    from_start = terrain.ways(np.array(terrain.here), places) + _TURNING_BACK * abs(np.arctan2(y, x)) / np.pi
    stops = covering_tour(
        sees, weights[~awaited], from_start + awkward, lambda n: terrain.ways(places[n], places) + awkward, range(count)
    )
    return places[stops]
