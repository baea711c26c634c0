"""The line to drive along a route's legs, with the room beside it."""

import math
from collections.abc import Sequence

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import step_lengths, wrap_angle
from autonomy.core.path import Path
from autonomy.planning.lanes import LaneGraph
from autonomy.planning.route import Leg, abreast

SPACING = 1.0  # m
_SAME_POINT = 1e-4  # m
_KINK = 0.1  # rad; a lesser turn at one point is left to the follower's smoothing
_NO_LIMIT = 100.0  # m/s, on the lanes without a speed of a route on which others have one

# A line is rows of x, y, the widths to the left and to the right, and the speed.
_XY, _LEFT, _RIGHT, _SPEED = slice(0, 2), 2, 3, 4


def route_path(graph: LaneGraph, legs: Sequence[Leg], corner_radius: float) -> Path:
    """Lane changes follow a quintic, with both lanes as their room. Corners are rounded, and keep their lanes' room."""
    rows = np.concatenate([_along(graph, leg) for leg in legs])
    rows = rows[np.append(True, step_lengths(rows[:, _XY]) > _SAME_POINT)]
    line = Path(rows[:, _XY])
    s = np.linspace(0.0, line.length, math.ceil(line.length / SPACING) + 1)
    rows = line.interpolate(rows, s)
    speeds = rows[:, _SPEED] if any(graph.lanes[leg.lane].centre.speeds is not None for leg in legs) else None
    points = _rounded(line, s, corner_radius)
    return Path(points, False, speeds, rows[:, [_LEFT, _RIGHT]], georeference=graph.georeference)


def _along(graph: LaneGraph, leg: Leg) -> Array:
    centre = graph.lanes[leg.lane].centre
    if leg.into is None:
        return _rows(centre, np.hstack((leg.start, centre.s[(centre.s > leg.start) & (centre.s < leg.end)], leg.end)))
    beside = graph.lanes[leg.into].centre
    s = np.linspace(leg.start, leg.end, math.ceil((leg.end - leg.start) / SPACING) + 1)
    old, new = _rows(centre, s), _rows(beside, np.array([abreast(centre, each, beside) for each in s]))
    t = np.linspace(0.0, 1.0, len(s))
    share = t**3 * (10 - 15 * t + 6 * t**2)
    rows = old + share[:, None] * (new - old)
    headings = centre.headings_at(s)
    apart = (new[:, 1] - old[:, 1]) * np.cos(headings) - (new[:, 0] - old[:, 0]) * np.sin(headings)
    for side, sign in ((_LEFT, 1), (_RIGHT, -1)):
        rows[:, side] = np.maximum(old[:, side] - sign * share * apart, new[:, side] + sign * (1 - share) * apart)
    return rows


def _rows(centre: Path, s: Array) -> Array:
    assert centre.widths is not None
    speeds = np.full(len(centre.points), _NO_LIMIT) if centre.speeds is None else centre.speeds
    return centre.interpolate(np.column_stack((centre.points, centre.widths, speeds)), s)


def _rounded(line: Path, s: Array, radius: float) -> Array:
    """The points at `s`, with a parabola in place of each corner: no tighter than `radius`, if there is room."""
    points = line.points_at(s)
    steps = np.diff(line.points, axis=0)
    turns = np.abs(wrap_angle(np.diff(np.arctan2(steps[:, 1], steps[:, 0]))))
    corners, halves = line.s[1:-1][turns > _KINK], turns[turns > _KINK] / 2
    room = np.diff(np.hstack((-corners[:1], corners, 2 * line.length - corners[-1:]))) / 2
    reaches = np.minimum(radius * np.tan(halves) / np.cos(halves), np.minimum(room[:-1], room[1:]))
    for corner, reach in zip(corners, reaches, strict=True):
        inside = slice(*np.searchsorted(s, (corner - reach, corner + reach)))
        t = (s[inside, None] - corner + reach) / (2 * reach)
        before, apex, after = line.points_at((corner - reach, corner, corner + reach))
        points[inside] = (1 - t) ** 2 * before + 2 * t * (1 - t) * apex + t**2 * after
    return points
