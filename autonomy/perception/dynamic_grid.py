"""A dynamic occupancy grid after CMCDOT (Rummelhard, Nègre and Laugier, 2015), in a frame that does not move.

Each cell has the probabilities of being static, dynamic and free; the rest is unknown. Only the dynamic part has
particles, whose weights add up to it. An update predicts, weighs the prediction against the scans, and draws the
particles again. A hit that no particle explains is dynamic where it was free, or beside a place that something has just
left. Elsewhere it is static, or particles would ride along a wall with the edge of the view.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from autonomy.core.kernel import kernel
from autonomy.core.scan import Scan
from autonomy.perception.evidence import EMPTY, HIT, evidence

STATIC, DYNAMIC, CLEAR = range(3)  # the layers
X, Y, VX, VY, WEIGHT, AGE = range(6)  # the columns of the particles

_LIFE = (20.0, 2.0, 2.0)  # s in which static, dynamic and free fade to unknown
_NEW_STATIC, _NEW_DYNAMIC = (0.04, 0.0005), 0.02  # the priors of a new thing: in unknown and free space, and in free
_LEFT, _NEAR, _STIRRED = 0.3, 3, 0.5  # a cell that static is seen empty: within so many cells, this share may be moving
_FALSE_HIT, _MISSED = 0.002, 0.05  # how likely a hit is with nothing there, and a beam through something
_BECOMES_FREE = 0.7  # the share of the unknown that one beam clears
_STILL, _SETTLING = 0.25, 0.4  # a particle under about this many m/s becomes static in this many seconds
_FULL = 0.999
_A_CELL, _A_NEW_CELL = 800, 1200  # particles for a wholly dynamic cell, and for a new one, if there are enough
_WALKING, _WALKERS = 2.5, 0.75  # m/s, and the share of new particles that are slower
_LONGEST_STEP = 1.0  # s; after a longer gap nothing can be followed


@dataclass(frozen=True)
class Tuning:
    """As the parameters of the leaf `dynamic_grid`."""

    size: float = 60.0
    cell: float = 0.2
    particles: int = 40_000
    top_speed: float = 12.0
    agility: float = 0.5

    @property
    def side(self) -> int:
        return round(self.size / self.cell)


@dataclass(frozen=True, eq=False)
class DynamicGrid:
    """`layers` are (3, side, side) by row and column. `first` is the column and row of its corner in the frame."""

    stamp: float
    cell: float
    first: tuple[int, int]
    layers: Array
    particles: Array

    @classmethod
    def blank(cls, tuning: Tuning) -> "DynamicGrid":
        return cls(
            -math.inf, tuning.cell, (0, 0), np.zeros((3, tuning.side, tuning.side), np.float32), np.empty((0, 6))
        )

    @property
    def corner(self) -> tuple[float, float]:
        return self.first[0] * self.cell, self.first[1] * self.cell

    def standing(self, frame: Pose = Pose()) -> Grid:
        """The cells that are most likely static, free, or neither. `frame` is where this grid's frame lies."""
        cells = np.full(self.layers.shape[1:], UNKNOWN, np.int8)
        cells[self.layers[CLEAR] > 0.5], cells[self.layers[STATIC] > 0.5] = FREE, OCCUPIED
        return Grid(cells, self.cell, frame.compose(Pose(*self.corner)))


