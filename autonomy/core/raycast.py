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
_TINY = 1e-12  # stands in for a zero component of a direction


class RayCaster:
    """Casts rays at a grid's occupied cells. Unknown cells, and all that is outside the grid, stop no ray."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._squares = _free_squares(grid.cells == OCCUPIED)
        self.cast(Pose(), frozen([(1.0, 0.0)]), 1.0)

    def cast(self, pose: Pose, directions: Array, reach: float) -> Array:
        """Metres to the wall along each of `directions`, unit vectors (n, 2) in the frame of `pose`.

        A ray that meets nothing within `reach` gives +inf. Pass `directions` frozen, as `Scan.directions` is.
        """
        x, y, yaw = pose.relative_to(self.grid.origin)
        size = float(self.grid.resolution)
        return _cast(self._squares, x / size, y / size, float(yaw), directions, reach / size, size)


def shorten_by_discs(ranges: Array, pose: Pose, directions: Array, discs: Array) -> None:
    """Cut `ranges`, in place, where a ray meets one of `discs`: rows of x, y and radius in the outer frame."""
    _shorten(ranges, float(pose.x), float(pose.y), float(pose.yaw), directions, discs)


@kernel
def _free_squares(occupied: Array) -> Array:
    rows, columns = occupied.shape
    squares = np.zeros((4, rows, columns), np.uint8)
    for quadrant in range(4):
        di, dj = 1 - 2 * (quadrant & 1), 1 - (quadrant & 2)
        side = squares[quadrant]
        for row in range(rows):
            j = rows - 1 - row if dj > 0 else row
            for column in range(columns):
                i = columns - 1 - column if di > 0 else column
                if occupied[j, i]:
                    continue
                beyond = 0
                if 0 <= i + di < columns and 0 <= j + dj < rows:
                    beyond = min(side[j, i + di], side[j + dj, i], side[j + dj, i + di])
                side[j, i] = min(beyond + 1, _LARGEST_SQUARE)
    return squares


@kernel
def _cast(squares: Array, x: float, y: float, yaw: float, directions: Array, reach: float, size: float) -> Array:
    _, rows, columns = squares.shape
    cos, sin = math.cos(yaw), math.sin(yaw)
    ranges = np.empty(len(directions))
    for ray in range(len(directions)):
        ranges[ray] = math.inf
        dx = cos * directions[ray, 0] - sin * directions[ray, 1]
        dy = sin * directions[ray, 0] + cos * directions[ray, 1]
        left, down = int(dx < 0), int(dy < 0)
        # Mirrored, so that the ray heads up and to the right.
        u, v = columns - x if left else x, rows - y if down else y
        du, dv = max(abs(dx), _TINY), max(abs(dy), _TINY)
        per_u, per_v = 1 / du, 1 / dv
        t = max(0.0, -u * per_u, -v * per_v)
        if not (t < reach and u + t * du < columns and v + t * dv < rows):
            continue
        i, j = int(u + t * du), int(v + t * dv)
        while t < reach and i < columns and j < rows:
            side = squares[left + 2 * down, rows - 1 - j if down else j, columns - 1 - i if left else i]
            if side == 0:
                ranges[ray] = t * size
                break
            out_u, out_v = (i + side - u) * per_u, (j + side - v) * per_v
            if out_u < out_v:
                t, i, j = out_u, i + side, min(max(int(v + out_u * dv), j), j + side - 1)
            else:
                t, i, j = out_v, min(max(int(u + out_v * du), i), i + side - 1), j + side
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
