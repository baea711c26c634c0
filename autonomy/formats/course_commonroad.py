"""A course as a CommonRoad 2020a scenario, at the model's own size."""

import math
from dataclasses import dataclass, field
from itertools import count, pairwise
from xml.etree import ElementTree

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.courses.course import (
    ARM,
    LANE,
    SCALE,
    Area,
    Junction,
    Lines,
    PostedSign,
    RoadCourse,
    Section,
    WaitingLine,
)
from autonomy.courses.shapes import arc, moved
from autonomy.formats.xml_writing import add, as_bytes

_MARKINGS = {"solid": "solid", "dashed": "dashed", "missing": "no_marking"}
_UNMARKED = Lines("missing", "missing", "missing")
_OBSTACLES = {"obstacle": "unknown", "parked": "parkedVehicle", "blocked_area": "constructionZone"}
_TURNS = {1: "Right", 2: "Straight", 3: "Left"}  # by how many arms further on, counter-clockwise, a lane leaves
_TIME_STEP, _SLOWEST = 0.1, 0.1  # s; m/s, at which the goal is still reached in time
_DATE = "2020-01-01"  # the schema demands one, and today's would make two files of one course differ
_CORNER = 0.001  # m; a right turn's inner bound goes round the corner at this radius, since points must differ


@dataclass(eq=False)
class _Lanelet:
    id: int
    left: Array
    right: Array
    markings: tuple[str, str]
    type: str
    links: list[tuple[str, "_Lanelet"]] = field(default_factory=list)
    opposite: "_Lanelet | None" = None
    line: WaitingLine | None = None
    signs: list[int] = field(default_factory=list)

    def leads_to(self, other: "_Lanelet") -> None:
        self.links.append(("successor", other))
        other.links.append(("predecessor", self))


class _Network:
    def __init__(self, course: RoadCourse) -> None:
        self.ids, self._course = count(1), course
        self.lanelets: list[_Lanelet] = []
        self.intersections: list[ElementTree.Element] = []
        self.ends = [
            self._junction(each, each.junction) if each.junction else self._plain(each) for each in course.sections
        ]
        for (_, before), (after, _) in pairwise(self.ends + self.ends[:1] * course.closed):
            before[0].leads_to(after[0])
            after[1].leads_to(before[1])
        self.roads = [each for each in self.lanelets if each.opposite]
        for area in course.areas_of("zebra", "parking"):
            self._area(area)

    def _new(self, left: Array, right: Array, markings: tuple[str, str], type: str) -> _Lanelet:
        self.lanelets.append(_Lanelet(next(self.ids), left, right, markings, type))
        return self.lanelets[-1]

    def _pair(self, section: Section) -> tuple[_Lanelet, _Lanelet]:
        """The lane that runs along it, and the one that comes back."""
        kept = slice(None) if np.ptp(section.poses[:, 2]) else [0, -1]
        (left, middle, right), lines = (section.beside(each)[kept] for each in (LANE, 0.0, -LANE)), section.lines
        forth = self._new(middle, right, (lines.middle, lines.right), "urban")
        back = self._new(middle[::-1], left[::-1], (lines.middle, lines.left), "urban")
        forth.opposite, back.opposite = back, forth
        return forth, back

    def _plain(self, section: Section) -> tuple[tuple[_Lanelet, _Lanelet], tuple[_Lanelet, _Lanelet]]:
        """The pair at its start, and the one at its end."""
        pair = self._pair(section)
        return pair, pair

    def _junction(
        self, section: Section, junction: Junction
    ) -> tuple[tuple[_Lanelet, _Lanelet], tuple[_Lanelet, _Lanelet]]:
        stub, arms = arc(ARM - LANE, 0.0), []
        for number in range(4):
            lines = Lines(*section.lines[::-1]) if number == junction.exit else section.lines
            arms.append(self._pair(Section(moved(stub, junction.arm(number).compose(Pose(-ARM))), stub[:, 0], lines)))
        element = ElementTree.Element("intersection", id=str(next(self.ids)))
        incomings = [add(element, "incoming", id=next(self.ids)) for _ in arms]
        for number, (inward, _) in enumerate(arms):
            edge = junction.arm(number).compose(Pose(-LANE))
            lines_here = (each for each in self._course.waiting_lines if each.pose.distance_to(edge) < LANE * 0.75)
            inward.line = next(lines_here, None)
            add(incomings[number], "incomingLanelet", ref=inward.id)
            for step, turn in _TURNS.items():
                poses = arc(2 * LANE, 0.0) if step == 2 else arc(LANE * math.pi / 2, (step - 2) * math.pi / 2)
                way = Section(moved(poses, edge), poses[:, 0], _UNMARKED)
                link = self._new(
                    way.beside(0.0), way.beside(_CORNER * (step == 1) - LANE), _UNMARKED[:2], "intersection"
                )
                inward.leads_to(link)
                link.leads_to(arms[(number + step) % 4][1])
                add(incomings[number], f"successors{turn}", ref=link.id)
            add(incomings[number], "isLeftOf", ref=incomings[(number + 1) % 4].get("id"))
        self.intersections.append(element)
        return arms[0], arms[junction.exit][::-1]

    def _area(self, area: Area) -> None:
        front_left, back_left, back_right, front_right = area.box.corners
        if area.box.kind == "zebra":
            self._new(
                np.array((back_right, back_left)), np.array((front_right, front_left)), _UNMARKED[:2], "crosswalk"
            )
        else:
            self._new(np.array((back_left, front_left)), np.array((back_right, front_right)), ("solid",) * 2, "parking")

    def post(self, sign: PostedSign) -> int:
        """On the lanelet whose right edge it stands beside. Returns its id."""

        def distance(lanelet: _Lanelet) -> float:
            starts, steps = lanelet.right[:-1], np.diff(lanelet.right, axis=0)
            squares = np.maximum((steps**2).sum(axis=1), 1e-12)
            shares = np.clip(((sign.pose[:2] - starts) * steps).sum(axis=1) / squares, 0, 1)
            faces = Pose(yaw=sign.pose.yaw).to_local(steps)[:, 0] < -np.sqrt(squares) / 2
            return float((np.hypot(*(starts + shares[:, None] * steps - sign.pose[:2]).T) + ~faces).min())

        min(self.roads, key=distance).signs.append(number := next(self.ids))
        return number