def updated(grid: DynamicGrid, scans: Sequence[tuple[Scan, Pose]], tuning: Tuning, seed: int) -> DynamicGrid:
    """The grid after `scans`, centred on the vehicle. Each comes with the vehicle's pose when it was taken."""
    stamp, pose = max(scan.stamp for scan, _ in scans), scans[0][1]
    if not 0 <= stamp - grid.stamp <= _LONGEST_STEP:
        grid = DynamicGrid.blank(tuning)
    seconds, cell, side = min(stamp - grid.stamp, _LONGEST_STEP), tuning.cell, tuning.side
    first = (math.floor(pose.x / cell) - side // 2, math.floor(pose.y / cell) - side // 2)
    corner, random = (first[0] * cell, first[1] * cell), np.random.default_rng(seed)

    layers = _shifted(grid.layers, first[1] - grid.first[1], first[0] - grid.first[0])
    fading = np.exp(-seconds / np.array(_LIFE))
    layers *= np.array((fading[STATIC], 0.0, fading[CLEAR]), np.float32)[:, None, None]
    particles = grid.particles.copy()
    jolts = tuning.agility * math.sqrt(seconds) * random.standard_normal((len(particles), 2))
    homes = _predict(particles, jolts, seconds, fading[DYNAMIC], layers, *corner, cell)

    gains, births = _weigh(layers, evidence(scans, corner, cell, side))
    particles[:, WEIGHT] *= np.where(homes >= 0, gains[homes], 0.0)
    kept = particles[_drawn(particles[:, WEIGHT], _A_CELL, 3 * tuning.particles // 4, random)]
    kept[:, WEIGHT] = particles[:, WEIGHT].sum() / max(len(kept), 1)
    born = _born(births, corner, tuning, tuning.particles - len(kept), random)
    return DynamicGrid(stamp, cell, first, layers, np.concatenate((kept, born)))


def _shifted(layers: Array, rows: int, columns: int) -> Array:
    side, moved = layers.shape[1], np.zeros_like(layers)
    if max(abs(rows), abs(columns)) < side:
        to = [slice(max(-by, 0), side - max(by, 0)) for by in (rows, columns)]
        of = [slice(max(by, 0), side - max(-by, 0)) for by in (rows, columns)]
        moved[:, to[0], to[1]] = layers[:, of[0], of[1]]
    return moved


def _drawn(weights: Array, density: int, most: int, random: np.random.Generator) -> Array:
    """Indices by systematic resampling, `density` for each unit of weight."""
    sums = np.cumsum(weights)
    if not len(sums) or not (count := min(round(density * sums[-1]), most)):
        return np.empty(0, np.int64)
    ends = np.floor(sums * (count / sums[-1]) + random.random()).astype(np.int64)
    return np.repeat(np.arange(len(sums)), np.diff(ends, prepend=0))[:count]


def _born(births: Array, corner: tuple[float, float], tuning: Tuning, most: int, random: np.random.Generator) -> Array:
    places = np.flatnonzero(births)
    rows, columns = np.divmod(places[_drawn(births[places], _A_NEW_CELL, most, random)], tuning.side)
    across, up, kind, pace, turn = random.random((5, len(rows)))
    speeds = np.where(kind < _WALKERS, min(_WALKING, tuning.top_speed), tuning.top_speed) * np.sqrt(pace)
    born = np.zeros((len(rows), 6))
    born[:, X], born[:, Y] = corner[0] + (columns + across) * tuning.cell, corner[1] + (rows + up) * tuning.cell
    born[:, VX], born[:, VY] = speeds * np.cos(math.tau * turn), speeds * np.sin(math.tau * turn)
    born[:, WEIGHT] = births.sum() / max(len(rows), 1)
    return born


@kernel
def _predict(
    particles: Array, jolts: Array, seconds: float, fading: float, layers: Array, x: float, y: float, cell: float
) -> Array:
    """Move the particles, and add their weights to the layers. Returns the cell of each, or -1."""
    side, homes = layers.shape[1], np.full(len(particles), -1)
    settling = 1 - math.exp(-seconds / _SETTLING)
    for index in range(len(particles)):
        each = particles[index]
        each[VX] += jolts[index, 0]
        each[VY] += jolts[index, 1]
        each[X] += seconds * each[VX]
        each[Y] += seconds * each[VY]
        each[AGE] += seconds
        row, column = math.floor((each[Y] - y) / cell), math.floor((each[X] - x) / cell)
        if 0 <= row < side and 0 <= column < side:
            still = settling * math.exp(-(each[VX] ** 2 + each[VY] ** 2) / (2 * _STILL**2))
            layers[STATIC, row, column] += fading * each[WEIGHT] * still
            each[WEIGHT] *= fading * (1 - still)
            layers[DYNAMIC, row, column] += each[WEIGHT]
            homes[index] = row * side + column
    return homes


@kernel
def _weigh(layers: Array, seen: Array) -> tuple[Array, Array]:
    """Bayes' rule in each cell. Returns, by cell, the factor on its particles' weights and the weight of new ones."""
    side = len(seen)
    gains, births = np.zeros(side * side, np.float32), np.zeros(side * side, np.float32)
    stirred = np.zeros((side, side), np.bool_)
    for row in range(side):
        for column in range(side):
            if seen[row, column] == EMPTY and layers[STATIC, row, column] > _LEFT:
                stirred[max(row - _NEAR, 0) : row + _NEAR + 1, max(column - _NEAR, 0) : column + _NEAR + 1] = True
    for row in range(side):
        for column in range(side):
            static, predicted = min(layers[STATIC, row, column], _FULL), layers[DYNAMIC, row, column]
            dynamic = min(predicted, _FULL) * (1 - static)  # nothing moves through what stands
            free = layers[CLEAR, row, column]
            free = min(free * (1 - dynamic), 1 - static - dynamic)
            unknown, born = max(1 - static - dynamic - free, 0.0), 0.0
            if seen[row, column] == HIT:
                static += _NEW_STATIC[0] * unknown + _NEW_STATIC[1] * free
                doubted = _STIRRED * static if stirred[row, column] else 0.0
                static, born = static - doubted, doubted + _NEW_DYNAMIC * free
                total = static + dynamic + born + _FALSE_HIT * (free + unknown)
                static, dynamic, born, free = static / total, dynamic / total, born / total, _FALSE_HIT * free / total
            elif seen[row, column] == EMPTY:
                total = _MISSED * (static + dynamic) + free + unknown
                static, dynamic = _MISSED * static / total, _MISSED * dynamic / total
                free = (free + _BECOMES_FREE * unknown) / total
            # Far below anything that matters, and processors are slow on numbers that are nearly zero.
            layers[STATIC, row, column] = static if static > 1e-6 else 0.0
            layers[CLEAR, row, column] = free if free > 1e-6 else 0.0
            layers[DYNAMIC, row, column], births[row * side + column] = dynamic + born, born
            if predicted > 0:
                gains[row * side + column] = dynamic / predicted
    return gains, births
