import contextlib
import math

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from autonomy import InputError
from autonomy.core.bezier import BezierRoad
from autonomy.formats.waypoints import read_path
from autonomy.inspection.dispatch import inspect_file
from autonomy.roads.edges import edges

TEXT = "0,0,10,10;100,0,10,10;100,100,10,10\n100,100,10,10;100,200,10,10;100,300,10,10\n"


def xml(*curves):
    def point(name, x, y):
        return f'<{name} x="{x}" y="{y}"/>'

    written = "\n".join(
        f'<curve{number}><curveDescription StartSegment="{start}"/><bezierPoints>'
        f"{point('leftPoint', *left)}{point('rightPoint', *right)}{point('curvePoint', *control)}"
        f"</bezierPoints></curve{number}>"
        for number, start, left, control, right in curves
    )
    return f"<map><roads><sections><section0><curves>\n{written}</curves></section0></sections></roads></map>"


def test_pixels_become_metres_with_y_negated_and_inspect_gives_each_bend(write):
    facts = inspect_file(str(write("road.txt", TEXT)))
    assert facts["first"] == [0, 0] and facts["last"] == [2, -6] and facts["width"] == [1.2, 1.2]
    assert facts["length"] == pytest.approx(2 * 1.62323 + 4, abs=1e-3) and not facts["closed"]
    assert facts["bends"] == [
        {"angle": -math.pi / 2, "angle_degrees": -90, "radius": pytest.approx(math.sqrt(2))},
        {"angle": 0, "angle_degrees": 0, "radius": None},
    ]
    other = read_path(write("road.csv", TEXT), scale=0.01, width=0.5, y_down=False)
    assert other.points[-1].tolist() == [1, 3] and other.widths.max() == 0.25


def test_the_editors_xml_is_taken_in_the_order_of_its_numbers_from_either_end_across_small_gaps(write):
    curves = (10, "r", (100, 300), (100, 200), (100, 100)), (2, "l", (0, 0), (100, 0), (101, 98))
    assert np.array_equal(read_path(write("a.xml", xml(*curves))).points, read_path(write("a.txt", TEXT)).points)


@pytest.mark.parametrize(
    "text",
    [
        "My circuit\nx,y,w,h;x,y,w,h;x,y,w,h\n\n" + TEXT,
        TEXT.replace("\n", ";\r\n"),
        TEXT.replace(",", ", ") + "# end\n",
    ],
)
def test_a_circuit_as_people_save_it_reads_like_the_clean_one(write, text):
    assert np.array_equal(read_path(write("a.txt", text)).points, read_path(write("b.txt", TEXT)).points)


def test_the_real_circuit_is_its_published_centre_line(shared):
    road, centre = (read_path(shared / "data/roads" / name) for name in ("circuit.txt", "circuit_centre.csv"))
    assert road.closed and max(road.match(x, y).distance for x, y in centre.points) < 0.002


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (TEXT + "100,320,10,10;0,400,10,10;0,500,10,10", 3, "starts 20 pixels from"),
        (TEXT + "100,300,10,10;0,400,10,10", 3, "is not a curve"),
        (TEXT + "100,300,10,10;0,nan,10,10;0,500,10,10", 3, "is not a curve"),
        (TEXT + "100,300,1,1;100,500,1,1;100,400,1,1", 3, "turns back"),
        (TEXT + "100,300,1,1;100,1e9,1,1;0,1e9,1,1", None, "reaches too far"),
        (xml((0, "", (0, 0), (1, 1), (9, 9))), 2, "which end it starts from"),
        (xml((0, "l", (0, "?"), (1, 1), (9, 9))), 2, "not a finite number"),
        (xml(), None, "0 curves"),
    ],
)
def test_a_bad_road_is_refused_at_its_line(write, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read_path(write("road.txt", text))
    assert caught.value.problems[0].place.line == line


_PIXELS = st.tuples(st.integers(0, 400), st.integers(0, 400))


@given(st.lists(st.tuples(*[st.sampled_from([(0, 0), (0, 1), (90, 0), (0, 90), (3, 3)])] * 3), min_size=1, max_size=3))
def test_degenerate_curves_are_read_or_refused(write, curves):
    text = "\n".join(";".join(f"{x},{y},1,1" for x, y in curve) for curve in curves)
    with contextlib.suppress(InputError):
        assert read_path(write("road.txt", text)).length > 0


@given(_PIXELS, _PIXELS, _PIXELS)
def test_the_edges_are_half_a_width_from_the_curve_and_the_radius_is_the_tightest(start, control, end):
    road = BezierRoad(0.02 * np.array([[start, control, end]], float), 1.2)
    assume(min(math.dist(start, control), math.dist(control, end)) > 60 and 0.1 < abs(road.angles[0]) < 2.9)
    centre = road.centre()
    distances = [centre.match(x, y).distance for x, y in edges(centre).reshape(-1, 2)]
    assert distances == pytest.approx([0.6] * len(distances), abs=0.004) and len(distances) > len(centre.points)
    assert 1 / np.abs(centre.curvatures).max() == pytest.approx(road.radii[0], rel=0.1)
