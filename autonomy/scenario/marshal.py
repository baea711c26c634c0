"""Which rules of the road a vehicle breaks on a course.

It goes by the true state and the course alone, and shares no code with the leaves that keep the rules.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from autonomy.core.box import Box
from autonomy.core.geometry import Pose
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Match
from autonomy.core.vehicle import Vehicle
from autonomy.courses.course import ARM, LANE, LINE_WIDTH, SCALE, Area, Junction, RoadCourse

STOP_WITHIN, STOP_FOR = 0.35, 1.0  # the front stands this near before a stop line, m, for this long, s
SIGN_TO_LINE = 1.0  # m; a stop sign with no line this near after it is itself the place to stop
STANDING = 0.01  # m/s
SPEED_TOLERANCE = 1.03  # times the limit
PASSING_ROOM = 1.5  # m before and after something in the right lane, in which the other lane may be used
IN_THE_WAY = 0.05  # m; what comes this near to a vehicle in the middle of its lane is a cause to leave it
RIGHT_OF_WAY = 1.5  # s; whoever has it and is this near to a junction must be let go first
KERB = 0.15  # m beside the road, in which a person counts as on the crossing
ONCOMING_GAP = 1.0  # m
END_WITHIN = 0.15  # m from the course's end, which counts as there
_WINDOW = 1.0  # m of road searched either way for the vehicle's place
_SIGHT = 3.0  # and for that of anything else


class Breach(NamedTuple):
    rule: str
    time: float
    x: float
    y: float

    def __str__(self) -> str:
        return f"{self.rule} at {self.time:.1f} s"


class _Other(NamedTuple):
    obstacle: Obstacle
    ahead: float  # of the vehicle's centre, along the road
    offset: float  # to the left of the middle line
    speed: float  # along the road


class Marshal:
    """Give it every state. A rule that stays broken from tick to tick is one breach."""

    def __init__(self, course: RoadCourse, vehicle: Vehicle, start: Pose) -> None:
        self._course, self._vehicle, self._middle = course, vehicle, course.middle
        self._outline = np.concatenate((vehicle.corners, vehicle.corners[[0, 2]] * (0, 1)))
        self._junctions, self._zebras = course.junctions, course.areas_of("zebra")
        self._blocked = course.areas_of("blocked_area")
        self._stops = [line.s for line in course.waiting_lines if line.name == "stop_line" and line.s is not None]
        lines = [line.s for line in course.waiting_lines if line.s is not None]
        for at in [sign.s for sign in course.signs if sign.name == "stop" and sign.s is not None]:
            self._stops.append(next((s for s in lines if 0 <= s - at <= SIGN_TO_LINE), at))
        self.s = self._first = self._furthest = self._place(start.x, start.y, None).s
        """Where the centre is along the middle line. On a closed course it counts laps."""
        self._front = self.s + vehicle.length / 2
        self._signs = sorted((sign.s, number) for number, sign in enumerate(course.signs) if sign.s is not None)
        self._limit, self._no_overtaking = math.inf, False
        self._standing_since: float | None = None
        self._stood_at = -math.inf
        self._leaders: set[int | None] = set()
        self._broken: set[str] = set()
        self.breaches: list[Breach] = []

    @property
    def completed(self) -> float:
        """The share of the course that was driven, from the start to the end or once round."""
        length = self._middle.length - (0.0 if self._course.closed else self._first + END_WITHIN)
        return min((self._furthest - self._first) / length, 1.0) if length > 0 else 1.0

    def add(self, time: float, pose: Pose, speed: float, obstacles: Sequence[Obstacle]) -> None:
        before, self.s = self.s, self._place(pose.x, pose.y, self.s).s
        self._furthest = max(self._furthest, self.s)
        self._pass_signs(before)
        self._note_standing(time, speed)
        near = [each for each in obstacles if math.hypot(each.x - pose.x, each.y - pose.y) < _SIGHT + each.radius]
        broken = {*self._of_lanes(pose, [self._placed(each) for each in near]), *self._of_places(near)}
        if abs(speed) > self._limit * SPEED_TOLERANCE:
            broken.add("sped in a zone")
        self.breaches += [Breach(rule, time, pose.x, pose.y) for rule in sorted(broken - self._broken)]
        self._broken, self._front = broken, self.s + self._vehicle.length / 2

    def _place(self, x: float, y: float, near: float | None, window: float = _WINDOW) -> Match:
        match = self._middle.match(x, y, near, window)
        assert match is not None  # any heading will do
        return match

    def _placed(self, other: Obstacle) -> _Other:
        s, offset, heading, distance = self._place(other.x, other.y, self.s, _SIGHT + other.radius)
        along = other.vx * math.cos(heading) + other.vy * math.sin(heading)
        return _Other(other, s - self.s, math.copysign(distance, offset), along)

    def _gap(self, start: float, end: float) -> float:
        """Along the road; on a closed course, the shorter way round."""
        length = self._middle.length
        return (end - start + length / 2) % length - length / 2 if self._course.closed else end - start

    def _reaches(self, s: float) -> bool:
        """Whether the front has come to `s` in this tick."""
        return 0 < self._gap(self._front, s) <= self.s + self._vehicle.length / 2 - self._front

    def _pass_signs(self, before: float) -> None:
        for s, number in self._signs:
            # One that is abeam of the vehicle at the start was never before its eyes.
            if 0 < self._gap(before, s) <= self.s - before and self.s > self._first + self._vehicle.length / 2:
                sign = self._course.signs[number]
                if sign.name.startswith("speed_zone"):
                    self._limit = (sign.value or 0) / 3.6 / SCALE if sign.name == "speed_zone" else math.inf
                elif sign.name.startswith("no_overtaking"):
                    self._no_overtaking = sign.name == "no_overtaking"

    def _note_standing(self, time: float, speed: float) -> None:
        if abs(speed) > STANDING:
            self._standing_since = None
        elif self._standing_since is None:
            self._standing_since = time
        elif time - self._standing_since >= STOP_FOR - 1e-9:
            self._stood_at = self._front

    def _of_lanes(self, pose: Pose, others: list[_Other]) -> Iterator[str]:
        outline, edge = pose.to_world(self._outline), LANE + LINE_WIDTH / 2
        offsets = [self._place(x, y, self.s).offset for x, y in outline.tolist()]
        junction = next((each for each in self._junctions if self._beside(each, 0.0)), None)
        cuts_corner = junction and abs(junction.centre.to_local(outline)).min(axis=1).max() > edge
        if max(map(abs, offsets)) > edge or cuts_corner:
            yield "left the road"
        footprint = Box.at(pose, (self._vehicle.length, self._vehicle.width))
        if any(self._beside(area, self._vehicle.length) and area.box.gap_to(footprint) < 0 for area in self._blocked):
            yield "drove on a blocked area"
        if max(offsets) > LINE_WIDTH / 2:
            if not (any(self._beside(area, PASSING_ROOM) for area in self._blocked) or any(map(self._hinders, others))):
                yield "did not keep right"
            if any(
                each.speed < -STANDING and 0 < each.ahead < ONCOMING_GAP and 0 < each.offset < LANE for each in others
            ):
                yield "hindered oncoming traffic"
        driving = [each for each in others if each.speed > STANDING and abs(each.offset) < LANE]
        if self._no_overtaking and any(each.ahead <= 0 and each.obstacle.id in self._leaders for each in driving):
            yield "overtook where that is forbidden"
        self._leaders = {each.obstacle.id for each in driving if each.ahead > 0}

    def _beside(self, stretch: Area | Junction, room: float) -> bool:
        return abs(self._gap(self.s, (stretch.start + stretch.end) / 2)) <= (stretch.end - stretch.start) / 2 + room

    def _hinders(self, other: _Other) -> bool:
        thing = other.obstacle
        length, width = (thing.length, thing.width) if isinstance(thing, Box) else (2 * thing.radius,) * 2
        aside = abs(other.offset + LANE / 2) - (width + self._vehicle.width) / 2
        return aside < IN_THE_WAY and abs(other.ahead) < PASSING_ROOM + length / 2

    def _of_places(self, obstacles: list[Obstacle]) -> Iterator[str]:
        if any(self._reaches(s) and self._front - self._stood_at > STOP_WITHIN for s in self._stops):
            yield "did not stop at a stop line"
        for junction in self._junctions:
            if self._reaches(junction.start + ARM - LANE) and any(_goes_first(each, junction) for each in obstacles):
                yield "took the right of way"
        for zebra in self._zebras:
            if self._reaches(zebra.start) and any(_is_crossing(each, zebra.box) for each in obstacles):
                yield "drove onto an occupied crossing"


def _goes_first(other: Obstacle, junction: Junction) -> bool:
    """Whether it has the right of way over the course's arm, and is in the junction or about to be."""
    speed = math.hypot(other.vx, other.vy)
    arm = round((math.atan2(other.vy, other.vx) - junction.centre.yaw) / (math.pi / 2)) % 4
    ours = junction.sign_on(0)
    first = (False, ours != "priority", junction.turn == "left", ours in ("yield", "stop"))[arm]
    along, aside, _ = Pose(other.x, other.y).relative_to(junction.arm(arm))
    coming = -LANE - other.radius - speed * RIGHT_OF_WAY < along < LANE and abs(aside) < LANE
    return first and coming and speed > STANDING and other.kind != "pedestrian"


def _is_crossing(other: Obstacle, zebra: Box) -> bool:
    along, aside, _ = Pose(other.x, other.y).relative_to(zebra.pose)
    on_it = abs(along) < zebra.length / 2 + other.radius and abs(aside) < zebra.width / 2 + KERB + other.radius
    return other.kind == "pedestrian" and on_it
