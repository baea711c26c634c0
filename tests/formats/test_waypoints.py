import contextlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from autonomy.core.errors import InputError, Place
from autonomy.core.path import Path
from autonomy.formats.waypoints import path_from, read_path, write_path
from autonomy.formats.yaml_file import parse_yaml


def oval(laps=1.0, count=200):
    """Columns of a drive round an oval."""
    t = np.arange(round(laps * count)) * math.tau / count
    x, y = 10 * np.sin(t), 4 - 4 * np.cos(t)
    yaw, none = np.arctan2(4 * np.sin(t), 10 * np.cos(t)), np.zeros(len(t))
    return {
        "x": x,
        "y": y,
        "s": np.append(0, np.cumsum(np.hypot(np.diff(x), np.diff(y)))),
        "index": np.arange(len(t)),
        "epoch": 1.7e9 + t,
        "speed": 3 + np.cos(2 * t),
        "steady": none + 1.5,
        "yaw": yaw,
        "yaw_positive": yaw % math.tau,
        "yaw_north": (yaw - math.pi / 2) % math.tau,
        "compass": (90 - np.degrees(yaw)) % 360,
        "qz": np.sin(yaw / 2),
        "qw": np.cos(yaw / 2),
        "zero": none,
        "curvature": none + 0.2,
        "acceleration": np.sin(2 * t),
        "right": none + 0.8,
        "left": none + 0.6,
    }


@pytest.fixture
def table(write):
    def table(columns, names, header=""):
        rows = zip(*(np.round(columns[name], 6).tolist() for name in names.split()), strict=True)
        return write("path.csv", header + "".join(", ".join(map(str, row)) + "\n" for row in rows))

    return table


@pytest.mark.parametrize("laps", [1.0, 0.2])
@pytest.mark.parametrize(
    ("layout", "speed"),
    [
        ("x y", None),
        ("x y speed", "speed"),
        ("x y steady", "steady"),
        ("x y zero", None),
        ("x y yaw", None),
        ("x y yaw_positive", None),
        ("x y yaw_north", None),
        ("x y compass", None),
        ("x y qz qw", None),
        ("x y qz qw speed", "speed"),
        ("x y zero zero zero qz qw", None),
        ("x y yaw_positive speed", "speed"),
        ("x y speed yaw_positive", "speed"),
        ("s x y yaw_north curvature speed acceleration", "speed"),
        ("index x y", None),
        ("epoch x y yaw", None),
    ],
)
def test_columns_without_names_are_told_apart_by_content(table, caplog, layout, speed, laps):
    columns = oval(laps)
    path = read_path(table(columns, layout))
    assert path.points == pytest.approx(np.column_stack((columns["x"], columns["y"])), abs=1e-5)
    assert path.speeds is None if speed is None else path.speeds == pytest.approx(columns[speed], abs=1e-5)
    assert (path.closed, path.widths, caplog.text) == (laps == 1, None, "")


@pytest.mark.parametrize("header", ["", "# x_m,y_m,w_tr_right_m,w_tr_left_m\n"])
def test_a_centre_line_gives_its_widths_left_first_and_no_speed(table, header):
    path = read_path(table(oval(), "x y right left", header))
    assert (path.widths[0].tolist(), path.speeds) == ([0.6, 0.8], None)


@pytest.mark.parametrize("noise", [0.0, 0.05])
def test_a_column_that_may_be_heading_or_speed_is_left_out_aloud_until_it_is_named(table, caplog, noise):
    third = 1.57 + np.random.default_rng(1).normal(0, noise, 30)
    file = table({"x": np.zeros(30), "y": np.arange(30) / 2, "third": third}, "x y third")
    assert read_path(file).speeds is None
    assert "path.csv:1: column 3 may be a speed" in caplog.text and "columns: [x, y, speed]" in caplog.text
    assert read_path(file, columns=["x", "y", "speed"]).speeds == pytest.approx(third, abs=1e-5)


def test_a_speed_that_happens_to_rise_with_the_heading_is_not_dropped_in_silence(table, caplog):
    columns = oval(0.2)
    read_path(table({**columns, "speed": columns["yaw"] + 0.8}, "x y speed"))
    assert "column 3 may be a speed" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "x,y,speed (km/h)\n0,0,36\n1,0,36\n",
        "x,y,z,yaw,velocity,change_flag\n0,0,0,0,36,0\n1,0,0,0,36,0\n",
        "x,y,vx,vy\n0,0,6,-8\n1,0,-6,8\n",
    ],
)
def test_speeds_come_out_in_metres_a_second(write, text):
    assert read_path(write("path.csv", text)).speeds == pytest.approx([10, 10])


