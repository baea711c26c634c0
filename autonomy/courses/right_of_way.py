"""Where a vehicle must stop or yield, and for whom, from what it has seen of the road ahead."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.obstacle import Obstacle
from autonomy.courses.ahead import Notice, RoadAhead
from autonomy.courses.course import LANE

MOVING = 0.2  # m/s; less is taken for the noise of tracking
_SIGN_TO_LINE = 1.0  # m, within which a line belongs to the sign before it
_APPROACH = 0.2  # m before a junction's edge: there its sign stands, and the route still runs straight at it
_TURN_LENGTH, _LEFT_TURN = 1.4, math.radians(70)  # a route that bends this much in so many metres turns left
_SIGN_TO_ZEBRA = 1.5  # m after its sign, over which a crossing is taken to lie while its stripes are not seen
_JUNCTION_MARGIN = 0.1  # m


class Gate(NamedTuple):
    """A place before a junction. A vehicle with priority `yields` only to oncoming traffic, as it turns left."""

    notice: Notice
    stops: bool
    yields: bool
    centre: Pose
    edge: float  # metres ahead to where the junction begins, and it is too late to give way


def gates(road: RoadAhead) -> Iterator[Gate]:
    """A line, or else the sign itself."""
    lines = road.named("stop_line", "yield_line")
    signs = road.named("stop", "yield", "priority")
    for line in lines:
        stops = line.name == "stop_line" or any(sign.name == "stop" and _belongs(line, sign) for sign in signs)
        yield _gate(road, line, stops, True, line.ahead - _APPROACH)
    for sign in signs:
        if sign.name == "priority":
            turn = wrap_angle(road.pose_at(sign.ahead + _TURN_LENGTH).yaw - road.pose_at(sign.ahead).yaw)
            if turn > _LEFT_TURN:
                yield _gate(road, sign, False, False, sign.ahead)
        elif not any(_belongs(line, sign) for line in lines):
            yield _gate(road, sign, sign.name == "stop", True, sign.ahead)


def _belongs(line: Notice, sign: Notice) -> bool:
    return -_APPROACH <= line.ahead - sign.ahead <= _SIGN_TO_LINE


def _gate(road: RoadAhead, notice: Notice, stops: bool, yields: bool, approach: float) -> Gate:
    """`approach` is the metres ahead to where the junction's sign would stand."""
    centre = road.pose_at(approach).compose(Pose(_APPROACH + LANE, LANE / 2))
    return Gate(notice, stops, yields, centre, approach + _APPROACH)


def comes_first(gate: Gate, obstacles: Sequence[Obstacle], gap: float) -> Obstacle | None:
    """Somebody from another arm who is in the junction, or at a steady velocity will be within `gap` seconds."""
    for each in obstacles:
        if math.hypot(each.vx, each.vy) < MOVING:
            continue
        place = gate.centre.to_local((each.x, each.y)).tolist()
        velocity = Pose(yaw=gate.centre.yaw).to_local((each.vx, each.vy)).tolist()
        if velocity[0] > abs(velocity[1]) or not (gate.yields or -velocity[0] > abs(velocity[1])):
            continue
        enters, leaves, half = 0.0, gap, LANE + each.radius + _JUNCTION_MARGIN
        for at, speed in zip(place, velocity, strict=True):
            first, last = sorted((side * half - at) / (speed or 1e-9) for side in (-1, 1))
            enters, leaves = max(enters, first), min(leaves, last)
        if enters < leaves:
            return each
    return None


def crossings(road: RoadAhead) -> Iterator[tuple[float, float]]:
    """From where to where each lies, in metres ahead."""
    zebras = road.named("zebra")
    yield from ((zebra.ahead - zebra.radius, zebra.ahead + zebra.radius) for zebra in zebras)
    for sign in road.named("crossing"):
        if not any(-zebra.radius < zebra.ahead - sign.ahead < _SIGN_TO_ZEBRA for zebra in zebras):
            yield sign.ahead, sign.ahead + _SIGN_TO_ZEBRA


def is_occupied(road: RoadAhead, start: float, end: float, obstacles: Sequence[Obstacle], kerb: float) -> bool:
    """By a pedestrian, or by something of no known kind that moves, on it or within `kerb` of it."""
    people = [
        each
        for each in obstacles
        if each.kind in ("pedestrian", "person") or (each.kind == "unknown" and math.hypot(each.vx, each.vy) > MOVING)
    ]
    return any(
        start - kerb / 2 < each.ahead < end + kerb / 2 and abs(each.offset - LANE / 2) < LANE + kerb
        for each in road.place(people)
    )
