"""One search for a way past standing obstacles, in a lane's frame: arc length, and offset to the left.

It takes the first obstacle that the line comes too near, and opens a gate beside it, where its limit cycle runs
parallel to the lane. A gate counts once the whole footprint, swept along the new line, is clear and in the lane.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.roads.limit_cycle import distance_after, passing_side
from autonomy.roads.profile import Blending, Gate, Knot, evaluate, poses_along
from autonomy.roads.sweep import encounters, first_intrusion, overhangs

LEAST_MARGIN = 0.3  # the share of the margin without which a gap is not taken
_SWEPT_SHARE = 0.75  # of that must be left to the swept footprint, which a bend takes a little more from
_SWERVE = 1.5  # times the cruising lateral acceleration that a late detour may ask for
_GENTLE_TURN = 0.12  # rad in a vehicle length; a shift that bends no more than this is tracked exactly
_MOST_GATES = 12


@dataclass(frozen=True)
class Tuning:
    """As the parameters of the leaf `avoid_obstacle`."""

    clearance: float
    scale: float
    attraction: float
    margin: float
    lateral_acceleration: float


class Line(NamedTuple):
    """A profile, its values (n, 3) and its poses (n, 3) at the points of the lane's centre."""

    knots: list[Knot]
    values: Array
    poses: Array


class Zones:
    """Where a stretch of lane passes standing obstacles, from the arc length `here` on. Each such place is a zone."""

    def __init__(
        self, centre: Path, here: float, standing: Sequence[Obstacle], tuning: Tuning, vehicle: Vehicle
    ) -> None:
        self._vehicle = vehicle
        discs = np.array([(each.x, each.y, each.radius) for each in standing]).reshape(-1, 3)
        radii = np.maximum(tuning.scale * discs[:, 2], discs[:, 2] + tuning.clearance + vehicle.width / 2)
        aside = 2 * radii.max(initial=0.0) if centre.widths is None else centre.widths.max()
        rows = encounters(centre, here - vehicle.length, centre.length, discs[:, :2], radii + aside)
        rows = rows[rows[:, 1] > here]
        which = rows[:, 0].astype(int)
        self.obstacles = [standing[index] for index in which.tolist()]
        self.s, self.offsets, self.discs, self.radii = rows[:, 1], rows[:, 2], discs[which], radii[which]
        reach = 2 * (self.radii + vehicle.length)
        spans = np.searchsorted(centre.s, (np.maximum(self.s - reach, here), self.s + reach))
        radii = self.discs[:, 2]
        self._kept_off = np.array((*self.discs[:, :2].T, radii + tuning.clearance, tuning.scale * radii, *spans)).T

    def beside(self, start: float, end: float) -> Array:
        """The zones that reach into a stretch of the lane."""
        return np.flatnonzero((self.s > start - self.radii) & (self.s < end + self.radii))

    def first_met(self, poses: Array, spare: float, among: Sequence[int] | None = None) -> tuple[int, int] | None:
        """The first pose that has less than `spare` beyond the clearance, and the zone in which it lies."""
        return first_intrusion(poses, self._kept_off if among is None else self._kept_off[among], spare, self._vehicle)


