"""Waypoints to a smooth, evenly sampled path.

The curve is a cubic smoothing spline over the chord length (Reinsch, 1967): it passes through waypoints that are
far apart, and evens out wiggles shorter than about six times `smoothing`. It is local, so a stretch of a path can
be fitted by itself, at a cost that does not depend on the rest. On a closed path it is periodic.
"""

import math

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.geometry import arc_lengths
from autonomy.core.kernel import kernel
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle

_MOST_SMOOTHING = 0.6  # m
# Beyond this many waypoints, and this many smoothing lengths, the rest of a path no longer moves the curve.
_CONTEXT_POINTS = 8
_CONTEXT_LENGTHS = 12
_CROWDED = 0.25  # of `smoothing`: waypoints closer than this are a logger's jitter while the vehicle stood
_RELAPSE = 4.0  # of `smoothing`: a step back that is shorter than this is a jump of the logger's localisation
_BACKWARD = -0.2  # the cosine of the least turn that counts as a step back


def smoothing_for(vehicle: Vehicle) -> float:
    """The `smoothing` that suits it, m."""
    return min(vehicle.length / 2, _MOST_SMOOTHING)


def smooth_path(path: Path, spacing: float, smoothing: float) -> Path:
    """The whole of `path`, with its speeds and widths, sampled about every `spacing` metres."""
    points, along = _sample(path, 0.0, path.length, spacing, smoothing)
    last = -1 if path.closed else None
    return _with_columns(path, points[:last], along[:last], path.closed)


def smooth_stretch(path: Path, start: float, end: float, spacing: float, smoothing: float) -> tuple[Path, Array]:
    """The part between two arc lengths as an open path, and where along `path` each of its points came from."""
    points, along = _sample(path, start, end, spacing, smoothing)
    return _with_columns(path, points, along, closed=False), along


def _with_columns(source: Path, points: Array, along: Array, closed: bool) -> Path:
    speeds, widths = (
        None if each is None else source.interpolate(each, along) for each in (source.speeds, source.widths)
    )
    return Path(points, closed, speeds, widths)


def _sample(path: Path, start: float, end: float, spacing: float, smoothing: float) -> tuple[Array, Array]:
    s, waypoints = _waypoints(path, start - _CONTEXT_LENGTHS * smoothing, end + _CONTEXT_LENGTHS * smoothing)
    kept = _onward(waypoints, float(smoothing))
    s, waypoints = s[kept], waypoints[kept]
    knots = arc_lengths(waypoints)
    values, bends = _fit(knots, waypoints, smoothing)
    first, last = np.interp((start, end), s, knots)
    rough = np.linspace(first, last, math.ceil(2 * (last - first) / spacing) + 2)
    arc = arc_lengths(_evaluate(knots, values, bends, rough))
    even = np.interp(np.linspace(0.0, arc[-1], max(round(arc[-1] / spacing), 3) + 1), arc, rough)
    return _evaluate(knots, values, bends, even), np.interp(even, knots, s)


def _waypoints(path: Path, start: float, end: float) -> tuple[Array, Array]:
    """The arc lengths and places of the waypoints around a stretch, which may wrap round a closed path."""
    count = len(path.points)
    laps, within = np.divmod((start, end), path.length) if path.closed else (np.zeros(2), (start, end))
    first, last = laps.astype(int) * count + np.searchsorted(path.s, within) + (-_CONTEXT_POINTS, _CONTEXT_POINTS)
    if not path.closed:
        first, last = max(first, 0), min(last, count)
    lap, index = np.divmod(np.arange(first, last), count)
    return lap * path.length + path.s[index], path.points[index]


def _fit(knots: Array, points: Array, smoothing: float) -> tuple[Array, Array]:
    """The spline's value and second derivative at each knot."""
    bends = np.zeros_like(points)
    if len(knots) < 3:
        return points, bends
    steps = np.diff(knots)
    # How far each point gives way. One that stands for a long piece of the path gives little.
    give = 2 * smoothing**4 / (np.append(steps, steps[-1]) + np.append(steps[0], steps))
    before, after = 1 / steps[:-1], 1 / steps[1:]
    middle = -before - after
    bands = np.zeros((3, len(knots) - 2))
    bands[0] = (steps[:-1] + steps[1:]) / 3 + give[:-2] * before**2 + give[1:-1] * middle**2 + give[2:] * after**2
    bands[1, :-1] = steps[1:-1] / 6 + after[:-1] * (give[1:-2] * middle[:-1] + give[2:-1] * middle[1:])
    bands[2, :-2] = give[2:-2] * after[:-2] * before[2:]
    turns = np.diff(np.diff(points, axis=0) / steps[:, None], axis=0)
    bends[1:-1] = scipy.linalg.solveh_banded(bands, turns, lower=True, check_finite=False)
    jumps = np.diff(np.diff(bends, axis=0) / steps[:, None], axis=0, prepend=0.0, append=0.0)
    return points - give[:, None] * jumps, bends


@kernel
def _onward(points: Array, smoothing: float) -> Array:
    """Which points make headway. The ends always stay."""
    kept = np.zeros(len(points), np.bool_)
    kept[0] = kept[-1] = True
    last, ux, uy = 0, 0.0, 0.0
    for i in range(1, len(points) - 1):
        dx, dy = points[i, 0] - points[last, 0], points[i, 1] - points[last, 1]
        step = math.hypot(dx, dy)
        if step <= _CROWDED * smoothing:
            continue
        if step > _RELAPSE * smoothing or dx * ux + dy * uy >= _BACKWARD * step * math.hypot(ux, uy):
            share = step / (step + smoothing)
            ux, uy = ux + share * (dx / step - ux), uy + share * (dy / step - uy)
            kept[i], last = True, i
    if last and math.hypot(points[-1, 0] - points[last, 0], points[-1, 1] - points[last, 1]) <= _CROWDED * smoothing:
        kept[last] = False
    return kept


@kernel
def _evaluate(knots: Array, values: Array, bends: Array, at: Array) -> Array:
    points = np.empty((len(at), 2))
    i = 0
    for n in range(len(at)):
        while i < len(knots) - 2 and at[n] > knots[i + 1]:
            i += 1
        step = knots[i + 1] - knots[i]
        b = (at[n] - knots[i]) / step
        a = 1 - b
        for axis in range(2):
            sag = ((a * a * a - a) * bends[i, axis] + (b * b * b - b) * bends[i + 1, axis]) * step * step / 6
            points[n, axis] = a * values[i, axis] + b * values[i + 1, axis] + sag
    return points