def test_speeds_of_a_drive_that_reversed_are_left_out_aloud(write, caplog):
    assert read_path(write("path.csv", "x,y,speed\n0,0,1\n1,0,-1\n")).speeds is None
    assert "path.csv:3: the speed is -1 m/s" in caplog.text


def test_a_standstill_is_one_point_with_the_speed_that_left_it(write):
    path = read_path(write("path.csv", "x,y,v\n0,0,0\n0,0,0\n0,0,1\n1,0,2\n2,0,1\n2,0,0\n"))
    assert (path.points[:, 0].tolist(), path.speeds.tolist()) == ([0, 1, 2], [1, 2, 0])


@pytest.mark.parametrize("laps", [1.01, 1.1, 1.5, 3.3])
@pytest.mark.parametrize("drift", [0.0, 0.2, -0.2])
def test_a_logger_that_ran_on_is_cut_to_one_lap_without_a_kink(table, laps, drift):
    columns = oval(laps)
    columns["y"] += drift * np.minimum(columns["index"] / 200, 1.5)
    file = table(columns, "x y")
    path = read_path(file)
    assert path.closed and path.length == pytest.approx(46.0, abs=0.3)
    assert np.abs(path.curvatures).max() < 1
    assert len(read_path(file, closed=False).points) == len(columns["x"])


def test_a_figure_of_eight_that_starts_at_its_crossing_stays_whole():
    t = np.linspace(0, math.tau, 200, endpoint=False)
    for height in (1.0, 2.0, 8.0):
        path = path_from(np.column_stack((8 * np.sin(t), height * np.sin(2 * t))), Place())
        assert (len(path.points), path.closed) == (200, True)


def test_a_route_that_passes_its_start_and_leaves_stays_whole_and_open():
    columns = oval()
    points = np.vstack((np.column_stack((columns["x"], columns["y"])), [(x, 0.0) for x in np.arange(0.1, 20, 0.3)]))
    path = path_from(points, Place())
    assert (len(path.points), path.closed) == (len(points), False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n", "path.csv:2: the path has only one distinct point"),
        ("1,2\n1,2\n1,2\n", "only one distinct point"),
        ("0,0\n1,nan\n2,0\n", "path.csv:2: column 2 is 'nan'"),
        ("0,0\n1,0\n5000,0\n3,0\n4,0\n", "path.csv:3: the path jumps by 4,999.0 m.*max_step"),
        ("0,0\n5000,0\n5001,0\n5002,0\n", "path.csv:1: the path jumps"),
        ("0,0\n1e300,0\n", "path.csv:2: .*from the origin"),
        ("0,0\n2000000,0\n", "2,000 km long"),
        ("45.2731,13.7141\n45.2735,13.7149\n", "latitudes and longitudes"),
        ("1,05,2,5\n2,15,3,5\n", "path.csv:1: commas seem to part both"),
        ("0,0.5,1.5\n1,0.7,2.5\n2,1.5,2.0\n", "column 1 only counts up.*columns"),
        ("a,b\n0,0\n1,1\n", "no column `x` among 'a, b'.*columns"),
        ("1\n2\n3\n", "only one column"),
    ],
)
def test_a_bad_path_is_refused_with_its_line_and_cause(write, text, message):
    with pytest.raises(InputError, match=message):
        read_path(write("path.csv", text))


