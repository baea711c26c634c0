"""Corners of a path: keep the legs that lead to them straight, and widen those that are too tight to steer.

A corner is widened as a driver takes it, by swinging out a little and cutting a little. Each round moves the points
sideways by one Newton step on the sum of three costs: the offset from the given line over the room on that
side, a high power of the curvature over full lock, and the change of curvature.
"""

import math
from dataclasses import replace

import numpy as np
import scipy

from autonomy.core.arrays import Array, frozen
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.kernel import kernel
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.planning.spline import smooth_stretch

REACH = 5.0  # turning radii before and after a tight place, within which the line may move
_CORNER = math.radians(40)  # a waypoint at which the line turns by more is a corner, and no sample of a curve
_LEG_STEP = 0.25  # turning radii between the points that hold a corner's legs straight
_TOO_TIGHT = 0.95  # of full lock; the rest is for the follower's corrections
_EASING = 0.25  # turning radii over which the curvature changes
_POWER = 20  # of the curvature; under a hard limit, points would go in and out of it from round to round
_FIRMNESS = 0.15  # turning radii of offset that cost about as much as a bend at full lock
_STIFFEST = 1e8  # keeps the equations solvable at a cusp
_LONGEST_STEP = 0.15  # turning radii in a round, which keeps within the reach of the linear model
_SOFTENINGS = (0.6, 0.0, 0.0, 0.0, 0.0)  # turning radii of smoothing, each time that the points are evened out
_ROUNDS = 5  # after each of those
_LEAST_ROOM = 0.15  # of the room on both sides together, that either is taken to have
_CUTTING, _PROBES = 0.1, 2  # turning radii of offset from which the edge is sought, and in how many steps
_HELD = 3  # points at each end, so that place, heading and curvature join the rest


def straightened(path: Path, vehicle: Vehicle) -> Path:
    """`path` with points along the legs of its corners, from which a spline would otherwise swing far out."""
    if vehicle.differential:
        return path
    steps = np.diff(path.vertices, axis=0)
    headings = np.arctan2(steps[:, 1], steps[:, 0])
    after_corner = np.abs(wrap_angle(headings - np.roll(headings, 1))) > _CORNER
    after_corner[0] &= path.closed
    if not after_corner.any():
        return path
    parts = np.maximum(np.round(np.diff(path.s) * vehicle.max_curvature / _LEG_STEP), 1)
    return path.subdivided(np.where(after_corner | np.roll(after_corner, -1), parts, 1).astype(int))


def widened(line: Path, vehicle: Vehicle) -> tuple[Path, Array]:
    """A smooth, evenly sampled line made steerable, and where along `line` each of its points lies.

    Its widths still reach to the same edges. A place for which no steerable line is found stays as it is.
    """
    lock = vehicle.max_curvature
    tight = np.abs(line.curvatures) > _TOO_TIGHT * lock
    if not tight.any():
        return line, line.s[: len(line.points)]
    near = scipy.ndimage.maximum_filter1d(
        tight, 2 * round(REACH / lock / line.s[1]) + 1, mode="wrap" if line.closed else "constant"
    )
    # A loop is opened away from its corners, or failing that where it is straightest.
    seam = int(np.argmin(near + np.abs(line.curvatures) / lock)) if line.closed else 0
    rows = np.roll(np.column_stack((line.points, line.s[: len(near)], np.zeros(len(near)))), -seam, axis=0)
    spans = np.flatnonzero(np.diff(np.roll(near, -seam), prepend=False, append=False)).reshape(-1, 2)
    for first, last in spans[::-1].tolist():
        s = rows[first:last, 2]
        given = Path(rows[first:last, :2], widths=None if line.widths is None else line.interpolate(line.widths, s))
        if (found := _steerable(given, vehicle)) is not None:
            found[:, 2] += s[0]
            rows = np.concatenate((rows[:first], found, rows[last:]))
    along, offsets = rows[:, 2], rows[:, 3:]
    speeds = None if line.speeds is None else line.interpolate(line.speeds, along)
    wide = Path(rows[:, :2], line.closed, speeds)
    if line.widths is None:
        return wide, along
    widths = line.interpolate(line.widths, along) + offsets * (-1, 1)
    # Where it cuts a corner, it faces the inner edge at a slant, and so has more room than its offset would leave.
    for row, side in np.argwhere(offsets * (1, -1) > _CUTTING / lock).tolist():
        sign, pose = 1 - 2 * side, Pose(wide.points[row, 0], wide.points[row, 1], wide.headings[row])
        for _ in range(_PROBES):
            x, y = pose.to_world((0.0, sign * widths[row, side]))
            edge = line.match(x, y, along[row], REACH / lock)
            assert edge is not None
            beyond = math.copysign(edge.distance, sign * edge.offset) - line.interpolate(line.widths, edge.s)[side]
            widths[row, side] -= beyond
    return replace(wide, widths=widths), along


