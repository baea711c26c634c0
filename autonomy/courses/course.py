"""A generated course as plain values, in metres on the map. Every `s` is an arc length along its middle line."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.box import Box
from autonomy.core.geometry import Pose
from autonomy.core.path import Path

LANE = 0.4  # the width of each of the two
SCALE = 10  # of the model: 30 km/h on a sign is 3 km/h on the course
ARM = 0.9  # from a junction's centre to the end of each arm
PARKING_DEPTH = 0.3
LINE_WIDTH = 0.02
STOP_LINE_WIDTH = 0.04
SIGN_OFFSET = 0.15  # from the road's edge
SIGN_SIZE = 0.1  # the width of a face
SIGN_HEIGHT = 0.2  # of a face's centre
OBSTACLE_HEIGHT = 0.15

Role = Literal["left", "middle", "right", "start", "stop_line", "yield_line", "zebra", "blocked_area", "parking"]


class Lines(NamedTuple):
    """Each is `solid`, `dashed` or `missing`."""

    left: str = "solid"
    middle: str = "dashed"
    right: str = "solid"


@dataclass(frozen=True, eq=False)
class Paint:
    """One patch of paint, as a simple polygon (n, 2)."""

    role: Role
    outline: Array


@dataclass(frozen=True)
class PostedSign:
    """`pose` is its foot, and looks the way that its face does. `code` is its number in the German StVO.

    `s` is None for a sign that is meant for traffic from another side.
    """

    name: str
    code: str
    value: int | None
    pose: Pose
    s: float | None


@dataclass(frozen=True)
class WaitingLine:
    """A `stop_line` or a `yield_line` across one lane. `pose` is its middle, heading as that lane's traffic does."""

    name: str
    pose: Pose
    s: float | None


@dataclass(frozen=True)
class Area:
    """An `obstacle`, a `parked` one, a `blocked_area`, a `zebra` or a `parking` lot, as `box.kind` says."""

    box: Box
    start: float
    end: float


@dataclass(frozen=True)
class Junction:
    """`centre` heads the way that the course comes in. `start` and `end` are at the ends of the two arms driven."""

    centre: Pose
    rule: str
    turn: str
    start: float
    end: float

    def arm(self, number: int) -> Pose:
        """The centre, heading as traffic comes in from an arm: 0 ours, 1 the right, 2 the far one, 3 the left."""
        return self.centre.compose(Pose(yaw=number * np.pi / 2))

    @property
    def exit(self) -> int:
        """The arm by which the course leaves."""
        return {"right": 1, "straight": 2, "left": 3}[self.turn]

    def sign_on(self, arm: int) -> str | None:
        """Who has the right of way: `priority`, `yield` or `stop`; None where it goes to whoever is on the right."""
        if self.rule == "equal":
            return None
        ours, _, theirs = self.rule.partition("-")
        return (theirs or "priority") if arm % 2 else ours


@dataclass(frozen=True, eq=False)
class Section:
    """The road of one piece. `poses` (n, 3: x, y, heading) sample its middle line at the arc lengths `s`."""

    poses: Array
    s: Array
    lines: Lines
    junction: Junction | None = None

    def beside(self, offset: float) -> Array:
        """The line `offset` to the left of the middle one, (n, 2)."""
        x, y, heading = self.poses.T
        return np.column_stack((x - offset * np.sin(heading), y + offset * np.cos(heading)))


@dataclass(frozen=True, eq=False)
class RoadCourse:
    """`start` is where a vehicle sets off. A course is `closed` if it ends as it began."""

    sections: tuple[Section, ...]
    start: float
    closed: bool
    signs: tuple[PostedSign, ...] = ()
    waiting_lines: tuple[WaitingLine, ...] = ()
    areas: tuple[Area, ...] = ()
    surface: tuple[Array, ...] = ()  # polygons (n, 2) that together are all the asphalt
    paint: tuple[Paint, ...] = ()

    @cached_property
    def middle(self) -> Path:
        return self._line(0.0)

    @cached_property
    def right_lane(self) -> Path:
        """The centre line of the lane to drive in."""
        return self._line(-LANE / 2)

    @property
    def start_pose(self) -> Pose:
        return self.pose_at(self.start, -LANE / 2)

    @property
    def junctions(self) -> list[Junction]:
        return [section.junction for section in self.sections if section.junction]

    def areas_of(self, *kinds: str) -> list[Area]:
        return [area for area in self.areas if area.box.kind in kinds]

    def pose_at(self, s: float, offset: float = 0.0) -> Pose:
        section = next((each for each in self.sections if s <= each.s[-1]), self.sections[-1])
        x, y, heading = (float(np.interp(s, section.s, column)) for column in section.poses.T)
        return Pose(x, y, heading).compose(Pose(0.0, offset))

    def bounds(self, margin: float = 0.0) -> tuple[Array, Array]:
        """The lowest and the highest corner of a box round the asphalt."""
        points = np.concatenate(self.surface)
        return points.min(axis=0) - margin, points.max(axis=0) + margin

    def _line(self, offset: float) -> Path:
        points = [section.beside(offset)[:-1] for section in self.sections]
        last = [] if self.closed else [self.sections[-1].beside(offset)[-1:]]
        return Path(np.concatenate(points + last), self.closed)
