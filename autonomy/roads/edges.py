"""A road's edges as true offsets of its centre line, in the line's frame.

A point moved out along the normal is on the edge only if no other part of the line is nearer to it. That drops the
loop which the inner side makes in a bend tighter than the half-width, and opens the edges where two roads meet.
"""

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.geometry import wrap_angle
from autonomy.core.path import Path

_FAN = 0.1  # rad between the normals that round off the outside of a corner
_SLACK = 0.002  # of the width, for the error of a polyline against its curve
_BRIDGED = 3.0  # spacings; the two sides of a dropped loop end closer together than this


def edges(road: Path) -> Array:
    """Segments (n, 4) of the left and the right edge of a path that has widths."""
    assert road.widths is not None
    steps = np.diff(road.vertices, axis=0)
    directions = np.arctan2(steps[:, 1], steps[:, 0])
    before = np.append(directions[-1 if road.closed else 0], directions)
    turns = wrap_angle(np.append(directions, directions[0 if road.closed else -1]) - before)
    counts = np.ceil(np.abs(turns) / _FAN).astype(int).clip(1)
    rows = np.repeat(np.arange(len(turns)), counts)
    shares = (np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / counts[rows]
    normals = before[rows] + shares * turns[rows] + np.pi / 2
    rows %= len(road.points)
    line, spacing = scipy.spatial.KDTree(road.points), float(np.diff(road.s).max())
    segments = []
    for side, reach in ((1, road.widths[rows, 0]), (-1, road.widths[rows, 1])):
        points = road.points[rows] + (side * reach)[:, None] * np.column_stack((np.cos(normals), np.sin(normals)))
        kept = np.flatnonzero(line.query(points)[0] >= (1 - _SLACK) * reach)
        pairs = np.hstack((points[kept[:-1]], points[kept[1:]]))
        gaps = np.hypot(*(pairs[:, 2:] - pairs[:, :2]).T)
        segments.append(pairs[(np.diff(kept) == 1) | (gaps < _BRIDGED * spacing)])
    return np.concatenate(segments)
