"""Walls in the form that scans are matched against: short faces, and for every cell the nearest one."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.grid import OCCUPIED, Grid

_MARGIN = 10  # cells around a map, so that a beam may end a little behind its outermost wall
_SMOOTHING = 1.5  # cells; a slanted wall is a staircase, whose steps must not count as corners
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0))


class Walls(NamedTuple):
    """`faces` is (n, 4): a point on a wall and its unit normal, toward open space, or zero where it
    is not known. `nearest[row, column]` is an
    index into it, or -1. `to_cell` takes a point on the map to its cell: the cosine and sine of the grid's
    heading over its resolution, and the column and row of the map's origin."""

    faces: Array
    nearest: Array
    solid: Array
    to_cell: tuple[float, float, float, float]
    resolution: float

    @classmethod
    def of(cls, grid: Grid) -> "Walls":
        """The outline of a map's occupied cells. A thin wall has a face on each side."""
        solid = np.pad(grid.cells == OCCUPIED, _MARGIN)
        touching = np.stack([np.roll(solid, (-down, -right), axis=(0, 1)) & ~solid for down, right in _SIDES])
        beside = touching.any(axis=0)
        rows, columns = np.nonzero(beside)
        sides = touching[:, rows, columns].T
        toward = sides @ np.array(_SIDES) / sides.sum(axis=1, keepdims=True)
        points = grid.centre_of(rows + toward[:, 0] / 2 - _MARGIN, columns + toward[:, 1] / 2 - _MARGIN)

        blurred = scipy.ndimage.gaussian_filter(solid, _SMOOTHING, output=np.float32)
        across = blurred[rows, columns - 1] - blurred[rows, columns + 1]
        along = blurred[rows - 1, columns] - blurred[rows + 1, columns]
        angles = np.arctan2(along, across).astype(float) + grid.origin.yaw

        nearest = np.full(solid.shape, -1, np.int32)
        if len(rows):
            nearest[rows, columns] = np.arange(len(rows))
            nearest = nearest[tuple(scipy.ndimage.distance_transform_edt(~beside, None, False, True))]
        cos, sin = math.cos(grid.origin.yaw), math.sin(grid.origin.yaw)
        corner = grid.origin.inverse()
        size = float(grid.resolution)
        to_cell = (cos / size, sin / size, corner.x / size + _MARGIN, corner.y / size + _MARGIN)
        faces = np.column_stack((points, np.cos(angles), np.sin(angles)))
        return cls(faces, nearest, solid, to_cell, size)
