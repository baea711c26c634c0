"""Points as a file or a logger gave them, and how they become a path that can be driven."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import scipy
from pydantic import PositiveFloat

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place, Problem
from autonomy.core.geometry import arc_lengths, step_lengths
from autonomy.core.georeference import Georeference
from autonomy.core.path import Path, looks_closed
from autonomy.core.settings import Settings
from autonomy.formats import gps_track
from autonomy.formats.fixes import Fixes
from autonomy.formats.validation import shown

_log = logging.getLogger(__name__)

MAX_LENGTH = 1_000_000.0  # m
MAX_COORDINATE = 1e8  # m; UTM and Earth-centred frames stay well below
SAME_POINT = 1e-5  # m
JUMP = 1000.0  # m; a step is a jump when it is longer than this, and than JUMP_SPACINGS of the shorter steps
JUMP_SPACINGS = 20
LAP_TOLERANCE = 1.0  # m that a second lap may lie beside the first,
LAP_TOLERANCE_SHARE = 0.05  # and at most this share of the path's extent
_STRAY_SHARE = 0.1  # of a second lap's points may lie up to twice as far
_OVERRUN_SHARE = 0.05  # of a lap is cut off without a word
_SEAM_SLOPE = 0.25  # how steeply the end of a lap may lead sideways into its start

Line = TypeVar("Line")


class PathOptions(Settings):
    """What settles the reading of a path."""

    closed: bool | None = None
    """Whether it is a loop. By default it is when its ends are less than four median spacings apart."""
    columns: list[str] | None = None
    """The columns in their order, in place of the file's header, as in [x, y, yaw, speed_kmh]."""
    max_step: PositiveFloat | None = None
    """The longest step between two points, m. By default a sudden step of over a kilometre is refused."""
    origin: Any = None
    """Where the local frame is: [latitude, longitude], or a georeference file. By default at the first fix."""
    track: int | str | None = None
    """Which line of a GPX or GeoJSON file that has several: its name, or its number from 1."""
    tidy: bool = True
    """Whether a track in latitude and longitude loses its standstills and parking, and has its long legs filled."""
    scale: PositiveFloat | None = None
    """Of a Bézier road: metres a pixel, 0.02 by default."""
    width: PositiveFloat | None = None
    """Of a Bézier road, m: 1.2 by default."""
    y_down: bool = True
    """Of a Bézier road: whether its y runs down, as in a picture, and so is negated."""


@dataclass(frozen=True, eq=False)
class Trace:
    """Finite points (n, 2) in metres, with their speeds and widths (left, right) if the source has them.

    `place` says where a point was written. `doubts` are warnings about what was left unread. `projected_by` is
    there if the points were written in latitude and longitude.
    """

    points: Array
    place: Callable[[int], Place]
    speeds: Array | None = None
    widths: Array | None = None
    doubts: tuple[Problem, ...] = ()
    projected_by: Georeference | None = None

    @classmethod
    def of_fixes(cls, fixes: Fixes, origin: Georeference | None) -> "Trace":
        points, frame = fixes.projected(origin)
        return cls(points, fixes.place, projected_by=frame)


def chosen_line(lines: list[tuple[str, Line]], track: int | str | None, place: Place) -> Line:
    """The one of a file's named lines that the option `track` means."""
    for count, (name, line) in enumerate(lines, 1):
        if track in (count, name) or (track is None and len(lines) == 1):
            return line
    listed = shown(", ".join(f"{count} {name}".strip() for count, (name, _) in enumerate(lines, 1)))
    cause = f"there are {len(lines)} tracks" if track is None else f"there is no track `{track}`"
    raise InputError.at(place, cause, f"Set the path's option `track` to a number or a name among {listed}.")


def path_of(trace: Trace, options: PathOptions) -> Path:
    """The trace without its repeated points and, unless it is said to be open, cut to one lap."""
    for row in np.flatnonzero(np.abs(trace.points).max(axis=1) > MAX_COORDINATE)[:1]:
        cause = f"the point is over {MAX_COORDINATE / 1000:,.0f} km from the origin"
        raise InputError.at(trace.place(row), cause, "Correct it; x and y are in metres.")
    kept = _moving(trace.points)
    if len(kept) < 2:
        raise InputError.at(trace.place(0), "the path has only one distinct point", "Give at least two.")
    _check_steps(trace, kept, options.max_step)
    tidy = options.tidy and trace.projected_by is not None
    if tidy:
        kept = kept[gps_track.driven(trace.points[kept])]
        kept = kept[_moving(trace.points[kept])]
    lap = None if options.closed is False else _first_lap(trace.points[kept])
    doubts = list(trace.doubts)
    if lap is not None and len(kept) - lap > _OVERRUN_SHARE * lap:
        cause, remedy = "a second lap starts here, and is left out", "To drive it all, give the path `closed: false`."
        doubts.append(Problem(trace.place(kept[lap]), cause, remedy, warning=True))
    kept = kept[:lap]
    closed = (lap is not None or _is_loop(trace.points[kept], tidy)) if options.closed is None else options.closed
    while closed and math.dist(trace.points[kept[0]], trace.points[kept[-1]]) <= SAME_POINT and len(kept) > 2:
        kept = kept[:-1]
    if closed and len(kept) < 3:
        if options.closed:
            raise InputError.at(trace.place(0), "a closed path needs three points", "Add some, or remove `closed`.")
        return path_of(trace, options.model_copy(update={"closed": False}))
    for doubt in doubts:
        _log.warning("%s: %s. %s", doubt.place, doubt.cause, doubt.remedy)
    speeds, widths = (None if values is None else values[kept] for values in (trace.speeds, trace.widths))
    path = Path(trace.points[kept], closed, speeds, widths, georeference=trace.projected_by or options.origin)
    return gps_track.filled(path) if tidy else path


