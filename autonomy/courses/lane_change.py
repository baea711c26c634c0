"""The way round what stands on a two-lane road: a shift to the side for each group, joined by half cosines.

It is worked out afresh from the obstacles' places alone, so it does not move under a vehicle that follows it.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import normals
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.courses.ahead import Placed
from autonomy.courses.course import LANE
from autonomy.planning.course import SmoothPath

_EDGE_MARGIN = 0.025  # m kept from the road's edges, and from the middle line by one who stays in the lane
_TIGHTEST = 0.5  # of the clearance, where the road leaves no more
_SLIGHT = 0.02  # m; a shift this small needs no room


class Shift(NamedTuple):
    """From `start` to `end` on the line, be `offset` to its left. With an `impasse`, that is why there is no way."""

    start: float
    end: float
    offset: float
    impasse: str = ""


@dataclass(frozen=True)
class LaneChange:
    """`clearance` is kept beside the footprint, and `radius` is that of a shift's bends where there is room."""

    vehicle: Vehicle
    clearance: float
    radius: float

    @property
    def in_lane(self) -> float:
        """The largest offset at which the vehicle is still in its lane."""
        return max((LANE - self.vehicle.width) / 2 - _EDGE_MARGIN, 0.0)

    def ramp(self, height: float) -> float:
        return math.pi * math.sqrt(abs(height) * self.radius / 2)

    def shifts(self, standing: Iterable[Placed], s: float) -> list[Shift]:
        """For a vehicle at `s`, up to the first impasse. What stands in the other lane gives a shift of nothing."""
        shifts: list[Shift] = []
        for group in self._groups(standing):
            offset, what = self._way_past(group), group[0].obstacle.kind.replace("unknown", "obstacle")
            start, end = s + group[0].ahead, s + group[-1].ahead
            if offset == 0 and all(each.offset < 0 for each in group):
                continue
            if offset is not None and not (shifts and self._too_sharp(shifts[-1], start, offset)):
                shifts.append(Shift(start, end, offset))
            elif end > s:
                edge = s + min(each.ahead - each.obstacle.radius for each in group)
                return [*shifts, Shift(edge, end, 0.0, f"there is no way past the {what}")]
        return shifts

    def offsets(self, shifts: list[Shift], s: Array) -> Array:
        """At each arc length of `s`."""
        knots = np.array(list(self._knots([each for each in shifts if not each.impasse])))
        after = np.clip(np.searchsorted(knots[:, 0], s), 1, len(knots) - 1)
        (first, low), (last, high) = knots[after - 1].T, knots[after].T
        return low + (high - low) * (1 - np.cos(math.pi * (s - first) / np.maximum(last - first, 1e-9))) / 2

    def _groups(self, standing: Iterable[Placed]) -> Iterator[list[Placed]]:
        """Those on or near the road, where the vehicle could not fit between one and the next."""
        group: list[Placed] = []
        for each in sorted(standing, key=lambda each: each.ahead):
            if not -self.in_lane - self._room(each) < each.offset < LANE + self.in_lane + self._room(each):
                continue
            reach = max((other.ahead + other.obstacle.radius for other in group), default=math.inf)
            if each.ahead - each.obstacle.radius > reach + self.vehicle.length:
                yield group
                group = []
            group.append(each)
        if group:
            yield group

    def _room(self, each: Placed, share: float = 1.0) -> float:
        return each.obstacle.radius + self.vehicle.width / 2 + share * self.clearance

    def _way_past(self, group: list[Placed]) -> float | None:
        """The least offset that clears them all."""
        for share in (1.0, (1 + _TIGHTEST) / 2, _TIGHTEST):
            edges = [each.offset + side * self._room(each, share) for each in group for side in (-1, 1)]
            for offset in sorted([0.0, *edges], key=abs):
                clear = all(abs(offset - each.offset) > self._room(each, share) - 1e-9 for each in group)
                if clear and -self.in_lane <= offset <= LANE + self.in_lane:
                    return offset
        return None

    def _too_sharp(self, before: Shift, start: float, offset: float) -> bool:
        height, gap = abs(offset - before.offset), start - before.end
        return height > _SLIGHT and height * (math.pi / gap) ** 2 / 2 > self.vehicle.max_curvature

    def _knots(self, shifts: list[Shift]) -> Iterator[tuple[float, float]]:
        """Back to the lane between two shifts where both ramps fit; else straight from the one to the other."""
        far = 1e6
        before = Shift(-far, -far, 0.0)
        yield -far, 0.0
        for shift in [*shifts, Shift(far, far, 0.0)]:
            back, out = before.end + self.ramp(before.offset), shift.start - self.ramp(shift.offset)
            if back <= out:
                yield from ((back, 0.0), (out, 0.0))
            yield from ((shift.start, shift.offset), (shift.end, shift.offset))
            before = shift


def shifted(line: Path, offsets: Array) -> SmoothPath:
    return SmoothPath(line.points + offsets[:, None] * normals(line.headings))