@pytest.mark.parametrize(
    ("written", "points", "closed"),
    [
        ("path.csv", [[0, 1], [0, 9], [5, 9], [5, 30]], False),
        ("{file: path.csv, closed: true, columns: [y, x]}", [[1, 0], [9, 0], [9, 5], [30, 5]], True),
        ("[[0, 0], [3000, 0]]", [[0, 0], [3000, 0]], False),
        ("[[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]]", [[0, 0], [4, 0], [4, 4], [0, 4]], True),
        ("[[0, 0], [4, 0], [0, 0]]", [[0, 0], [4, 0], [0, 0]], False),
        ("{points: [[0, 0], [1, 0], [5000, 0]], max_step: 6000}", [[0, 0], [1, 0], [5000, 0]], False),
    ],
)
def test_a_path_is_a_file_or_points_with_or_without_options(write, written, points, closed):
    place = Place(write("path.csv", "0,1\n0,9\n5,9\n5,30\n").with_name("tree.yaml"), 1)
    path = path_from(parse_yaml(written, place), place)
    assert (path.points.tolist(), path.closed) == (points, closed)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("7", "the path is 7"),
        ("{closed: true}", "either `file` or `points`"),
        ("{file: a.csv, colums: [x, y]}", "Did you mean `columns`"),
        ("- [0, 0]\n- [1, 0]\n- [9000, 0]", "tree.yaml:3: the path jumps"),
        ("- [0, 0]\n- [1, a]", "tree.yaml:2: `points.1.1` is 'a'"),
        ("- [0, 0, 1]\n- [1, 0]", "tree.yaml:2: .*speed"),
        ("{points: [[0, 0], [1, 0]], closed: true}", "a closed path needs three points"),
    ],
)
def test_a_badly_written_path_value_gets_one_problem(tmp_path, written, message):
    place = Place(tmp_path / "tree.yaml", 1)
    with pytest.raises(InputError, match=message) as raised:
        path_from(parse_yaml(written, place), place)
    assert len(raised.value.problems) == 1


def test_a_written_loop_reads_back_closed_even_with_a_long_last_side(tmp_path):
    points = np.column_stack((oval(0.6)["x"], oval(0.6)["y"]))
    path = Path(points, True, np.full(len(points), 2.0), np.tile((0.5, 0.7), (len(points), 1)))
    write_path(path, tmp_path / "out" / "path.csv")
    again = read_path(tmp_path / "out" / "path.csv")
    assert again.closed and again.points == pytest.approx(points, abs=1e-6)
    assert (again.speeds == path.speeds).all() and (again.widths == path.widths).all()


CELLS = st.sampled_from(["0", "1", "2", "-3.5", "1,5", "7e2", "1e308", "nan", "inf", "", "x", "y", "v", '"', "#", "m"])


@settings(max_examples=400)
@given(st.lists(st.lists(CELLS, max_size=8), max_size=6), st.sampled_from([",", ";", " ", "\t"]))
def test_any_text_gives_a_sound_path_or_an_input_error(tmp_path, rows, delimiter):
    (tmp_path / "fuzz.csv").write_text("\n".join(delimiter.join(row) for row in rows))
    with contextlib.suppress(InputError):
        path = read_path(tmp_path / "fuzz.csv")
        assert path.length > 0 and (path.speeds is None or (path.speeds >= 0).all())


@pytest.mark.parametrize(
    ("name", "points", "length", "closed", "first_speed", "has_widths"),
    [
        ("tracks/aut_centerline.csv", 475, 95.30, True, None, True),
        ("maps/f1tenth_gym/example_waypoints.csv", 782, 156.36, True, 6.4310783, False),
        ("maps/ini_ipz20/IPZ20_wp.csv", 253, 25.21, True, 2.947074, True),
        ("waypoints/cl2_waterloo/e7_floor5.csv", 311, 62.17, True, 3.8668665, False),
        ("waypoints/f1tenth_planning/Spielberg_raceline.csv", 1691, 338.13, True, 8.0, False),
        ("waypoints/icra22/centerline.csv", 672, 67.82, True, None, True),
        ("waypoints/icra22/traj_race_cl.csv", 294, 58.61, True, 3.0780051, False),
        ("waypoints/musau/levine-waypoints.csv", 2750, 76.60, False, None, False),
        ("roads/eight.csv", 431, 43.05, True, None, False),
        ("roads/route.csv", 961, 240.0, False, None, False),
    ],
)
def test_real_files_read_alike_with_and_without_their_header(
    shared, write, caplog, name, points, length, closed, first_speed, has_widths
):
    file = shared / "data" / name
    bare = write("bare.csv", "\n".join(line for line in file.read_text().splitlines() if line[0] in "-0123456789"))
    for path in (read_path(file), read_path(bare)):
        assert (len(path.points), round(path.length, 2), path.closed) == (points, length, closed)
        assert (None if path.speeds is None else path.speeds[0]) == first_speed
    assert (read_path(file).widths is not None, caplog.text) == (has_widths, "")


def test_a_real_log_of_three_laps_and_a_spin_is_cut_to_its_first_lap(shared, caplog):
    path = read_path(next((shared / "data/lidar2d/f1tenth_ini").glob("*.csv")))
    assert path.closed and 23 < path.length < 27
    assert "a second lap starts here" in caplog.text
