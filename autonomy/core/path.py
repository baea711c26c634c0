"""A polyline to drive along, and where a point lies on it."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from autonomy.core.arrays import Array, frozen
from autonomy.core.geometry import Pose, arc_lengths, step_lengths, wrap_angle
from autonomy.core.georeference import Georeference
from autonomy.core.kernel import kernel

CLOSING_SPACINGS = 4


class Match(NamedTuple):
    """The nearest place on a path: its arc length, how far to the left of it the point is, and its heading."""

    s: float
    offset: float
    heading: float
    distance: float


def looks_closed(points: Array) -> bool:
    """Whether the ends are less than four median spacings apart, and the line comes back to get there."""
    steps = step_lengths(points)
    gap = math.dist(points[0], points[-1])
    # Without the second test, a straight line of up to four points would count as a loop.
    return len(points) > 2 and gap < CLOSING_SPACINGS * float(np.median(steps)) and gap < float(steps.sum()) / 2


@dataclass(frozen=True, eq=False)
class Path:
    """Points (n, 2), no two neighbours alike. A closed path does not repeat its first point.

    `speeds` (n) and `widths` (n, 2: room to the left, to the right) are there when the source gave them, and so
    is `georeference`, which converts between the points' frame and latitude and longitude.
    On a closed path any arc length is valid, since laps wrap; on an open one it is held to the ends.
    """

    points: Array
    closed: bool = False
    speeds: Array | None = None
    widths: Array | None = None
    georeference: Georeference | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for name in ("points", "speeds", "widths"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, frozen(values))
        if self.points.ndim != 2 or self.points.shape[1] != 2 or len(self.points) < 2:
            raise ValueError("a path needs at least two points, each an x and a y")
        if not np.isfinite(self.points).all():
            raise ValueError("a path's points must be finite")
        if not (np.diff(self.s) > 0).all():
            raise ValueError("a path must not repeat a point")

    @cached_property
    def vertices(self) -> Array:
        """The points, with the first again at the end if the path is closed."""
        return frozen(self._around(self.points))

    @cached_property
    def s(self) -> Array:
        """The arc length at each of `vertices`."""
        return frozen(arc_lengths(self.vertices))

    @property
    def length(self) -> float:
        return float(self.s[-1])

    @cached_property
    def headings(self) -> Array:
        """The direction at each point, halfway between those of the segments that meet there."""
        before, after = self._segment_headings()
        return frozen(wrap_angle(before + wrap_angle(after - before) / 2))

    @cached_property
    def curvatures(self) -> Array:
        """The turn at each point per metre, positive to the left."""
        before, after = self._segment_headings()
        lengths = self._either_side(np.diff(self.s))
        curvatures = wrap_angle(after - before) / ((lengths[0] + lengths[1]) / 2)
        if not self.closed and len(curvatures) > 2:
            curvatures[0], curvatures[-1] = curvatures[1], curvatures[-2]
        return frozen(curvatures)

    def interpolate(self, values: Array, s: ArrayLike) -> Array:
        """`values`, which has a row for each point, at the arc lengths `s`."""
        first, second, share = self._between(s)
        share = share.reshape(share.shape + (1,) * (values.ndim - 1))
        return values[first] + share * (values[second] - values[first])

    def points_at(self, s: ArrayLike) -> Array:
        return self.interpolate(self.points, s)

    def headings_at(self, s: ArrayLike) -> Array:
        first, second, share = self._between(s)
        return wrap_angle(self.headings[first] + share * wrap_angle(self.headings[second] - self.headings[first]))

    def pose_at(self, s: float, offset: float = 0.0) -> Pose:
        """The pose `offset` to the left of the path, facing along it."""
        x, y = self.points_at(s)
        return Pose(float(x), float(y), float(self.headings_at(s))).compose(Pose(0.0, offset, 0.0))

    def subdivided(self, parts: Array) -> "Path":
        """The same line, with each of its segments cut into that many equal parts."""
        if parts.max() == 1:
            return self
        steps = np.repeat(np.diff(self.s) / parts, parts)
        s = np.append(0.0, np.cumsum(steps))[: -1 if self.closed else None]
        speeds, widths = (None if each is None else self.interpolate(each, s) for each in (self.speeds, self.widths))
        return replace(self, points=self.points_at(s), speeds=speeds, widths=widths)

    def match(
        self,
        x: float,
        y: float,
        near: float | None = None,
        window: float = math.inf,
        heading: float = 0.0,
        tolerance: float = math.inf,
    ) -> Match | None:
        """The nearest place within `window` of the arc length `near` that runs within `tolerance` of `heading`.

        The cost follows the window, not the path's length. On a closed path the result's `s` continues from
        `near`, so it counts laps. None means that no part of the window runs that way.
        """
        if near is None:
            low, high = 0.0, self.length
        elif self.closed:
            low, high = near - min(window, self.length / 2), near + min(window, self.length / 2)
        else:
            low, high = min(max(near - window, 0.0), self.length), min(max(near + window, 0.0), self.length)
        numbers = map(float, (x, y, low, high, heading, tolerance))
        match = Match(*_nearest(self.vertices, self.s, bool(self.closed), *numbers))
        return match if math.isfinite(match.distance) else None

    def _around(self, values: Array) -> Array:
        return np.concatenate((values, values[:1])) if self.closed else values

    def _either_side(self, per_segment: Array) -> tuple[Array, Array]:
        if self.closed:
            return np.roll(per_segment, 1), per_segment
        return np.append(per_segment[0], per_segment), np.append(per_segment, per_segment[-1])

    def _segment_headings(self) -> tuple[Array, Array]:
        steps = np.diff(self.vertices, axis=0)
        return self._either_side(np.arctan2(steps[:, 1], steps[:, 0]))

    def _between(self, s: ArrayLike) -> tuple[Array, Array, Array]:
        along = np.mod(s, self.length) if self.closed else np.minimum(np.maximum(s, 0.0), self.length)
        first = np.minimum(np.searchsorted(self.s, along, side="right") - 1, len(self.s) - 2)
        share = np.asarray((along - self.s[first]) / (self.s[first + 1] - self.s[first]))
        return first, (first + 1) % len(self.points), share


@kernel
def _nearest(
    vertices: Array, s: Array, closed: bool, x: float, y: float, low: float, high: float, heading: float, limit: float
) -> tuple[float, float, float, float]:
    segments, length = len(s) - 1, s[-1]
    lap = math.floor(low / length) * length if closed else 0.0
    i = max(0, min(int(np.searchsorted(s, low - lap, side="right")) - 1, segments - 1))
    cos, sin = math.cos(heading), math.sin(heading)
    least_agreement = math.cos(limit) if limit < math.pi else -2.0
    best = (0.0, 0.0, 0.0, math.inf)
    for _ in range(segments + 1):
        size = s[i + 1] - s[i]
        ux, uy = (vertices[i + 1, 0] - vertices[i, 0]) / size, (vertices[i + 1, 1] - vertices[i, 1]) / size
        if ux * cos + uy * sin >= least_agreement:
            dx, dy = x - vertices[i, 0], y - vertices[i, 1]
            along = min(max(dx * ux + dy * uy, 0.0, low - lap - s[i]), size, high - lap - s[i])
            distance = math.hypot(dx - along * ux, dy - along * uy)
            if distance < best[3]:
                best = (lap + s[i] + along, dy * ux - dx * uy, math.atan2(uy, ux), distance)
        i += 1
        if i == segments:
            if not closed:
                break
            i, lap = 0, lap + length
        if lap + s[i] >= high:
            break
    return best
