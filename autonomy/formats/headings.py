"""Whether a column without a name is the path's heading: in radians or degrees, from any axis, either way round."""

import math
from collections.abc import Iterator

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import arc_lengths, wrap_angle

_CHORDS = 200  # headings are compared over at most this many stretches, which evens out a logger's noise
_HEADING_ERROR = 0.25  # rad, on average
_ROUNDING = 0.02
_NOISE = 0.1  # rad, of a logged heading on a straight
_UNIT_LENGTH = 0.002  # how near 1 a quaternion's length is
_UNITS = (1.0, -1.0, math.pi / 180, -math.pi / 180)
_FROM_EAST_OR_NORTH = ((1.0, 0.0), (1.0, math.pi / 2), (-1.0, math.pi / 2))  # a sense and a zero


def heading_columns(points: Array, columns: dict[int, Array]) -> set[int]:
    """Of adjacent columns, those that hold the heading: as an angle, a sine and cosine, or parts of a quaternion."""
    found = {column for column, values in columns.items() if is_heading(points, values)}
    for column in list(columns)[1:]:
        pair = columns[column - 1], columns[column]
        if np.allclose(np.hypot(*pair), 1.0, atol=_ROUNDING):
            angle = np.arctan2(*pair)
            if may_be_heading(points, 2 * angle) or may_be_heading(points, angle):
                found |= {column - 1, column}
    for column in list(columns)[3:]:
        four = range(column - 3, column + 1)
        if np.allclose(np.linalg.norm([columns[each] for each in four], axis=0), 1.0, atol=_UNIT_LENGTH):
            found |= set(four)
    return found


def is_heading(points: Array, values: Array) -> bool:
    """Whether the values turn as the path does, counted from an axis. On a straight path nothing shows that."""
    return any(abs(math.remainder(zero, math.pi / 2)) < allowed for zero, allowed in _agreements(points, values))


def may_be_heading(points: Array, values: Array) -> bool:
    """Whether the values turn as the path does from any zero, or point along a nearly straight path."""
    if any(_agreements(points, values)):
        return True
    courses, values = _courses(points, values)
    if not len(courses):
        return False
    angles = values if np.abs(values).max() <= math.tau + _ROUNDING else np.radians(values)
    allowed = _ROUNDING + min(_spread(courses), _HEADING_ERROR) + min(_spread(angles), _NOISE)
    errors = (wrap_angle(sense * angles + zero - courses) for sense, zero in _FROM_EAST_OR_NORTH)
    return any(np.abs(error).mean() < allowed for error in errors)


def _agreements(points: Array, values: Array) -> Iterator[tuple[float, float]]:
    """For each unit in which the values turn with the path: their mean offset from it, and the error allowed."""
    courses, values = _courses(points, values)
    if len(courses) < 2:
        return
    # Between few points, a heading taken at one of them differs from the chord by up to the turn there.
    allowed = _HEADING_ERROR + float(np.abs(wrap_angle(np.diff(courses))).mean()) / 2
    for unit in _UNITS:
        offsets = values * unit - courses
        if _spread(offsets) < min(allowed, _spread(courses) / 2 - _ROUNDING / 10):
            yield _mean(offsets), allowed


def _courses(points: Array, values: Array) -> tuple[Array, Array]:
    """The direction of evenly long stretches of the path, and the value in the middle of each."""
    s = arc_lengths(points)
    ends = np.unique(np.searchsorted(s, np.linspace(0.0, s[-1], _CHORDS)))
    chords, middles = np.diff(points[ends], axis=0), values[(ends[:-1] + ends[1:]) // 2]
    known = np.isfinite(middles)
    return np.arctan2(chords[known, 1], chords[known, 0]), middles[known]


def _mean(angles: Array) -> float:
    return math.atan2(np.sin(angles).sum(), np.cos(angles).sum())


def _spread(angles: Array) -> float:
    return float(np.abs(wrap_angle(angles - _mean(angles))).mean())