def format_commonroad(course: RoadCourse, seed: int) -> bytes:
    top = ElementTree.Element("commonRoad", commonRoadVersion="2020a", benchmarkID=f"DEU_Course-{seed + 1}_1_T-1")
    top.attrib |= {"date": _DATE, "author": "autonomy road", "affiliation": "", "source": "a road template"}
    top.set("timeStepSize", str(_TIME_STEP))
    add(top, "location", {"geoNameId": -999, "gpsLatitude": 999, "gpsLongitude": 999})  # the format's "nowhere"
    add(top, "scenarioTags", dict.fromkeys(("urban", "two_lane", *["intersection"] * bool(course.junctions))))
    network = _Network(course)
    sign_ids = [network.post(sign) for sign in course.signs]
    for lanelet in network.lanelets:
        _add_lanelet(top, lanelet)
    for sign, number in zip(course.signs, sign_ids, strict=True):
        face = {"trafficSignID": sign.code.replace("350-10", "350")}
        face |= {"additionalValue": f"{sign.value / 3.6 / SCALE:.4f}"} if sign.value else {}
        add(top, "trafficSign", {"trafficSignElement": face, "position": _at(sign.pose), "virtual": "false"}, id=number)
    top.extend(network.intersections)
    for area in course.areas_of(*_OBSTACLES):
        box = area.box
        shape = {"rectangle": {"length": box.length, "width": box.width}}
        parts = {"type": _OBSTACLES[box.kind], "shape": shape, "initialState": _state(box.pose)}
        add(top, "staticObstacle", parts, id=next(network.ids))
    rest = {name: {"exact": 0.0} for name in ("velocity", "yawRate", "slipAngle")}
    problem = add(top, "planningProblem", {"initialState": _state(course.start_pose) | rest}, id=next(network.ids))
    steps = math.ceil(course.middle.length / _SLOWEST / _TIME_STEP)
    goal = add(problem, "goalState", {"time": {"intervalStart": 0, "intervalEnd": steps}})
    add(add(goal, "position"), "lanelet", ref=network.ends[-1][1][0].id)
    return as_bytes(top)


def _at(pose: Pose) -> dict[str, object]:
    return {"point": {"x": pose.x, "y": pose.y}}


def _state(pose: Pose) -> dict[str, object]:
    return {"position": _at(pose), "orientation": {"exact": wrap_angle(pose.yaw)}, "time": {"exact": 0}}


def _add_lanelet(top: ElementTree.Element, lanelet: _Lanelet) -> None:
    element = add(top, "lanelet", id=lanelet.id)
    for tag, points, marking in zip(
        ("leftBound", "rightBound"), (lanelet.left, lanelet.right), lanelet.markings, strict=True
    ):
        bound = add(element, tag)
        for x, y in points.tolist():
            add(bound, "point", {"x": x, "y": y})
        add(bound, "lineMarking", _MARKINGS[marking])
    for tag, other in sorted(lanelet.links, key=lambda link: link[0]):
        add(element, tag, ref=other.id)
    if lanelet.opposite:
        add(element, "adjacentLeft", ref=lanelet.opposite.id, drivingDir="opposite")
    if lanelet.line:
        line = add(element, "stopLine")
        for x, y in lanelet.line.pose.to_world(((0, LANE / 2), (0, -LANE / 2))).tolist():
            add(line, "point", {"x": x, "y": y})
        add(line, "lineMarking", "solid" if lanelet.line.name == "stop_line" else "dashed")
    add(element, "laneletType", lanelet.type)
    for number in lanelet.signs:
        add(element, "trafficSignRef", ref=number)
