"""Find the circuit on a bare map: its centre line with widths, and the room beside any line on it.

The circuit is the loop round the largest island that the vehicle can drive round. Its centre line is the cheapest
such loop when a step costs more the nearer it is to a wall, so side rooms, pillars, specks and gaps too narrow to
pass do not mislead it.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from autonomy.core.arrays import Array, frozen
from autonomy.core.geometry import Pose, normals
from autonomy.core.grid import FREE, Grid
from autonomy.core.kernel import kernel
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.planning.spline import smooth_path

_PASSABLE = 0.7  # clearance, in vehicle widths, below which a gap counts as closed
_WIDEST = 6.0  # vehicle lengths; further from a wall than this, nothing is gained and nothing measured
_WALL_SHYNESS = 3  # the power of the clearance by which a step gets cheaper
_CANDIDATES = 6  # how many of the largest regions may be the track
_NESTED = 0.1  # a loop inside an island is the track if its own island is at least this share of that one
_NEIGHBOURS = ((0, 1), (1, 0), (1, 1), (1, -1))


class NoCircuit(ValueError):
    """The map, or the start on it, gives no loop to drive. The arguments are the cause and the remedy."""


@dataclass(frozen=True, eq=False)
class Circuit:
    """`field` holds, for each cell of `grid`, the distance from its centre to the edge of the free space."""

    grid: Grid
    field: Array
    reach: float
    centre: Path

    def clearance(self, points: Array) -> Array:
        """The distance from points (…, 2) to the nearest wall or unknown cell."""
        return _clearance(self.grid, self.field, points)

    def room(self, line: Path, margin: float) -> Array:
        """How far each point of `line` may move, (n, 2: left, right), and stay `margin` from the walls.

        A negative value says that it must move the other way. Where the track is too narrow, both name its middle.
        """
        return _room(self.grid, self.field, line, margin, self.reach)


def find_circuit(grid: Grid, vehicle: Vehicle, start: Pose | None = None) -> Circuit:
    """The centre line begins beside `start` and runs its way. Without one, the map's origin stands in."""
    grid = _cropped(grid, 2 * vehicle.length)
    field = scipy.ndimage.distance_transform_edt(np.pad(grid.cells == FREE, 1))[1:-1, 1:-1]
    field = (field - 0.5) * grid.resolution
    reach = _WIDEST * vehicle.length
    stride = max(int(_PASSABLE * vehicle.width / 2 / grid.resolution), 1)
    coarse = field[::stride, ::stride]
    regions, _ = scipy.ndimage.label((coarse > _PASSABLE * vehicle.width) & _indoors(grid)[::stride, ::stride])
    if start is None:
        track, island = _likeliest_track(regions)
    else:
        track, island = _track_at(regions, _region_near(grid, regions, stride, start, vehicle.length))
    rows, columns = _loop(track, island, np.minimum(coarse, reach))
    loop = Path(grid.centre_of(rows * stride, columns * stride), closed=True)
    line = starting_at(smooth_path(loop, vehicle.length / 3, vehicle.length / 2), start or Pose())
    return Circuit(grid, frozen(field), reach, Path(line.points, True, widths=_room(grid, field, line, 0.0, reach)))


def starting_at(loop: Path, pose: Pose) -> Path:
    """The points of `loop`, from the one nearest to `pose` and in the direction that it faces."""
    nearest = int(np.argmin(np.hypot(*(loop.points - pose[:2]).T)))
    sense = 1 if math.cos(loop.headings[nearest] - pose.yaw) >= 0 else -1
    return Path(loop.points[(nearest + sense * np.arange(len(loop.points))) % len(loop.points)], closed=True)


def _cropped(grid: Grid, border: float) -> Grid:
    """Without the blank expanse, be it free or unknown, that many maps have around their content."""
    free, pad = grid.cells == FREE, math.ceil(border / grid.resolution)
    if free.all() or not free.any():
        raise NoCircuit(
            f"the map has no {'walls' if free.all() else 'free space'}", "Check its thresholds and `negate`."
        )
    edges = np.pad(free[:, 1:] != free[:, :-1], ((0, 0), (0, 1))) | np.pad(free[1:] != free[:-1], ((0, 1), (0, 0)))
    rows, columns = np.flatnonzero(edges.any(axis=1)), np.flatnonzero(edges.any(axis=0))
    row, column = max(rows[0] - pad, 0), max(columns[0] - pad, 0)
    origin = grid.origin.compose(Pose(column * grid.resolution, row * grid.resolution))
    return Grid(grid.cells[row : rows[-1] + pad, column : columns[-1] + pad], grid.resolution, origin)


def _indoors(grid: Grid) -> Array:
    """All but the ground around an outline: the cells from the map's edge on that are not between two walls."""
    walls, between = grid.cells != FREE, np.zeros(grid.cells.shape, bool)
    for axis in range(2):
        after = np.flip(np.logical_or.accumulate(np.flip(walls, axis), axis), axis)
        between |= np.logical_or.accumulate(walls, axis) & after
    return scipy.ndimage.binary_fill_holes(between)


