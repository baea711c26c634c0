"""What a map so far means to one robot: where it can drive, at what cost, and what unknown ground it might get to."""

import math
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.grid import OCCUPIED, UNKNOWN, Grid
from autonomy.core.vehicle import Vehicle
from autonomy.planning.astar import BLOCKED, costs_from
from autonomy.planning.clearance import Clearance

OPEN = 4  # what a step costs in the open; over 1, so that whole numbers can say "a little more"
_CROWDED, _TIGHT = 8, 40  # where the robot can just turn, and where it can just pass
_BEYOND = 1.0  # m of unknown that are put round the map
_WAY_OUT = (0.5, 2, 8)  # times the room to turn in: how far it looks for one from too narrow a place
_COMFORT = 1.6  # times the room to turn in
_PATCH = 5  # cells; unknown cells are counted together over three by three squares of this side


@dataclass(frozen=True)
class Room:
    """Metres from the robot's centre to a wall: to pass it, to turn on the spot, and beyond which nothing is gained."""

    passing: float
    turning: float
    comfort: float

    @classmethod
    def for_vehicle(cls, vehicle: Vehicle) -> "Room":
        margin = vehicle.guard.side_margin
        turning = math.hypot(vehicle.length, vehicle.width) / 2 + margin
        return cls(vehicle.width / 2 + margin, turning, _COMFORT * turning)