def _steerable(given: Path, vehicle: Vehicle) -> Array | None:
    """Rows of x, y, and the arc length and the offset on `given`."""
    lock, spacing, band = vehicle.max_curvature, float(given.s[1]), given
    rooms = np.ones(given.points.shape)
    if given.widths is not None:
        rooms = np.maximum(given.widths - vehicle.width / 2, 1e-3)
        rooms = np.maximum(rooms / rooms.mean(axis=1, keepdims=True), 2 * _LEAST_ROOM)
    for softening in _SOFTENINGS:
        points = smooth_stretch(band, 0.0, band.length, spacing, softening / lock)[0].points.copy()
        if len(points) <= 3 * _HELD:
            return None
        points[:_HELD], points[-_HELD:] = given.points[:_HELD], given.points[-_HELD:]
        for _ in range(_ROUNDS):
            bands, gradient, normals = _equations(points, given.points, frozen(rooms), lock)
            free = slice(_HELD, -_HELD)
            shift = scipy.linalg.solveh_banded(bands[:, free], -gradient[free], lower=True, check_finite=False)
            shift *= min(1.0, _LONGEST_STEP / lock / (np.abs(shift).max() + 1e-12))
            points[free] += shift[:, None] * normals[free]
        band = Path(points)
    if np.abs(band.curvatures).max() > lock:
        return None
    places, offsets = _beside(points, given.points)[:, :2].T
    along = np.interp(np.maximum.accumulate(places), np.arange(len(given.s)), given.s)
    return np.column_stack((points, along, offsets))


@kernel
def _equations(points: Array, given: Array, rooms: Array, lock: float) -> tuple[Array, Array, Array]:
    """The normal equations for each point's move to the left, as lower bands and a gradient; and those directions."""
    count, beside = len(points), _beside(points, given)
    bands, gradient, normals = np.zeros((4, count)), np.zeros(count), np.zeros((count, 2))
    before, bend_before, row = np.zeros(3), 0.0, np.zeros(4)
    for i in range(1, count - 1):
        ax, ay = points[i, 0] - points[i - 1, 0], points[i, 1] - points[i - 1, 1]
        bx, by = points[i + 1, 0] - points[i, 0], points[i + 1, 1] - points[i, 1]
        a, b, chord = math.hypot(ax, ay), math.hypot(bx, by), math.hypot(ax + bx, ay + by) + 1e-12
        normals[i, 0], normals[i, 1], step = -(ay + by) / chord, (ax + bx) / chord, (a + b) / 2
        bend = math.atan2(ax * by - ay * bx, ax * bx + ay * by) / step
        slopes = np.array((1 / (a * step), bend**2 - 2 / (a * b), 1 / (b * step)))  # of the bend, by the three moves

        offset = beside[i, 1]
        weight = rooms[int(beside[i, 0]), 0 if offset > 0 else 1] ** -2
        bands[0, i] += weight
        gradient[i] += weight * offset * (normals[i, 0] * beside[i, 2] + normals[i, 1] * beside[i, 3])
        weight = min((_FIRMNESS / lock**2) ** 2 * (bend / lock) ** (_POWER - 2) * _POWER * (_POWER - 1), _STIFFEST)
        _add(bands, gradient, i - 1, slopes, bend / (_POWER - 1), weight)
        if i > 1:
            row[0], row[1], row[2], row[3] = -before[0], slopes[0] - before[1], slopes[1] - before[2], slopes[2]
            _add(bands, gradient, i - 2, row, bend - bend_before, (_EASING / lock) ** 6 / step**2)
        before, bend_before = slopes, bend
    return bands, gradient, normals


@kernel
def _add(bands: Array, gradient: Array, first: int, slopes: Array, error: float, weight: float) -> None:
    """Add the square of `error`, which changes by `slopes` with the moves of the points from `first` on."""
    for j in range(len(slopes)):
        gradient[first + j] += weight * error * slopes[j]
        for k in range(j, len(slopes)):
            bands[k - j, first + j] += weight * slopes[j] * slopes[k]


@kernel
def _beside(points: Array, given: Array) -> Array:
    """For each point: the nearest place on `given`, counted in points; its offset to the left; and that direction.

    Both lines run from the same start to the same end, so the place is sought near that of the point before.
    """
    rows, last, span = np.empty((len(points), 4)), 0, 16
    for i in range(len(points)):
        least = math.inf
        for j in range(max(last - 1, 0), min(last + span, len(given) - 1)):
            ux, uy = given[j + 1, 0] - given[j, 0], given[j + 1, 1] - given[j, 1]
            dx, dy, size = points[i, 0] - given[j, 0], points[i, 1] - given[j, 1], math.hypot(ux, uy)
            share = min(max((dx * ux + dy * uy) / size**2, 0.0), 1.0)
            distance = math.hypot(dx - share * ux, dy - share * uy)
            if distance < least:
                least, rows[i, 0], rows[i, 1] = distance, j + share, math.copysign(distance, dy * ux - dx * uy)
                rows[i, 2], rows[i, 3] = -uy / size, ux / size
        last = int(rows[i, 0])
    return rows
