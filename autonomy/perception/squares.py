"""Rows that begin with x and y, sorted into the squares of an endless grid."""

import numpy as np

from autonomy.core.arrays import Array


def grouped(rows: Array, size: float) -> tuple[Array, Array, Array]:
    """The rows in the order of their squares, where each square's begin (as `reduceat` takes it), and its number."""
    squares = np.floor(rows[:, :2] / size).astype(np.int64)
    keys = squares[:, 0] * 1_000_003 + squares[:, 1]
    order = np.argsort(keys, kind="stable")
    keys, starts = np.unique(keys[order], return_index=True)
    return rows[order], starts, keys
