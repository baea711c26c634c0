"""A sideways offset along a lane, made of quintics, so that the line which it gives has continuous curvature."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.kernel import kernel
from autonomy.core.path import Path

PEAK_BEND = 10 / math.sqrt(3)  # of a quintic that moves 1 aside in a length of 1
_LEVEL = 1e-6
_SETTLING = 2.5  # vehicle lengths over which a slope or a bend is taken to add to a shift


class Knot(NamedTuple):
    """The offset to the left at an arc length, and its first two derivatives."""

    s: float
    offset: float = 0.0
    slope: float = 0.0
    bend: float = 0.0


class Gate(NamedTuple):
    """From `start` to `end` the line holds `offset`, to get past the zones numbered `members`."""

    start: float
    end: float
    offset: float
    members: frozenset[int]


@dataclass(frozen=True)
class Blending:
    """Shifts bend by `easy` (1/m) where there is room, and by `sharpest` at most."""

    easy: float
    sharpest: float
    vehicle_length: float

    def length(self, start: Knot, offset: float) -> float:
        """The length of an easy shift from `start` to `offset`."""
        settling = _SETTLING * self.vehicle_length
        size = abs(offset - start.offset) + abs(start.slope) * settling + abs(start.bend) * settling**2 / 2
        return math.sqrt(PEAK_BEND * size / self.easy)

    def through(self, kept: Sequence[Knot], gates: Sequence[Gate]) -> list[Knot]:
        """Go on from the knots `kept` through `gates`, and back to the centre wherever there is room for that."""
        knots = list(kept)
        for gate in gates:
            last, blend_in = knots[-1], self.length(Knot(0.0), gate.offset)
            if gate.start - last.s > self.length(last, 0.0) + blend_in:
                knots += [Knot(last.s + self.length(last, 0.0)), Knot(gate.start - blend_in)]
            elif abs(last.slope) + abs(last.bend) < _LEVEL:
                knots.append(last._replace(s=max(last.s, gate.start - self.length(last, gate.offset))))
            shortest = math.sqrt(PEAK_BEND * abs(gate.offset - last.offset) / self.sharpest)
            start = max(gate.start, last.s + max(shortest, self.vehicle_length))
            knots += [Knot(start, gate.offset), Knot(max(start, gate.end), gate.offset)]
        return [*knots, Knot(knots[-1].s + self.length(knots[-1], 0.0))]


def evaluate(knots: Sequence[Knot], s: Array) -> Array:
    """Offset, slope and bend (n, 3) at ascending arc lengths. Beyond the knots the offset stays as it is."""
    return _evaluate(np.array(knots, np.float64), frozen(s))


def poses_along(centre: Path, values: Array) -> Array:
    """The poses (n, 3) that a profile's `values` give at the points of `centre`."""
    return _poses(centre.points, centre.headings, centre.curvatures, values)


def between(knots: Sequence[Knot], start: float, end: float) -> list[Knot]:
    """The knots of the same profile, cut to a stretch."""
    first, last = evaluate(knots, np.array((start, end))).tolist()
    return [Knot(start, *first), *(knot for knot in knots if start < knot.s < end), Knot(end, *last)]


@kernel
def _poses(points: Array, headings: Array, curvatures: Array, values: Array) -> Array:
    poses = np.empty((len(points), 3))
    for i in range(len(points)):
        offset, heading = values[i, 0], headings[i]
        poses[i, 0], poses[i, 1] = points[i, 0] - offset * math.sin(heading), points[i, 1] + offset * math.cos(heading)
        poses[i, 2] = heading + math.atan2(values[i, 1], 1 - offset * curvatures[i])
    return poses


@kernel
def _evaluate(knots: Array, s: Array) -> Array:
    values, k = np.zeros((len(s), 3)), 0
    for i in range(len(s)):
        while k < len(knots) - 1 and s[i] >= knots[k + 1, 0]:
            k += 1
        if k == len(knots) - 1 or s[i] < knots[0, 0]:
            values[i, 0] = knots[k, 1]
            continue
        h = knots[k + 1, 0] - knots[k, 0]
        u, c1, c2 = (s[i] - knots[k, 0]) / h, knots[k, 2] * h, knots[k, 3] * h * h / 2
        rise = knots[k + 1, 1] - knots[k, 1] - c1 - c2
        slope, bend = knots[k + 1, 2] * h - c1 - 2 * c2, knots[k + 1, 3] * h * h - 2 * c2
        c3, c4, c5 = 10 * rise - 4 * slope + bend / 2, 7 * slope - 15 * rise - bend, 6 * rise - 3 * slope + bend / 2
        values[i, 0] = knots[k, 1] + u * (c1 + u * (c2 + u * (c3 + u * (c4 + u * c5))))
        values[i, 1] = (c1 + u * (2 * c2 + u * (3 * c3 + u * (4 * c4 + u * 5 * c5)))) / h
        values[i, 2] = (2 * c2 + u * (6 * c3 + u * (12 * c4 + u * 20 * c5))) / (h * h)
    return values
