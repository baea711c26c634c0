"""From a template and a seed to a course: join the pieces, furnish them, and draw again if the road meets itself."""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random

import numpy as np
import scipy

from autonomy.core.box import Box
from autonomy.core.errors import InputError
from autonomy.core.geometry import Pose, arc_lengths, wrap_angle
from autonomy.courses.course import (
    ARM,
    LANE,
    PARKING_DEPTH,
    SIGN_OFFSET,
    STOP_LINE_WIDTH,
    Area,
    Junction,
    Lines,
    PostedSign,
    RoadCourse,
    Section,
    WaitingLine,
)
from autonomy.courses.markings import paint_of, surface_of
from autonomy.courses.shapes import middle_line, moved
from autonomy.courses.template import Part, draw_pieces

MOST_DRAWS = 200
LONGEST = 1000.0  # m

# By a template's `type`: the face, the number in the StVO, and the number on the face.
SIGN_TYPES: dict[str, tuple[str, str, int | None]] = {
    **{
        f"stvo-{code}": (name, code, 30 if "zone" in name else None)
        for code, name in {
            "205": "yield",
            "206": "stop",
            "208": "yield_to_oncoming",
            "209-10": "turn_left",
            "209-20": "turn_right",
            "274.1": "speed_zone",
            "274.2": "speed_zone_end",
            "276": "no_overtaking",
            "280": "no_overtaking_end",
            "306": "priority",
            "350-10": "crossing",
            "625-10": "chevron_left",
            "625-11": "chevrons_left",
            "625-20": "chevron_right",
            "625-21": "chevrons_right",
        }.items()
    },
    **{f"{limit}_zone_beginn": ("speed_zone", "274.1", limit) for limit in range(10, 100, 10)},
    **{f"ende_{limit}_zone": ("speed_zone_end", "274.2", limit) for limit in range(10, 100, 10)},
}
_BY_NAME = {sign[0]: sign for sign in SIGN_TYPES.values()}

_SIGN_SPACING = 0.2  # m; a sign that would stand on the one before it moves on by this much
_RULE_SIGN, _TURN_SIGN = 0.6, 0.85  # m before a junction's centre
_CLOSING_GAP, _CLOSING_TURN = 0.02, 0.03  # m and rad, within which the end joins the start
_NEIGHBOURS = 1.05 * math.pi * LANE  # m of road within which the tightest bend comes nearer than the road's width


def generate(template: Part, seed: int) -> RoadCourse:
    """The same course for the same template and seed."""
    random, draws = Random(seed), MOST_DRAWS if template.has_choices else 1
    for _ in range(draws):
        pieces = draw_pieces(template, random)
        if not (sections := _joined(pieces)):
            place, cause = template.place, "the course has no length"
            continue
        course = _furnished(pieces, sections)
        if (meeting := _meeting(course)) is None:
            return replace(course, surface=tuple(surface_of(course)), paint=tuple(paint_of(course)))
        roads = [piece for piece in pieces if piece.tag != "trafficsign"]
        first, second = (roads[int(np.searchsorted([each.s[-1] for each in sections[:-1]], s))] for s in meeting)
        place = second.place
        cause = f"the course crosses itself: {meeting[1]:.1f} m along, this piece meets that of line {first.place.line}"
    if draws > 1:
        cause = f"none of {draws} draws gave a course. In the last, {cause}"
    raise InputError.at(place, cause, "Turn less, or add straight pieces." if sections else "Add a `line`.")


def _joined(pieces: list[Part]) -> list[Section]:
    sections, end, length = [], Pose(), 0.0
    for piece in pieces:
        if piece.tag == "trafficsign":
            continue
        poses = moved(middle_line(piece), end)
        s = length + arc_lengths(poses[:, :2])
        if s[-1] > LONGEST:
            raise InputError.at(piece.place, f"the course is over {LONGEST:g} m long", "Lengths are in metres.")
        junction = None
        if piece.tag == "intersection":
            junction = Junction(end.compose(Pose(ARM)), piece["rule"], piece["turn"], length, float(s[-1]))
        sections.append(Section(poses, s, Lines(piece["leftline"], piece["middleline"], piece["rightline"]), junction))
        end, length = Pose(*poses[-1].tolist()), float(s[-1])
    return sections


