"""Exact ray casting on an occupancy grid and against discs.

A ray ends on the edge of the first occupied cell that it touches, as in the grid traversal of Amanatides and Woo
(1987). To be quick it crosses a whole square of free cells in a step: each cell knows, for each quadrant that a
ray can head into, the largest free square that starts there.
"""

import math

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.geometry import Pose
from autonomy.core.grid import OCCUPIED, Grid
from autonomy.core.kernel import kernel

_LARGEST_SQUARE = 255  # cells; a byte holds it
_BUNDLE = 32  # neighbouring rays step together, with no branches, so that the loop runs on vector instructions
_TINY = 1e-12  # stands in for a zero component of a direction


class RayCaster:
    """Casts rays at a grid's occupied cells. Unknown cells, and all that is outside the grid, stop no ray."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        mirrored = (grid.cells[::down, ::across] == OCCUPIED for down in (1, -1) for across in (1, -1))
        self._squares = np.stack([_free_squares(np.ascontiguousarray(occupied)) for occupied in mirrored])
        self.cast(Pose(), frozen([(1.0, 0.0)]), 1.0)

    def cast(self, pose: Pose, directions: Array, reach: float) -> Array:
        """Metres to the wall along each of `directions`, unit vectors (n, 2) in the frame of `pose`.

        A ray that meets nothing within `reach` gives +inf. Pass `directions` frozen, as `Scan.directions` is.
        """
        x, y, yaw = pose.relative_to(self.grid.origin)
        if not math.isfinite(x + y + yaw):
            raise ValueError(f"cannot cast rays from {pose}")
        size = float(self.grid.resolution)
        return _cast(self._squares, x / size, y / size, float(yaw), directions, reach / size, size)


def shorten_by_discs(ranges: Array, pose: Pose, directions: Array, discs: Array) -> None:
    """Cut `ranges`, in place, where a ray meets one of `discs`: rows of x, y and radius in the outer frame."""
    _shorten(ranges, float(pose.x), float(pose.y), float(pose.yaw), directions, discs)


@kernel
def _free_squares(occupied: Array) -> Array:
    """For each cell, the side of the largest free square that has it as its lower left corner.

    A row and a column of zeros are added beyond the grid, so that a ray stops there as at a wall.
    """
    rows, columns = occupied.shape
    side = np.zeros((rows + 1, columns + 1), np.uint8)
    for j in range(rows - 1, -1, -1):
        for i in range(columns - 1, -1, -1):
            if not occupied[j, i]:
                side[j, i] = min(min(side[j, i + 1], side[j + 1, i], side[j + 1, i + 1]) + 1, _LARGEST_SQUARE)
    return side


@kernel
def _cast(squares: Array, x: float, y: float, yaw: float, directions: Array, reach: float, size: float) -> Array:
    rows, columns, flat = squares.shape[1] - 1, squares.shape[2] - 1, squares.ravel()
    cos, sin = math.cos(yaw), math.sin(yaw)
    ranges = np.empty(len(directions))
    # Each ray is mirrored to head up and to the right: from (u, v) along (du, dv). After t cells it is in cell (i, j).
    rays = np.empty((9, _BUNDLE))
    u, v, du, dv, t, i, j = rays[0], rays[1], rays[2], rays[3], rays[4], rays[5], rays[6]
    quadrant, sides = rays[7], rays[8]
    for first in range(0, len(directions), _BUNDLE):
        for k in range(_BUNDLE):
            ray = min(first + k, len(directions) - 1)
            dx = cos * directions[ray, 0] - sin * directions[ray, 1]
            dy = sin * directions[ray, 0] + cos * directions[ray, 1]
            quadrant[k] = ((dx < 0) + 2 * (dy < 0)) * (rows + 1) * (columns + 1)
            u[k], v[k] = columns - x if dx < 0 else x, rows - y if dy < 0 else y
            du[k], dv[k] = max(abs(dx), _TINY), max(abs(dy), _TINY)
        for k in range(_BUNDLE):
            t[k] = max(0.0, -u[k] / du[k], -v[k] / dv[k])  # where a ray from outside enters
            enter_u, enter_v = max(u[k] + t[k] * du[k], 0.0), max(v[k] + t[k] * dv[k], 0.0)
            i[k], j[k] = (
                np.floor(enter_u) if enter_u < columns else columns,
                np.floor(enter_v) if enter_v < rows else rows,
            )
        while True:
            moving = 0
            for k in range(_BUNDLE):
                sides[k] = found = flat[np.uint64(np.int64(quadrant[k] + j[k] * (columns + 1) + i[k]))]
                moving += found
            if not moving:
                break
            for k in range(_BUNDLE):
                side, column, row = sides[k], i[k], j[k]
                out_u, out_v = (column + side - u[k]) / du[k], (row + side - v[k]) / dv[k]
                out, to_the_right = min(out_u, out_v), out_u < out_v
                # Held within the square, so that neither rounding nor a corner lets a ray slip between two cells.
                next_column = min(max(np.floor(u[k] + out * du[k]), column), column + side - 1)
                next_row = min(max(np.floor(v[k] + out * dv[k]), row), row + side - 1)
                i[k] = column + side if to_the_right or side == 0 else next_column
                j[k] = next_row if to_the_right and side != 0 else row + side
                t[k] = out if side != 0 else t[k]
        for k in range(min(_BUNDLE, len(directions) - first)):
            ranges[first + k] = t[k] * size if t[k] < reach and i[k] < columns and j[k] < rows else math.inf
    return ranges


@kernel
def _shorten(ranges: Array, x: float, y: float, yaw: float, directions: Array, discs: Array) -> None:
    cos, sin = math.cos(yaw), math.sin(yaw)
    for disc in range(len(discs)):
        dx, dy = discs[disc, 0] - x, discs[disc, 1] - y
        ahead, left = cos * dx + sin * dy, cos * dy - sin * dx
        tangent_squared = dx * dx + dy * dy - discs[disc, 2] ** 2
        for ray in range(len(ranges)):
            along = ahead * directions[ray, 0] + left * directions[ray, 1]
            if tangent_squared <= 0:
                ranges[ray] = 0.0
            elif along > 0 and along * along >= tangent_squared:
                ranges[ray] = min(ranges[ray], along - math.sqrt(along * along - tangent_squared))
