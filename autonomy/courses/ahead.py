"""What lies ahead on the route: the signs and markings that were seen, remembered by their place along it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np

from autonomy.core.geometry import Pose
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Path
from autonomy.core.signs import Marking, Sign
from autonomy.courses.course import LANE
from autonomy.planning.course import Course

SPACING = 0.04  # m between the points of the line ahead
HORIZON = 4.0  # m
KEPT_BEHIND = 2.0  # m
_SLACK = 0.5  # m from the route, within which the vehicle is on it
_ABEAM = 0.15  # m ahead, from where a thing's place is reckoned straight on: it may stand at the centre of a turn
_SAME, _SAME_SHARE = 0.15, 0.15  # m, and share of the range, within which two sightings are of one thing
_TRUST = 0.3  # the least weight of a new sighting, since the nearer ones are the better
# How far to the left of the lane's centre a thing may lie and be meant for this lane, m.
_BESIDE = {"stop_line": (-LANE / 2, LANE / 2), "yield_line": (-LANE / 2, LANE / 2), "zebra": (-LANE / 2, LANE)}
_SIGN_BESIDE = (-2 * LANE, -LANE / 4)
ZONE_SIGNS = ("speed_zone", "speed_limit", "speed_zone_end")


class Notice(NamedTuple):
    """A sign or a marking, `ahead` metres from the vehicle's centre along the route."""

    name: str
    ahead: float
    radius: float
    value: int | None
    id: int


class Placed(NamedTuple):
    """An obstacle as the route has it: metres ahead of the centre and to the left of the line, and m/s along it."""

    obstacle: Obstacle
    ahead: float
    offset: float
    speed: float


@dataclass(frozen=True, eq=False)
class RoadAhead:
    """The vehicle is beside `line` at `s`, `progress` metres from its start. `notices` are in the road's order."""

    line: Path
    s: float
    progress: float
    notices: tuple[Notice, ...]
    blocked: tuple[Obstacle, ...]

    def named(self, *names: str) -> list[Notice]:
        return [notice for notice in self.notices if notice.name in names]

    def pose_at(self, ahead: float, offset: float = 0.0) -> Pose:
        return self.line.pose_at(self.s + ahead, offset)

    def place(self, obstacles: Sequence[Obstacle]) -> Iterator[Placed]:
        """Those that lie abeam of some part of the line."""
        for each in obstacles:
            match = self.line.match(each.x, each.y, self.s, HORIZON)
            if match and match.distance - abs(match.offset) < each.radius + SPACING:
                along = each.vx * math.cos(match.heading) + each.vy * math.sin(match.heading)
                yield Placed(each, match.s - self.s, match.offset, along)


@dataclass
class _Memory:
    name: str
    at: float
    radius: float
    value: int | None
    id: int
    sightings: int = 1


class RoadReader:
    """A thing counts once it has been seen `sightings` times. `smoothing` is as for `follow_path`."""

    def __init__(self, smoothing: float, sightings: int) -> None:
        self._course, self._sightings = Course(SPACING, smoothing, HORIZON, _SLACK), sightings
        self._ids = count()
        self._memories: list[_Memory] = []
        self._blocked: list[tuple[Obstacle, int]] = []
        self._route: Path | None = None
        self._progress = 0.0
        self.advance(Path(np.eye(2)), Pose(), (), ())  # compiles its kernels

    def advance(self, route: Path, pose: Pose, signs: Sequence[Sign], markings: Sequence[Marking]) -> RoadAhead:
        """`signs` and `markings` are the new sightings, in the frame of `pose`."""
        course, before = self._course, self._course.progress
        s = course.advance(route, pose).s
        if route is self._route:  # a new route counts its metres afresh
            self._progress += course.progress - before
        self._route, progress = route, self._progress
        for sign in signs:
            self._note(sign.name, pose.compose(Pose(sign.x, sign.y)), 0.0, sign.value, s)
        for marking in markings:
            place = pose.compose(Pose(marking.x, marking.y))
            if marking.name == "blocked_area":
                self._note_blocked(Obstacle(place.x, place.y, marking.radius, kind="blocked area"))
            else:
                self._note(marking.name, place, marking.radius, None, s)
        sure = sorted((each for each in self._memories if each.sightings >= self._sightings), key=lambda each: each.at)
        self._forget(sure, progress, pose)
        notices = tuple(Notice(each.name, each.at - progress, each.radius, each.value, each.id) for each in sure)
        blocked = tuple(disc for disc, sightings in self._blocked if sightings >= self._sightings)
        return RoadAhead(course.stretch, s, progress, notices, blocked)

    def _note(self, name: str, place: Pose, radius: float, value: int | None, s: float) -> None:
        line = self._course.stretch
        first = int(np.searchsorted(line.s, s - _ABEAM))
        way, turn = place[:2] - line.points[first:], line.headings[first:]
        along = way[:, 0] * np.cos(turn) + way[:, 1] * np.sin(turn)
        aside = way[:, 1] * np.cos(turn) - way[:, 0] * np.sin(turn)
        right, left = _BESIDE.get(name, _SIGN_BESIDE)
        if not len(abeam := np.flatnonzero((abs(along) < _ABEAM) & (right < aside) & (aside < left))):
            return
        ahead = float(line.s[first + abeam[0]] + along[abeam[0]]) - s
        at, alike = self._progress + ahead, [each for each in self._memories if each.name == name]
        known = min(alike, key=lambda each: abs(each.at - at), default=None)
        if known is None or abs(known.at - at) > _SAME + _SAME_SHARE * ahead:
            self._memories.append(_Memory(name, at, radius, value, next(self._ids)))
        else:
            known.sightings, known.radius, known.value = known.sightings + 1, radius, value or known.value
            known.at += (at - known.at) * max(1 / known.sightings, _TRUST)

    def _note_blocked(self, seen: Obstacle) -> None:
        gaps = [math.hypot(disc.x - seen.x, disc.y - seen.y) for disc, _ in self._blocked]
        if not gaps or min(gaps) > seen.radius / 2:
            self._blocked.append((seen, 1))
            return
        disc, sightings = self._blocked[nearest := gaps.index(min(gaps))]
        x, y = (old + (new - old) / (sightings + 1) for old, new in ((disc.x, seen.x), (disc.y, seen.y)))
        self._blocked[nearest] = replace(disc, x=x, y=y), sightings + 1

    def _forget(self, sure: list[_Memory], progress: float, pose: Pose) -> None:
        """All that is well behind, but for the sign that says which speed zone this is."""
        in_force = [each for each in sure if each.name in ZONE_SIGNS and each.at < progress - KEPT_BEHIND][-1:]
        self._memories = [each for each in self._memories if each.at >= progress - KEPT_BEHIND] + in_force
        self._blocked = [each for each in self._blocked if math.dist((each[0].x, each[0].y), pose[:2]) < HORIZON]