def _furnished(pieces: list[Part], sections: list[Section]) -> RoadCourse:
    x, y, heading = sections[-1].poses[-1]
    closed = math.hypot(x, y) < _CLOSING_GAP and abs(wrap_angle(heading)) < _CLOSING_TURN and abs(heading) > math.pi
    road = RoadCourse(tuple(sections), 0.0, bool(closed))
    signs, lines, areas, starts = list[PostedSign](), list[WaitingLine](), list[Area](), list[float]()
    ahead, s, last_sign = iter(sections), 0.0, {False: -math.inf, True: -math.inf}
    for piece in pieces:
        if piece.tag == "trafficsign":
            opposite = piece["on_opposite_side"]
            at = last_sign[opposite] = max(s, last_sign[opposite] + _SIGN_SPACING)
            foot = road.pose_at(at).compose(Pose(yaw=math.pi * opposite))
            signs.append(_posted(SIGN_TYPES[piece["type"]], foot, None if opposite else at))
            continue
        section = next(ahead)
        starts += [s] * piece.values.get("isstart", False)
        areas += _areas(piece, section)
        if section.junction:
            signs += _junction_signs(section.junction)
            lines += _junction_lines(section.junction)
        s = float(section.s[-1])
    start = starts[0] if starts else 0.0
    return replace(road, start=start, signs=tuple(signs), waiting_lines=tuple(lines), areas=tuple(areas))


def _posted(sign: tuple[str, str, int | None], middle: Pose, s: float | None) -> PostedSign:
    """On the right of traffic that passes `middle`, and facing it."""
    return PostedSign(*sign, middle.compose(Pose(0.0, -LANE - SIGN_OFFSET, math.pi)), s)


def _junction_signs(junction: Junction) -> Iterator[PostedSign]:
    if junction.turn != "straight":
        foot = junction.centre.compose(Pose(-_TURN_SIGN))
        yield _posted(_BY_NAME[f"turn_{junction.turn}"], foot, junction.start + ARM - _TURN_SIGN)
    for arm in range(4):
        if name := junction.sign_on(arm):
            foot = junction.arm(arm).compose(Pose(-_RULE_SIGN))
            yield _posted(_BY_NAME[name], foot, None if arm else junction.start + ARM - _RULE_SIGN)


def _junction_lines(junction: Junction) -> Iterator[WaitingLine]:
    before = LANE + STOP_LINE_WIDTH / 2
    for arm in range(4):
        if (sign := junction.sign_on(arm)) != "priority":
            pose, s = junction.arm(arm).compose(Pose(-before, -LANE / 2)), junction.start + ARM - before
            yield WaitingLine("stop_line" if sign == "stop" else "yield_line", pose, None if arm else s)


def _areas(piece: Part, section: Section) -> Iterator[Area]:
    def area(kind: str, right: float, width: float) -> Area:
        centre = Pose(*section.poses[0].tolist()).compose(Pose(piece["length"] / 2, right + width / 2))
        return Area(Box.at(centre, (piece["length"], width), kind=kind), float(section.s[0]), float(section.s[-1]))

    match piece.tag:
        case "staticobstacle":
            to_the_right = {"left": 1.0, "center": 0.5, "right": 0.0}[piece["anchor"]] * piece["width"]
            yield area("obstacle", piece["position"] * LANE - to_the_right, piece["width"])
        case "blockedarea":
            yield area("blocked_area", -LANE, piece["width"])
        case "zebracrossing":
            yield area("zebra", -LANE, 2 * LANE)
        case "parkinglot" | "parkingobstacle":
            yield area("parking", -LANE - PARKING_DEPTH, PARKING_DEPTH)
            if piece.tag == "parkingobstacle":
                yield area("parked", -LANE - PARKING_DEPTH, piece["width"])


def _meeting(course: RoadCourse) -> tuple[float, float] | None:
    """The first two places, far apart along the road, at which discs as wide as the road overlap."""
    rows = [np.column_stack((section.poses[:, :2], section.s)) for section in course.sections]
    for junction in course.junctions:
        idle = [junction.arm(arm) for arm in (1, 2, 3) if arm != junction.exit]
        stubs = [arm.compose(Pose(-out)) for arm in idle for out in (LANE, ARM - LANE / 2)]
        rows.append(np.array([(x, y, (junction.start + junction.end) / 2) for x, y, _ in stubs]))
    for lot in course.areas_of("parking"):
        along = np.linspace(lot.start, lot.end, 2 + int(lot.box.length / LANE)).tolist()
        rows.append(np.array([(*course.pose_at(s, -PARKING_DEPTH)[:2], s) for s in along]))
    for sign in course.signs:
        if sign.s is not None:
            rows.append(np.array([(*course.pose_at(sign.s, -SIGN_OFFSET)[:2], sign.s)]))
    discs, length = np.concatenate(rows), course.sections[-1].s[-1]
    # A road that winds on the spot has millions of pairs, so each stretch is checked before the next is added.
    for reach in (*(2.0**n for n in range(3, math.ceil(math.log2(length)))), math.inf):
        near = discs[discs[:, 2] <= reach]
        pairs = scipy.spatial.KDTree(near[:, :2]).query_pairs(2 * LANE - 1e-6, output_type="ndarray")
        first, second = np.sort(near[:, 2][pairs], axis=1).T
        apart = np.minimum(second - first, length - second + first) if course.closed else second - first
        if len(met := np.flatnonzero(apart > _NEIGHBOURS)):
            earliest = met[np.argmin(second[met])]
            return float(first[earliest]), float(second[earliest])
    return None