class Passing:
    """`kept` is the profile that the vehicle is already committed to; `sides` are those chosen earlier, by track."""

    def __init__(
        self,
        centre: Path,
        zones: Zones,
        kept: list[Knot],
        speed: float,
        sides: Mapping[int | None, int],
        blending: Blending,
        tuning: Tuning,
        vehicle: Vehicle,
    ) -> None:
        self._centre, self._zones, self._kept, self._speed, self._sides = centre, zones, kept, speed, sides
        self._blending, self._tuning, self._vehicle = blending, tuning, vehicle
        self._least = LEAST_MARGIN * tuning.margin
        self._abeam = zones.radii * distance_after(math.pi / 2, math.inf, tuning.attraction)

    def search(self) -> tuple[list[Gate], Line]:
        """The gates that were found, and the line through them. It may still meet a zone that has no way round."""
        zones, gates = self._zones, list[Gate]()
        line = self._shape(gates)
        begun = [zone for zone in np.argsort(zones.s).tolist() if zones.obstacles[zone].id in self._sides]
        for _ in range(_MOST_GATES):
            passed = {zone for gate in gates for zone in gate.members}
            met = zones.first_met(line.poses, self._least)
            # A pass that has begun keeps its full margin, though the line may by now get by with less.
            due = [zone for zone in begun if zone not in passed][:1] + ([met[1]] if met else [])
            if not due:
                break
            zone = min(due, key=lambda each: zones.s[each])
            trials = ((trial, self._shape(trial)) for trial in self._ways_round(gates, zone))
            if found := next((each for each in trials if self._is_sound(*each)), None):
                gates, line = found
            elif zone in begun:
                begun.remove(zone)
            else:
                break
        return gates, line

    def attempt(self, gates: list[Gate], zone: int) -> Line:
        """The line round a zone that needs the least room, whether or not the lane has it."""
        s, (left, right) = float(self._zones.s[zone]), self._room(self._zones.s[zone], self._zones.s[zone])
        offsets = self._zones.offsets[zone] + (self._abeam[zone] + self._least) * np.array((1, -1))
        offset = float(offsets[0] if offsets[0] - left <= -offsets[1] - right else offsets[1])
        return self._shape([*(gate for gate in gates if gate.end < s), Gate(s, s, offset, frozenset((zone,)))])

    def line_of(self, knots: list[Knot]) -> Line:
        values = evaluate(knots, self._centre.s)
        return Line(knots, values, poses_along(self._centre, values))

    def _shape(self, gates: list[Gate]) -> Line:
        return self.line_of(self._blending.through(self._kept, gates))

    def _ways_round(self, gates: list[Gate], zone: int) -> Iterator[list[Gate]]:
        """The gates with one more for `zone`, best first: as one with those that are too near to blend between."""
        s = float(self._zones.s[zone])
        sway = self._blending.length(Knot(0.0), float(self._abeam[zone]))
        near = [gate for gate in gates if gate.start - sway < s < gate.end + sway]
        for joined in (near, []) if near else ([],):
            members = frozenset((zone,)).union(*(gate.members for gate in joined))
            along = self._zones.s[list(members)]
            start, end = float(along.min()), float(along.max())
            others = [gate for gate in gates if gate not in joined]
            if not any(gate.start <= end and start <= gate.end for gate in others):
                for offset in self._offsets(start, end, int(min(members, key=lambda each: self._zones.s[each]))):
                    yield sorted([*others, Gate(start, end, offset, members)])

    def _offsets(self, start: float, end: float, leader: int) -> list[float]:
        """An offset in each gap that the zones beside a stretch leave in the lane, the chosen side first."""
        zones, margin = self._zones, self._tuning.margin
        beside = zones.beside(start, end)
        taken = sorted(zip(*(zones.offsets[beside] + self._abeam[beside] * ((-1,), (1,))).tolist(), strict=True))
        left, right = self._room(start, end)
        offsets, low = [], -right
        for high, beyond in (*taken, (left, left)):
            if (width := min(high, left) - low) >= 2 * self._least:
                spare = min(margin, width / 2)
                offsets.append(min(max(0.0, low + spare), min(high, left) - spare))
            low = max(low, beyond)
        middle, side = float(zones.offsets[leader]), self._side(leader)
        return sorted(offsets, key=lambda offset: (offset != 0 and (offset - middle) * side < 0, abs(offset)))

    def _side(self, zone: int) -> int:
        zones, vehicle = self._zones, self._kept[-1]
        behind, offset = max(float(zones.s[zone]) - vehicle.s, self._vehicle.length), float(zones.offsets[zone])
        shorter = passing_side((self._vehicle.length, -offset), (-behind, vehicle.offset - offset))
        return self._sides.get(zones.obstacles[zone].id, shorter)

    def _room(self, start: float, end: float) -> tuple[float, float]:
        """How far the footprint's centre may go to the left and to the right, all along a stretch."""
        if (widths := self._centre.widths) is None:
            return math.inf, math.inf
        first, last = np.searchsorted(self._centre.s[:-1], (start - self._vehicle.length, end + self._vehicle.length))
        left, right = (widths[first : last + 1].min(axis=0) - self._vehicle.width / 2).tolist()
        return left, right

    def _is_sound(self, gates: list[Gate], line: Line) -> bool:
        """Whether the line is clear of the gates' zones, can be steered in time, and stays in the lane."""
        centre, vehicle, free = self._centre, self._vehicle, self._kept[-1].s
        first, last = np.searchsorted(centre.s, (free, line.knots[-1].s))
        limits = (vehicle.cruise.braking, _SWERVE * vehicle.cruise.lateral_acceleration, vehicle.max_curvature)
        part = slice(first, last)
        ahead = centre.s[part] - free
        if not _can_steer(line.values[part], centre.curvatures[part], ahead, float(self._speed), self._least, *limits):
            return False
        # The steering cannot keep up with a sharp shift, so that needs more room, above all to swing wide.
        sharpness = np.abs(line.values[part, 2]).max(initial=0.0) * vehicle.length
        swing, spare = max(sharpness - _GENTLE_TURN, 0.0) * vehicle.length / 4, _SWEPT_SHARE * self._least
        among = [zone for gate in gates for zone in gate.members]
        if swing:
            among += [zone for gate in gates for zone in self._zones.beside(gate.start, gate.end).tolist()]
        if self._zones.first_met(line.poses, spare + swing / 2, among):
            return False
        if centre.widths is None:
            return True
        beyond = overhangs(line.poses[part], centre, free, vehicle)[:, 0]
        return not ((beyond > -spare - swing) & (np.abs(line.values[part, 0]) > self._least)).any()


@kernel
def _can_steer(
    values: Array,
    curvatures: Array,
    ahead: Array,
    speed: float,
    least: float,
    braking: float,
    swerve: float,
    lock: float,
) -> bool:
    """Whether the shifts stay within `swerve` m/s² if the vehicle brakes for them, and the line within full lock."""
    for i in range(len(values)):
        offset, bend = values[i, 0], values[i, 2]
        if (speed**2 - 2 * braking * ahead[i]) * abs(bend) > swerve:
            return False
        if abs(offset) > least and abs(curvatures[i] + bend) > lock * (1 - offset * curvatures[i]):
            return False
    return True
