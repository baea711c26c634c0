"""An occupancy grid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from autonomy.core.arrays import Array, frozen
from autonomy.core.geometry import Pose

FREE, OCCUPIED, UNKNOWN = 0, 100, -1


@dataclass(frozen=True, eq=False)
class Grid:
    """Square cells, `cells[row, column]`. Columns run along the x axis of `origin`, rows along its y axis.

    `origin` is the outer corner of cell (0, 0), as in a map_server map.
    """

    cells: Array
    resolution: float
    origin: Pose = Pose()

    def __post_init__(self) -> None:
        object.__setattr__(self, "cells", frozen(self.cells, np.int8))

    @cached_property
    def wall_distance(self) -> Array:
        """Metres from each cell's centre to the centre of the nearest occupied cell; infinite if there is none."""
        open_cells = self.cells != OCCUPIED
        if open_cells.all():
            return frozen(np.full(self.cells.shape, np.inf), np.float32)
        return frozen(scipy.ndimage.distance_transform_edt(open_cells) * self.resolution, np.float32)

    def cell_of(self, points: ArrayLike) -> tuple[Array, Array]:
        """Rows and columns of points (…, 2). They may lie outside the grid."""
        index = np.floor(self.origin.to_local(points) / self.resolution).astype(np.int64)
        return index[..., 1], index[..., 0]

    def centre_of(self, rows: ArrayLike, columns: ArrayLike) -> Array:
        return self.origin.to_world((np.stack((columns, rows), axis=-1) + 0.5) * self.resolution)

    def sample(self, layer: Array, points: ArrayLike, outside: float) -> Array:
        """The values at `points` of `layer`, an array shaped like `cells`."""
        rows, columns = self.cell_of(points)
        inside = (rows >= 0) & (rows < layer.shape[0]) & (columns >= 0) & (columns < layer.shape[1])
        return np.where(inside, layer[rows * inside, columns * inside], outside)
