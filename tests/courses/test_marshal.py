"""The judge alone, on motions that are written out here."""

import numpy as np
import pytest

from autonomy import Obstacle, load_vehicle
from autonomy.courses.course import LANE
from autonomy.scenario.marshal import Marshal

CAR = load_vehicle("model_car")
LINE = '<line length="2"/>'


def judged(course, speed=1.0, offset=0.0, others=(), rest=(None, 0.0), until=None):
    """`others` move at their velocities; `rest` is where the centre stands, and for how long."""
    marshal, time = Marshal(course, CAR, course.start_pose), 0.0
    for s in np.arange(0, until or course.middle.length, 0.05).tolist():
        pose = course.pose_at(s % course.middle.length, offset - LANE / 2)
        waits = round(rest[1] * 10) if rest[0] and abs(s - rest[0]) < 0.01 else 0
        for now, lasts in [(0.0, 0.1)] * waits + [(speed, 0.05 / speed)]:
            moved = [Obstacle(o.x + o.vx * time, o.y + o.vy * time, o.radius, o.vx, o.vy, o.kind, 1) for o in others]
            marshal.add(time, pose, now, moved)
            time += lasts
    return marshal


def broken(*arguments, **options):
    return [each.rule for each in judged(*arguments, **options).breaches]


@pytest.mark.parametrize(
    ("offset", "rules"), [(0.1, []), (0.14, ["did not keep right"]), (-0.1, []), (-0.14, ["left the road"])]
)
def test_the_whole_footprint_must_keep_to_the_right_lane(course_of, offset, rules):
    assert broken(course_of(LINE), offset=offset) == rules


def test_the_other_lane_is_for_passing_and_oncoming_traffic_goes_first(course_of):
    course = course_of('<line length="1"/><blockedArea length="1" width="0.2"/><line length="1"/>')
    assert broken(course) == ["drove on a blocked area"]
    assert broken(course, offset=0.2) == []
    assert broken(course, offset=0.2, others=[Obstacle(3, 0.25, 0.1, -0.5)]) == ["hindered oncoming traffic"]


@pytest.mark.parametrize(
    ("rest", "kept"), [((2.25, 1.5), True), ((2.25, 0.5), False), ((1.9, 3), False), ((2.4, 3), False)]
)
def test_a_stop_is_at_the_line_and_lasts(course_of, rest, kept):
    assert broken(course_of(f'{LINE}<intersection rule="stop"/>'), rest=rest) == ["did not stop at a stop line"] * (
        not kept
    )


def test_a_stop_sign_without_a_line_counts_on_every_lap(course_of):
    half = f'{LINE}<leftArc radius="1" angle="180"/>'
    course = course_of(f'{half}<trafficSign type="stvo-206"/>{half}')
    assert broken(course, until=2 * course.middle.length) == ["did not stop at a stop line"] * 2


def test_a_zone_holds_from_its_sign_to_its_end(course_of):
    course = course_of(f'{LINE}<trafficSign type="stvo-274.1"/>{LINE}<trafficSign type="stvo-274.2"/>{LINE}')
    assert broken(course, speed=0.83) == []
    (breach,) = judged(course, speed=0.9).breaches
    assert (breach.rule, breach.x) == ("sped in a zone", pytest.approx(2, abs=0.06))


RIGHT, LEFT, FAR = Obstacle(3.1, -2, 0.15, 0, 0.5), Obstacle(2.7, 2, 0.15, 0, -0.5), Obstacle(5, 0.2, 0.15, -0.5)


@pytest.mark.parametrize(
    ("rule", "turn", "first"),
    [
        ("yield", "straight", [RIGHT, LEFT]),
        ("equal", "straight", [RIGHT]),
        ("equal", "left", [RIGHT, FAR]),
        ("priority-stop", "right", []),
        ("priority-yield", "left", [FAR]),
    ],
)
def test_who_has_the_right_of_way(course_of, rule, turn, first):
    course = course_of(f'{LINE}<intersection rule="{rule}" turn="{turn}"/>')
    assert [car for car in (RIGHT, LEFT, FAR) if broken(course, others=[car]) == ["took the right of way"]] == first


@pytest.mark.parametrize(("y", "occupied"), [(0.2, True), (-0.5, True), (-0.8, False)])
def test_a_crossing_is_occupied_from_its_kerb_on(course_of, y, occupied):
    course, person = course_of(f'{LINE}<zebraCrossing length="0.4"/>'), Obstacle(2.2, y, 0.04, kind="pedestrian")
    assert broken(course, others=[person]) == ["drove onto an occupied crossing"] * occupied


@pytest.mark.parametrize("sign", ["276", "280"])
def test_overtaking_is_forbidden_only_after_its_sign(course_of, sign):
    course = course_of(f'<line length="0.5"/><trafficSign type="stvo-{sign}"/>{LINE}')
    rules = broken(course, offset=0.4, others=[Obstacle(1, -0.2, 0.1, 0.3)])
    assert rules == ["overtook where that is forbidden"] * (sign == "276")


def test_completed_is_the_share_driven(course_of):
    assert judged(course_of(LINE), until=1).completed == pytest.approx(0.5, abs=0.02)
    assert judged(course_of(LINE)).completed == 1
