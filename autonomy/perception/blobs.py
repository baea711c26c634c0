"""A cloud's obstacle points as separate things: the connected parts of a grid."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from autonomy.core.arrays import Array

_CELL = 0.2  # m; points in cells that touch belong together
_LEAST_POINTS = 5


class Blob(NamedTuple):
    """The middle and the size of the box round it, along x and y, and its highest point."""

    x: float
    y: float
    length: float
    width: float
    top: float
    points: int


def blobs(points: Array) -> list[Blob]:
    """Of `points` (n, 3), which lie within some hundred metres. The nearest to the origin comes first."""
    if not len(points):
        return []
    cells = tuple(((points[:, :2] - points[:, :2].min(axis=0)) / _CELL).astype(int).T)
    grid = np.zeros((cells[0].max() + 1, cells[1].max() + 1), bool)
    grid[cells] = True
    labels = ndimage.label(grid, np.ones((3, 3)))[0][cells]
    order = np.argsort(labels, kind="stable")
    _, starts, counts = np.unique(labels[order], return_index=True, return_counts=True)
    low, high = np.minimum.reduceat(points[order], starts), np.maximum.reduceat(points[order], starts)
    rows = np.column_stack(((low + high)[:, :2] / 2, (high - low)[:, :2], high[:, 2]))
    found = [Blob._make((*row, n)) for row, n in zip(rows.tolist(), counts.tolist(), strict=True) if n >= _LEAST_POINTS]
    return sorted(found, key=lambda blob: blob.x**2 + blob.y**2)