def _region_near(grid: Grid, regions: Array, stride: int, start: Pose, within: float) -> int:
    rows, columns = np.nonzero(regions)
    distances = np.hypot(*(grid.centre_of(rows * stride, columns * stride) - start[:2]).T)
    if not len(distances) or distances.min() > within:
        raise NoCircuit(f"the start ({start.x:g}, {start.y:g}) is not on the track", "Give a place on it, or none.")
    nearest = np.argmin(distances)
    return int(regions[rows[nearest], columns[nearest]])


def _island(region: Array) -> Array:
    """The largest patch that `region` surrounds; empty if there is none."""
    patches, _ = scipy.ndimage.label(np.pad(~region, 1, constant_values=True), np.ones((3, 3)))
    sizes = np.bincount(patches.ravel())
    sizes[[0, patches[0, 0]]] = 0
    return (patches[1:-1, 1:-1] == sizes.argmax()) & sizes.any()


def _track_at(regions: Array, label: int) -> tuple[Array, Array]:
    track = regions == label
    if not (island := _island(track)).any():
        raise NoCircuit(
            "no loop that the vehicle fits through passes the start",
            "Check the start, and the map for a blocked track.",
        )
    return track, island


def _likeliest_track(regions: Array) -> tuple[Array, Array]:
    """The region round the largest island. In a map with a frame, a track drawn as outlines is itself an island."""
    labels = np.argsort(-np.bincount(regions.ravel()))
    candidates = [regions == label for label in labels[labels > 0][:_CANDIDATES]]
    found = [(track, island) for track in candidates if (island := _island(track)).any()]
    if not found:
        raise NoCircuit("the map has no loop that the vehicle fits through", "Give the map of a closed track.")
    found.sort(key=lambda each: -each[1].sum())
    (outer, within), *rest = found
    if rest and (within & rest[0][0]).any() and rest[0][1].sum() > _NESTED * within.sum():
        return rest[0]
    return outer, within


def _loop(track: Array, island: Array, clearance: Array) -> tuple[Array, Array]:
    """The rows and columns of the cheapest loop round the island.

    The graph has two copies of the track, and a step across a cut from the island outward changes between them. A
    way from a cell to its own copy therefore goes round once.
    """
    rows, columns = np.nonzero(track)
    count = len(rows)
    index = np.full(np.add(track.shape, 2), -1)
    index[rows + 1, columns + 1] = np.arange(count)
    cut_row, cut_column = np.argwhere(island)[island.sum() // 2]
    toll = clearance[rows, columns] ** -_WALL_SHYNESS
    sources, targets, costs = [], [], []
    for down, right in _NEIGHBOURS:
        other = index[rows + 1 + down, columns + 1 + right]
        one = np.flatnonzero(other >= 0)
        other = other[one]
        crosses = bool(down) & (rows[one] == cut_row) & (columns[one] > cut_column)
        sources += [one, one + count]
        targets += [other + count * crosses, other + count * ~crosses]
        costs += 2 * [math.hypot(down, right) * (toll[one] + toll[other])]
    edges = (np.concatenate(costs), (np.concatenate(sources), np.concatenate(targets)))
    graph = scipy.sparse.csr_matrix(edges, shape=(2 * count, 2 * count))
    # The first loop may have a spur out to its seed; its far side is on the circuit proper.
    loop = [int(np.argmin(np.hypot(rows - cut_row, columns - cut_column)))]
    for _ in range(2):
        seed = loop[len(loop) // 2]
        _, before = scipy.sparse.csgraph.dijkstra(graph, False, seed, return_predecessors=True)
        loop, node = [], seed + count
        while node != seed:
            loop.append(node % count)
            node = before[node]
    return rows[loop], columns[loop]


def _clearance(grid: Grid, field: Array, points: Array) -> Array:
    cells = np.moveaxis(grid.origin.to_local(points) / grid.resolution - 0.5, -1, 0)
    return scipy.ndimage.map_coordinates(field, cells[::-1], order=1, cval=-grid.resolution / 2)


def _room(grid: Grid, field: Array, line: Path, margin: float, reach: float) -> Array:
    steps = math.ceil(reach / grid.resolution)
    offsets = np.arange(-steps, steps + 1) * grid.resolution
    across = line.points[:, None] + offsets[:, None] * normals(line.headings)[:, None]
    return _spans(_clearance(grid, field, across), float(margin)) * grid.resolution


@kernel
def _spans(clearance: Array, margin: float) -> Array:
    """For each row, the samples from its middle to where the clearance falls to `margin`, upward and downward."""
    middle, last = clearance.shape[1] // 2, clearance.shape[1] - 1
    spans = np.empty((len(clearance), 2))
    for n in range(len(clearance)):
        row, best = clearance[n], middle
        while 0 < best < last and row[best] <= margin and max(row[best - 1], row[best + 1]) > row[best]:
            best += 1 if row[best + 1] > row[best - 1] else -1
        for side in range(2):
            i, step = best, 1 - 2 * side
            while 0 < i < last and row[i] > margin and row[i + step] > margin:
                i += step
            part = (row[i] - margin) / (row[i] - row[i + step]) if 0 < i < last and row[i] > margin else 0.0
            spans[n, side] = (i - middle) * step + part
    return spans
