"""How far each place in a window of the map is from the nearest wall, or from what the lidar sees."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.grid import OCCUPIED, Grid
from autonomy.core.kernel import kernel


@dataclass(frozen=True, eq=False)
class Clearance:
    """`metres[row, column]` is for the cell's centre, and `origin` is the window's corner on the map."""

    metres: Array
    resolution: float
    origin: Pose

    @classmethod
    def around(cls, grid: Grid, points: Array, reach: float) -> "Clearance":
        """The window that holds everything within `reach` of `points`. Beyond the map is wall."""
        rows, columns = grid.cell_of(points)
        pad, (height, width) = math.ceil(reach / grid.resolution), grid.cells.shape
        low = np.clip((rows.min() - pad, columns.min() - pad), 0, (height - 1, width - 1))
        high = np.clip((rows.max() + pad + 1, columns.max() + pad + 1), low + 1, (height, width))
        clear = np.pad(grid.cells[low[0] : high[0], low[1] : high[1]] != OCCUPIED, 1)
        metres = np.maximum(scipy.ndimage.distance_transform_edt(clear) - 0.5, 0) * grid.resolution
        corner = Pose((low[1] - 1) * grid.resolution, (low[0] - 1) * grid.resolution, 0.0)
        return cls(metres, grid.resolution, grid.origin.compose(corner))

    def to_cells(self, points: Array) -> Array:
        return self.origin.to_local(points) / self.resolution

    def to_map(self, cells: Array) -> Array:
        return self.origin.to_world(cells * self.resolution)

    def at(self, points: Array) -> Array:
        columns, rows = self.to_cells(points).reshape(-1, 2).T - 0.5
        return scipy.ndimage.map_coordinates(self.metres, (rows, columns), order=1).reshape(points.shape[:-1])

    def distance_to(self, points: Array, reach: float) -> Array:
        """A layer with each cell's distance to the nearest of `points`, or infinity if that is over `reach`."""
        cells = np.ascontiguousarray(self.to_cells(points))
        return _distances(*self.metres.shape, cells, reach / self.resolution) * self.resolution

    def joined_with(self, points: Array, reach: float) -> "Clearance":
        """With `points` as obstacles too. Clearances over `reach` may then be too high."""
        return Clearance(np.minimum(self.metres, self.distance_to(points, reach)), self.resolution, self.origin)


@kernel
def _distances(height: int, width: int, points: Array, reach: float) -> Array:
    squares = np.full((height, width), np.inf)
    for n in range(len(points)):
        x, y = points[n, 0] - 0.5, points[n, 1] - 0.5
        for row in range(max(math.ceil(y - reach), 0), min(math.floor(y + reach) + 1, height)):
            half = math.sqrt(max(reach**2 - (row - y) ** 2, 0.0))
            for column in range(max(math.ceil(x - half), 0), min(math.floor(x + half) + 1, width)):
                squares[row, column] = min(squares[row, column], (row - y) ** 2 + (column - x) ** 2)
    return np.sqrt(squares)
