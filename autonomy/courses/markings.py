"""The asphalt of a course and the paint on it, as polygons."""

import math
from collections.abc import Iterator

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.box import Box
from autonomy.core.geometry import Pose
from autonomy.courses.course import (
    ARM,
    LANE,
    LINE_WIDTH,
    STOP_LINE_WIDTH,
    Junction,
    Paint,
    RoadCourse,
    Role,
    Section,
    WaitingLine,
)
from autonomy.courses.shapes import arc, moved

DASH = 0.2  # m, and as much again to the next
STRIPE = 0.04  # m across a zebra's stripe, a square of the start line and a bar of a blocked area
SHOULDER = 0.04  # m of asphalt beyond an edge line's middle
_YIELD_DASHES = 3
_HATCH_SPACING = 0.15  # m


def surface_of(course: RoadCourse) -> Iterator[Array]:
    half = LANE + SHOULDER
    for section in course.sections:
        if section.junction:
            yield from (_rectangle(section.junction.arm(arm), -ARM, ARM, -half, half) for arm in (0, 1))
        else:
            yield _band(section, -half, half)
    for lot in course.areas_of("parking"):
        x, y = lot.box.length / 2, lot.box.width / 2
        yield _rectangle(lot.box.pose, -x, x, -y - SHOULDER, y)


def paint_of(course: RoadCourse) -> Iterator[Paint]:
    for section in course.sections:
        for each in _arms(section, section.junction) if section.junction else [section]:
            yield from _lines(each)
    for line in course.waiting_lines:
        yield from _waiting_line(line)
    for area in course.areas_of("zebra"):
        x = area.box.length / 2
        for y in np.arange(-LANE + 1.5 * STRIPE, LANE - STRIPE, 2 * STRIPE).tolist():
            yield Paint("zebra", _rectangle(area.box.pose, -x, x, y, y + STRIPE))
    for area in course.areas_of("blocked_area"):
        yield from (Paint("blocked_area", outline) for outline in _hatched(area.box))
    yield from _parking(course)
    for square in range(round(2 * LANE / STRIPE)):
        x, y = square % 2 * STRIPE, square * STRIPE - LANE
        yield Paint("start", _rectangle(course.pose_at(course.start), x, x + STRIPE, y, y + STRIPE))


def _rectangle(frame: Pose, back: float, front: float, right: float, left: float) -> Array:
    return frame.to_world(((back, right), (front, right), (front, left), (back, left)))


def _band(section: Section, right: float, left: float) -> Array:
    return np.concatenate((section.beside(right), section.beside(left)[::-1]))


def _arms(section: Section, junction: Junction) -> Iterator[Section]:
    """Each runs inward, but for the one by which the course leaves, so that left and right stay the course's."""
    poses = arc(ARM - LANE + LINE_WIDTH / 2, 0.0)
    for arm in range(4):
        leaving = arm == junction.exit
        frame = junction.arm(arm).compose(Pose(LINE_WIDTH / 2 - LANE, 0.0, math.pi) if leaving else Pose(-ARM))
        first = junction.end - poses[-1, 0] if leaving else junction.start
        yield Section(moved(poses, frame), first + poses[:, 0], section.lines)


def _lines(section: Section) -> Iterator[Paint]:
    offsets: dict[Role, float] = {"left": LANE, "middle": 0.0, "right": -LANE}
    for (role, offset), style in zip(offsets.items(), section.lines, strict=True):
        for part in {"solid": [section], "dashed": _dashes(section), "missing": []}[style]:
            yield Paint(role, _band(part, offset - LINE_WIDTH / 2, offset + LINE_WIDTH / 2))


def _dashes(section: Section) -> Iterator[Section]:
    """They are laid out along the whole course, so that they run on evenly over the joints."""
    s = section.s
    for number in range(int(s[0] / (2 * DASH)), int(s[-1] / (2 * DASH)) + 1):
        start, end = max(2 * DASH * number, s[0]), min(2 * DASH * number + DASH, s[-1])
        if end - start > 1e-6:
            along = np.concatenate(([start], s[(start < s) & (s < end)], [end]))
            yield Section(
                np.column_stack([np.interp(along, s, each) for each in section.poses.T]), along, section.lines
            )


def _waiting_line(line: WaitingLine) -> Iterator[Paint]:
    x, solid = STOP_LINE_WIDTH / 2, line.name == "stop_line"
    edges = np.linspace(-LANE / 2, LANE / 2, 2 if solid else 2 * _YIELD_DASHES)
    for right, left in edges.reshape(-1, 2).tolist():
        yield Paint("stop_line" if solid else "yield_line", _rectangle(line.pose, -x, x, right, left))


def _hatched(box: Box) -> Iterator[Array]:
    """A border, and slanting bars inside it."""
    x, y, frame = box.length / 2, box.width / 2, box.pose
    yield _rectangle(frame, -x, x, y - LINE_WIDTH, y)
    yield _rectangle(frame, -x, -x + LINE_WIDTH, -y, y)
    yield _rectangle(frame, x - LINE_WIDTH, x, -y, y)
    for foot in np.arange(-x - box.width, x, _HATCH_SPACING).tolist():
        low, high = max(-x - foot, 0.0), min(x - STRIPE - foot, box.width)
        if low < high:
            corners = ((0, low), (STRIPE, low), (STRIPE, high), (0, high))
            yield frame.to_world([(foot + along + up, up - y) for along, up in corners])


def _parking(course: RoadCourse) -> Iterator[Paint]:
    """The far edge of each lot, and the ends of each row of them."""
    lots = course.areas_of("parking")
    starts, ends = {lot.start for lot in lots}, {lot.end for lot in lots}
    for lot in lots:
        x, y, half = lot.box.length / 2, lot.box.width / 2, LINE_WIDTH / 2
        yield Paint("parking", _rectangle(lot.box.pose, -x, x, -y - half, -y + half))
        for end in [-x + half] * (lot.start not in ends) + [x - half] * (lot.end not in starts):
            yield Paint("parking", _rectangle(lot.box.pose, end - half, end + half, -y, y))
