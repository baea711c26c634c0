"""Samples of the unknown, places to look from, and which of those would see which. All places are rows and columns."""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel
from autonomy.exploration.terrain import Terrain, tiles
from autonomy.planning.astar import BLOCKED

_MOST_TARGETS, _MOST_VIEWPOINTS = 200, 600  # about; a larger map is sampled more coarsely
_GRAZING = 1.5  # cells; a line of sight that passes a wall more closely is not counted on
_BAND = 0.4  # m from known ground, within which the unknown is aimed at
_DEPTH = 1.0  # m that a beam is expected to get into the unknown


def targets_of(terrain: Terrain) -> tuple[Array, Array]:
    """One wanted cell from each square that has any, and how many it stands for."""
    band = terrain.wanted & terrain.near_known(_BAND)
    side = _side(terrain, band, _MOST_TARGETS)
    squares = tiles(band, side, False)
    counts = np.count_nonzero(squares, axis=2)
    which = np.argwhere(counts)
    wanted, offsets = squares[counts > 0], np.argwhere(np.ones((side, side)))
    middles = wanted @ offsets / counts[counts > 0, None]
    off_middle = abs(offsets[:, 0] - middles[:, :1]) + abs(offsets[:, 1] - middles[:, 1:])
    return which * side + offsets[np.where(wanted, off_middle, np.inf).argmin(axis=1)], counts[counts > 0]


def viewpoints_of(terrain: Terrain) -> Array:
    """The roomiest cell that there is a way to, from each square that has any."""
    reachable = terrain.costs != BLOCKED
    side = _side(terrain, reachable, _MOST_VIEWPOINTS)
    squares = tiles(np.where(reachable, terrain.clearance.metres, -1.0), side, -1.0)
    best, useful = squares.argmax(axis=2), squares.max(axis=2) >= 0
    return np.argwhere(useful) * side + np.column_stack(divmod(best[useful], side))


def sight_lines(terrain: Terrain, places: Array, targets: Array, ranges: Array) -> Array:
    """Metres (places, targets) where the target is in sight and within its range, and infinity elsewhere."""
    size = terrain.resolution
    places, targets = (np.array(cells, np.int64, order="C") for cells in (places, targets))
    reach = np.asarray(ranges, np.float64) / size
    return _sight_lines(terrain.clearance.metres, terrain.hidden, size, places, targets, reach, _DEPTH / size) * size


def _side(terrain: Terrain, mask: Array, most: int) -> int:
    least = terrain.room.comfort / terrain.resolution
    return max(round(least), math.ceil(math.sqrt(np.count_nonzero(mask) / most)), 1)


@kernel
def _sight_lines(
    metres: Array, hidden: Array, size: float, places: Array, targets: Array, reach: Array, depth: float
) -> Array:
    """Each step along a line is as long as the distance to the nearest wall."""
    lengths = np.full((len(places), len(targets)), np.inf, np.float32)
    for target in range(len(targets)):
        row, column = targets[target, 0] + 0.5, targets[target, 1] + 0.5
        for place in range(len(places)):
            down, across = places[place, 0] + 0.5 - row, places[place, 1] + 0.5 - column
            length = math.sqrt(down * down + across * across)
            if length > reach[target]:
                continue
            down, across, along, blind = down / length, across / length, 0.0, 0.0
            while along < length and blind <= depth:
                r, c = int(row + along * down), int(column + along * across)
                step = metres[r, c] / size
                if step < _GRAZING:
                    break
                along, blind = along + step, blind + step * hidden[r, c]
            if along >= length:
                lengths[place, target] = length
    return lengths