@dataclass(frozen=True, eq=False)
class Terrain:
    """Layers over the same cells. `costs` is as for A*, and blocked wherever the robot at `here` has no known way to.

    `hidden` is the unknown without the stripes between a lidar's beams, which may be driven over. `wanted` is the
    unknown that the robot might get to and stand on, in patches that are worth a look.
    """

    clearance: Clearance
    costs: Array
    hidden: Array
    wanted: Array
    here: tuple[int, int]
    room: Room

    @classmethod
    def of(
        cls, grid: Grid, pose: Pose, room: Room, obstacles: Array, least_area: float, fence: Array | None = None
    ) -> "Terrain":
        """`obstacles` are points that block like walls. Nothing is wanted outside `fence`: a disc's x, y and radius."""
        grid = _padded(grid, pose)
        size, unknown = grid.resolution, grid.cells == UNKNOWN
        clearance = _clearance(grid, obstacles, room.comfort)
        metres, hidden = clearance.metres, _eroded(unknown)
        row, column = map(int, grid.cell_of(pose[:2]))
        hidden[row, column] = False
        standable, reachable = _standable(metres, hidden, row, column, room, size)
        wanted = unknown & _joined(standable, row, column)
        if fence is not None:
            x, y = clearance.to_cells(fence[:2]) - 0.5
            rows, columns = np.ogrid[: len(wanted), : wanted.shape[1]]
            wanted &= (rows - y) ** 2 + (columns - x) ** 2 <= (fence[2] / size) ** 2
        wanted &= _counts_around(wanted) >= min(least_area / size**2, (3 * _PATCH) ** 2 / 4)

        costs = reachable * np.uint8(OPEN)
        near = (metres < room.comfort) & (costs != BLOCKED)
        steps = np.interp(metres[near], (room.passing, room.turning, room.comfort), (_TIGHT, _CROWDED, OPEN))
        costs[near] = np.ceil(steps)
        return cls(clearance, costs, hidden, wanted, (row, column), room)

    @property
    def resolution(self) -> float:
        return self.clearance.resolution

    @cached_property
    def frontier(self) -> Array:
        """The rows and columns (n, 2) of the wanted cells that there is a known way to."""
        return np.column_stack(divmod(np.flatnonzero(self.wanted & (self.costs != BLOCKED)), self.costs.shape[1]))

    def near_known(self, reach: float) -> Array:
        """The cells within `reach` of one that there is a way to."""
        most = math.ceil(reach / self.resolution)
        return _squared_distances(self.costs != BLOCKED, most) < most**2

    def points(self, cells: Array) -> Array:
        return self.clearance.to_map(cells[..., ::-1] + 0.5)

    def cells(self, points: Array) -> Array:
        """Held to the map's edges."""
        cells = np.floor(self.clearance.to_cells(points)[..., ::-1]).astype(np.int64)
        return cells.clip(0, np.subtract(self.costs.shape, 1))

    def ways(self, start: Array, ends: Array) -> Array:
        """About how far it is from one cell to others, in metres of open ground. It is found on coarser cells."""
        side, blocks = self._blocks
        spent = costs_from(blocks, (start[0] // side, start[1] // side))
        return spent[ends[:, 0] // side, ends[:, 1] // side] * (side * self.resolution / OPEN)

    @cached_property
    def _blocks(self) -> tuple[int, Array]:
        """Each costs what its cheapest cell does. They are too small for two neighbours to reach across a wall."""
        side = max(int(self.room.passing / self.resolution + 0.5), 1)
        lowered = self.costs - np.uint8(1)  # which wraps what is blocked round to the highest cost
        return side, coarser(lowered, side, np.minimum, 255) + np.uint8(1)


def tiles(layer: Array, side: int, fill: float) -> Array:
    """The layer cut into squares: (rows of them, columns of them, the cells of each)."""
    padded = np.pad(layer, [(0, -length % side) for length in layer.shape], constant_values=fill)
    rows, columns = len(padded) // side, padded.shape[1] // side
    return padded.reshape(rows, side, columns, side).swapaxes(1, 2).reshape(rows, columns, -1)


def coarser(layer: Array, side: int, combine: np.ufunc, fill: float) -> Array:
    """One value for each square of cells."""
    padded = np.pad(layer, [(0, -length % side) for length in layer.shape], constant_values=fill)
    rows = reduce(combine, (padded[offset::side] for offset in range(side)))
    return reduce(combine, (rows[:, offset::side] for offset in range(side)))


def _counts_around(mask: Array) -> Array:
    counts = scipy.ndimage.convolve(coarser(mask.view(np.uint8), _PATCH, np.add, 0), np.ones((3, 3)), mode="constant")
    return counts.repeat(_PATCH, axis=1).repeat(_PATCH, axis=0)[: len(mask), : mask.shape[1]]


def _standable(metres: Array, hidden: Array, row: int, column: int, room: Room, size: float) -> tuple[Array, Array]:
    """Where the robot could stand, and the part of that which it has a known way to.

    It may have got into a place that now looks too narrow. Then what is as narrow counts too, until it has a way out.
    """
    standable, own = metres >= room.passing, max(metres[row, column] - size / 2, room.passing / 2)
    standable[row, column] = True
    for span in _WAY_OUT:
        if metres[row, column] < room.passing + size or span > _WAY_OUT[0]:
            cells = math.ceil(span * room.turning / size)
            around = np.s_[max(row - cells, 0) : row + cells + 1, max(column - cells, 0) : column + cells + 1]
            standable[around] |= metres[around] >= own
        reachable = _joined(standable & ~hidden, row, column)
        if (reachable & (metres >= room.turning)).any():
            break
    return standable, reachable


def _padded(grid: Grid, pose: Pose) -> Grid:
    pad, place = math.ceil(_BEYOND / grid.resolution), np.array(grid.cell_of(pose[:2]))
    before, after = pad + np.maximum(-place, 0), pad + np.maximum(place + 1 - grid.cells.shape, 0)
    cells = np.pad(grid.cells, list(zip(before, after, strict=True)), constant_values=UNKNOWN)
    return Grid(cells, grid.resolution, grid.origin.compose(Pose(*(-before[::-1] * grid.resolution))))


def _clearance(grid: Grid, obstacles: Array, reach: float) -> Clearance:
    """It is exact up to `reach`, and no higher."""
    size, occupied = grid.resolution, grid.cells == OCCUPIED
    # A hit beside a mapped wall is that wall, and its noise must not narrow the gaps.
    occupied[grid.cell_of(obstacles[grid.sample(_eroded(~occupied), obstacles, outside=False) > 0])] = True
    cells = np.sqrt(_squared_distances(occupied, math.ceil(reach / size) + 1), dtype=np.float32)
    return Clearance(((cells - 0.5) * size).clip(0.0, reach), size, grid.origin)


def _squared_distances(mask: Array, most: int) -> Array:
    """In cells, to the nearest that is set; exact up to `most`. Over so short a reach scipy's is far slower."""
    squares = np.where(mask, np.int32(0), np.int32(most**2))
    for _ in range(2):
        along = squares.copy()
        for shift in range(1, most):
            raised = squares + np.int32(shift**2)
            np.minimum(along[shift:], raised[:-shift], out=along[shift:])
            np.minimum(along[:-shift], raised[shift:], out=along[:-shift])
        squares = np.ascontiguousarray(along.T)
    return squares


def _eroded(mask: Array) -> Array:
    """The cells that hold together with their eight neighbours. It is ten times as quick as scipy's general one."""
    padded = np.pad(mask, 1, mode="edge")
    rows = padded[:-2] & padded[1:-1] & padded[2:]
    return rows[:, :-2] & rows[:, 1:-1] & rows[:, 2:]


def _joined(mask: Array, row: int, column: int) -> Array:
    regions, _ = scipy.ndimage.label(mask)
    return regions == regions[row, column]