def _is_loop(points: Array, recorded: bool) -> bool:
    """A recorded drive that ends where it began is no loop if it would have to turn back there."""
    if not looks_closed(points):
        return False
    if not recorded or math.dist(points[0], points[-1]) <= SAME_POINT:
        return True
    seam, others = gps_track.turns_of(points[[-2, -1, 0, 1]]), gps_track.turns_of(points)
    return bool(seam.max() <= gps_track.CUSP or others.max() > gps_track.CUSP)


def _moving(points: Array) -> Array:
    """The rows at which the position changes. Of a standstill the last counts, since it has the speed to go on."""
    kept, last = [], (math.inf, math.inf)
    for row, point in reversed(list(enumerate(points.tolist()))):
        if math.dist(point, last) > SAME_POINT:
            kept.append(row)
            last = point
    return np.array(kept[::-1])


def _check_steps(trace: Trace, kept: Array, max_step: float | None) -> None:
    steps = step_lengths(trace.points[kept])
    limit = max_step or max(JUMP, JUMP_SPACINGS * float(np.sort(steps)[len(steps) // 4]))
    for step in np.flatnonzero(steps > limit)[:1]:
        # A stray first point makes one long step, which is that point's fault and not the second's.
        row = kept[0] if step == 0 and len(steps) > 1 and steps[1] <= limit else kept[step] + 1
        remedy = "Correct or delete the point; if it is meant, raise the path's option `max_step`."
        raise InputError.at(trace.place(row), f"the path jumps by {steps[step]:,.1f} m at this point", remedy)
    if steps.sum() > MAX_LENGTH:
        cause = f"the path is {steps.sum() / 1000:,.0f} km long, and the limit is {MAX_LENGTH / 1000:,.0f} km"
        raise InputError.at(Place(trace.place(0).file), cause, "Check that x and y are in metres, or split it.")


def _first_lap(points: Array) -> int | None:
    """How many points make up one lap, if the line passes its start again and from there on retraces itself."""
    tolerance = min(LAP_TOLERANCE, LAP_TOLERANCE_SHARE * float(np.hypot(*np.ptp(points, axis=0))))
    offsets = points - points[0]
    distances = np.hypot(*offsets.T)
    away = int(np.argmax(distances > tolerance))
    forward = offsets[away] / distances[away]
    along, aside = offsets @ forward, offsets @ (-forward[1], forward[0])
    left = int(np.argmax(distances > 4 * tolerance))
    for before in left + np.flatnonzero((along[left:-1] <= SAME_POINT) & (along[left + 1 :] > SAME_POINT)):
        miss = abs(float(np.interp(0.0, along[before : before + 2], aside[before : before + 2])))
        if miss < tolerance and before >= 2:
            if not _retraces(points[: before + 1], points[before + 1 :], tolerance):
                return None
            # A lap that ends beside its start is given room to get there.
            while before > left + 2 and distances[before] < miss / _SEAM_SLOPE:
                before -= 1
            return int(before) + 1
    return None


def _retraces(lap: Array, rest: Array, tolerance: float) -> bool:
    """Whether `rest` stays beside the loop `lap` and goes round it the same way, to its end or for a lap."""
    loop = np.vstack((lap, lap[:1]))
    s = arc_lengths(loop)
    samples = np.linspace(0.0, s[-1], min(int(4 * s[-1] / tolerance) + 2, 1_000_000))
    line = np.column_stack([np.interp(samples, s, values) for values in loop.T])
    rest = rest[: np.searchsorted(np.cumsum(step_lengths(rest)), s[-1]) + 1]
    distances, nearest = scipy.spatial.KDTree(line).query(rest)
    if distances.max() > 2 * tolerance or np.mean(distances > tolerance) > _STRAY_SHARE:
        return False
    progress = (np.diff(samples[nearest], prepend=0.0) + s[-1] / 2) % s[-1] - s[-1] / 2
    travel = step_lengths(np.vstack((lap[:1], rest)))
    # Where the lap crosses itself the nearest point may be on the other branch, so no step counts for more than it is.
    return bool(np.clip(progress, -travel - tolerance, travel + tolerance).sum() > travel.sum() / 2 - tolerance)
