"""The free cells that can be reached from a start, and how much room each has.

Everything is in cells: x is the column and y the row, and cell (0, 0) spans 0 to 1 in both.
"""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel


class FreeRegion:
    """The free cells that are connected to `start`. `weights`, at least 1, make some dearer than others."""

    def __init__(self, free: Array, start: Array, weights: Array | None = None) -> None:
        self.mask = _flood(np.ascontiguousarray(free), math.floor(start[1]), math.floor(start[0]))
        self.cells = np.flatnonzero(self.mask)
        self.room = _room(self.cells, *free.shape)
        self.weights = np.ones(free.shape, np.float32) if weights is None else weights.astype(np.float32)

    def holds(self, points: Array) -> Array:
        columns, rows = np.floor(points).astype(int).T
        inside = (rows >= 0) & (rows < self.mask.shape[0]) & (columns >= 0) & (columns < self.mask.shape[1])
        return inside & self.mask[rows * inside, columns * inside]


@kernel
def _flood(free: Array, row: int, column: int) -> Array:
    """The free cells that are joined to this one by their sides, found a run of a row at a time."""
    height, width = free.shape
    mask = np.zeros((height, width), np.bool_)
    seeds = [(row, column)]
    while seeds:
        row, low = seeds.pop()
        if not (0 <= row < height and 0 <= low < width) or mask[row, low] or not free[row, low]:
            continue
        high = low + 1
        while low > 0 and free[row, low - 1]:
            low -= 1
        while high < width and free[row, high]:
            high += 1
        mask[row, low:high] = True
        for beside in (max(row - 1, 0), min(row + 1, height - 1)):
            for c in range(low, high):
                if free[beside, c] and not mask[beside, c] and (c == low or not free[beside, c - 1]):
                    seeds.append((beside, c))
    return mask


@kernel
def _room(cells: Array, height: int, width: int) -> Array:
    """The distance in king's moves from each of `cells`, flat and in order, to the nearest place that is not one."""
    room = np.zeros((height, width), np.int16)
    for sense in (1, -1):
        r = 0
        for cell in cells[::sense]:
            if not 0 <= cell - r * width < width:
                r = cell // width
            c = cell - r * width
            nearest = 0
            if 0 < r < height - 1 and 0 < c < width - 1:
                done = r - sense
                nearest = min(room[r, c - sense], room[done, c - 1], room[done, c], room[done, c + 1])
            room[r, c] = nearest + 1 if sense == 1 else min(room[r, c], nearest + 1)
    return room
