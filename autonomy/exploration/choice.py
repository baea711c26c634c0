"""Where to go next: to the nearest frontier (Yamauchi, 1997), or along a tour of places that see the unknown."""

from dataclasses import replace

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
    stood = np.zeros(terrain.costs.shape, bool)
    reach = int(terrain.room.turning / terrain.resolution)
    square = np.argwhere(np.ones((2 * reach + 1,) * 2)) - reach
    near = (terrain.cells(visited)[:, None] + square[np.hypot(*square.T) <= reach]).clip(0, np.subtract(stood.shape, 1))
    stood[near[..., 0], near[..., 1]] = True
    return cells[~stood[cells[:, 0], cells[:, 1]]]


def nearest_of(terrain: Terrain, frontier: Array) -> Array:
    """The cell with the shortest way to it, as a tour of one stop."""
    ways = terrain.ways(np.array(terrain.here), frontier)
    return frontier[np.lexsort((np.hypot(*(frontier - terrain.here).T), ways))[:1]]


def without_poor_pockets(terrain: Terrain, share: float) -> Terrain:
    """Without the closed pockets of the unknown that would reveal the least for the way there.

    They are counted as if all of them were open ground, and together make at most `share` of that which is known.
    """
    frontier = terrain.frontier
    if not (share and len(frontier)):
        return terrain
    pockets, count = scipy.ndimage.label(terrain.wanted, np.ones((3, 3)))
    sizes, ways = np.bincount(pockets[terrain.wanted], minlength=count + 1), np.full(count + 1, np.inf)
    np.minimum.at(ways, pockets[frontier[:, 0], frontier[:, 1]], terrain.ways(np.array(terrain.here), frontier))
    sizes[np.concatenate((pockets[[0, -1]], pockets[:, [0, -1]].T), axis=1)] = pockets.size  # those are not closed
    allowance, kept = share * np.count_nonzero(terrain.costs), np.arange(count + 1) > 0
    for pocket in np.argsort(sizes / (ways + terrain.room.comfort), kind="stable").tolist():
        if np.isfinite(ways[pocket]) and sizes[pocket] <= allowance:
            allowance, kept[pocket] = allowance - sizes[pocket], False
    return replace(terrain, wanted=kept[pockets])


def best_tour(
    terrain: Terrain, pose: Pose, sight: float, visited: Array, recent: Array, earlier: Array
) -> tuple[Array, bool]:
    """The cells to look from, in order, and whether the map has yet to show something that was in view.

    The map has the scans from the points `visited`, and may not have those from `recent`: what those see is left out.
    `earlier` are the points of the last tour.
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
    useful = np.asarray(sees.any(axis=1))
    if not useful.any():
        return places[:0], bool(awaited.any())
    places, sees, count = places[useful], sees[useful], int(useful[: len(kept)].sum())

    awkward = _NO_ROOM_TO_TURN * (terrain.clearance.metres[places[:, 0], places[:, 1]] < terrain.room.turning)
    x, y = pose.to_local(terrain.points(places)).T
    from_start = terrain.ways(np.array(terrain.here), places) + _TURNING_BACK * abs(np.arctan2(y, x)) / np.pi
    stops = covering_tour(
        sees, weights[~awaited], from_start + awkward, lambda n: terrain.ways(places[n], places) + awkward, range(count)
    )
    return places[stops], bool(awaited.any())
