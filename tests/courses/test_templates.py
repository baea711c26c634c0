import math
from collections import Counter
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy import InputError
from autonomy.core.errors import Place
from autonomy.courses.layout import generate
from autonomy.courses.shapes import middle_line
from autonomy.courses.template import Part, draw_pieces
from autonomy.formats.road_template import _ELEMENTS, read_template


def end_of(course):
    return course.sections[-1].poses[-1]


@pytest.mark.parametrize(
    ("piece", "end"),
    [
        ('<leftArc radius="2" angle="90"/>', (3, 2, math.pi / 2)),
        ('<rightArc radius="1" angle="180"/>', (1, -2, -math.pi)),
        ('<quadBezier p1x="2" p1y="0" p2x="2" p2y="2"/>', (3, 2, math.pi / 2)),
        ('<quadBezier p1x="0" p1y="2" p2x="2" p2y="2"/>', (3, -2, -math.pi / 2)),  # sets off to the left
        ('<cubicBezier p1x="1" p1y="0" p2x="2" p2y="1" p3x="3" p3y="1"/>', (4, 1, 0)),
        ('<intersection rule="stop" turn="left"/>', (1.9, 0.9, math.pi / 2)),
        ('<intersection rule="equal" turn="right"/>', (1.9, -0.9, -math.pi / 2)),
        ('<intersection rule="yield"/>', (2.8, 0, 0)),
    ],
)
def test_a_piece_starts_where_the_last_ended(course_of, piece, end):
    assert end_of(course_of(f'<line length="1"/>{piece}')) == pytest.approx(end, abs=1e-6)


@given(st.lists(st.floats(-4, 4), min_size=6, max_size=6))
def test_a_bezier_joins_smoothly_and_never_folds_or_is_refused(numbers):
    piece = Part("cubicbezier", Place(), dict(zip(("p1x", "p1y", "p2x", "p2y", "p3x", "p3y"), numbers, strict=True)))
    try:
        poses = middle_line(piece)
    except InputError as error:
        assert "would fold" in str(error) or "no length" in str(error)
        return
    steps = np.diff(poses[:, :2], axis=0)
    assert poses[0] == pytest.approx((0, 0, 0))
    assert math.hypot(*poses[-1, :2]) == pytest.approx(math.hypot(*numbers[4:]), abs=1e-9)
    assert (np.cos(np.arctan2(steps[:, 1], steps[:, 0]) - poses[:-1, 2]) > 0.98).all()


@pytest.mark.parametrize(("anchor", "y"), [("left", -0.35), ("center", -0.2), ("right", -0.05)])
def test_the_anchor_is_the_edge_that_lies_at_the_position(course_of, anchor, y):
    (area,) = course_of(f'<staticObstacle width="0.3" length="0.2" position="-0.5" anchor="{anchor}"/>').areas
    assert (area.box.x, area.box.y, area.box.length, area.box.width) == pytest.approx((0.1, y, 0.2, 0.3))


def test_signs_face_their_traffic_from_its_right_and_do_not_stand_on_one_another(course_of):
    signs = '<trafficSign type="stvo-274.2"/><trafficSign type="10_zone_beginn"/>'
    signs += '<trafficSign type="stvo-206" on_opposite_side="true"/>'
    first, second, opposite = course_of(f'<line length="1"/>{signs}<line length="1"/>').signs
    assert first.pose == pytest.approx((1, -0.55, -math.pi))
    assert (second.name, second.value, second.s) == ("speed_zone", 10, pytest.approx(1.2))
    assert (opposite.pose, opposite.s) == (pytest.approx((1, 0.55, 0)), None)


def test_the_first_start_counts(course_of):
    course = course_of('<line length="1"/><repeat n="2"><line length="2" isStart="true"/></repeat>')
    assert course.start_pose == pytest.approx((1, -0.2, 0))


def test_choices_follow_their_weights(template):
    parsed = read_template(
        template("""<select><case w="3"><line length="1"/></case><case p="1"><line length="2"/></case>
        <case w="0"><line length="9"/></case></select> <optional p="0.2"><line length="3"/></optional>
        <repeat min="1" max="3"><line length="4"/></repeat> <shuffle><line length="5"/><line length="6"/></shuffle>""")
    )
    random = Random(0)
    draws = [[piece["length"] for piece in draw_pieces(parsed, random)] for _ in range(1000)]
    shares = Counter(length for draw in draws for length in draw)
    assert [shares[n] / 1000 for n in (1, 2, 3, 4, 5, 9)] == pytest.approx([0.75, 0.25, 0.2, 2, 1, 0], abs=0.06)
    assert {draw.count(4) for draw in draws} == {1, 2, 3}
    assert 450 < sum(draw[-1] == 5 for draw in draws) < 550


def test_the_bundled_template_uses_every_element_and_a_seed_fixes_its_course(town):
    def tags(part):
        return {part.tag}.union(*map(tags, part.children))

    assert tags(town) - {"template"} == {tag.lower() for tag in _ELEMENTS}
    first, again, other = (generate(town, seed).middle.points.tobytes() for seed in (1, 1, 2))
    assert first == again != other


def test_a_course_that_crosses_itself_is_drawn_again(course_of):
    body = '<line length="3"/><select><case w="9"><leftArc radius="1" angle="270"/></case><case w="1"/></select>'
    for seed in range(5):
        assert end_of(course_of(body + '<line length="3"/>', seed)) == pytest.approx((6, 0, 0))


def test_a_course_that_ends_as_it_began_is_a_loop(course_of):
    course = course_of('<repeat n="2"><line length="2"/><leftArc radius="1" angle="180"/></repeat>')
    assert course.right_lane.closed and course.right_lane.length == pytest.approx(4 + math.tau * 1.2, abs=0.01)


KNOT = '<line length="3"/><leftArc radius="1" angle="270"/>\n<line length="3"/>'


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (KNOT, ":3: the course crosses itself"),
        (KNOT + '<optional p="0.5"><line length="1"/></optional>', "none of 200 draws"),
        ('<line length="2"/><leftArc radius="0.6" angle="180"/><intersection rule="stop"/>', "crosses itself"),
        ('<trafficSign type="stvo-206"/>', "no length"),
        ('<lin length="1"/>', ":2: there is no element"),
        ('<line lenght="1"/>', "Did you mean `length`"),
        ("<line/>", "has no `length`"),
        ('<line length="-1"/>', "from 0.001 to 100 m"),
        ('<line length="nan"/>', "not a finite number"),
        ('<line length="1"><line length="1"/></line>', "one after the other"),
        ('<optional p="0"><trafficSign type="stvo-999"/></optional>', "`type` is"),
        ('<leftArc radius="0.2" angle="90"/>', "from 0.4"),
        ('<quadBezier p1x="1" p1y="0" p2x="0" p2y="0.1"/>', "would fold"),
        ('<select><line length="1"/></select>', "holds `case`"),
        ('<select><case w="0"/></select>', "weight above 0"),
        ('<repeat min="3" max="1"/>', "above `max`"),
        ('<repeat n="2" min="1" max="3"/>', "takes no"),
        ('<repeat n="1.5"/>', "whole number"),
        ('<repeat n="5000"><repeat n="5000"><sequence/></repeat></repeat>', "steps to draw"),
        ('<repeat n="11"><line length="100"/></repeat>', "over 1000 m"),
    ],
)
def test_a_bad_template_is_refused_with_the_reason(course_of, body, words):
    with pytest.raises(InputError) as caught:
        course_of(body)
    assert words in str(caught.value)
