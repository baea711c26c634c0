import json
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from autonomy.courses.layout import generate
from autonomy.courses.painter import Palette, paint_ground
from autonomy.courses.sign_faces import BLUE, FACES, RED, WHITE, YELLOW, draw_face
from autonomy.formats.commonroad import read_commonroad
from autonomy.formats.course_commonroad import format_commonroad
from autonomy.formats.course_gazebo import gazebo_files
from autonomy.formats.waypoints import read_path

HERE = Path(__file__).resolve().parent
SMALL = """<line length="1"/><trafficSign type="stvo-206"/><leftArc radius="1" angle="90" rightLine="missing"/>
<staticObstacle width="0.2" length="0.2" position="0.5"/>"""


def test_the_command_writes_a_path_a_picture_and_a_world_that_gazebo_accepts(cli, template, tmp_path, lacking):
    done, out = cli("road", template(SMALL), "--out", "out"), tmp_path / "out"
    assert done.returncode == 0, done.stderr
    path = read_path(out / "path.csv")
    assert path.points[[0, -1]] == pytest.approx(np.array([(0, -0.2), (2.2, 1.2)]), abs=1e-4)
    assert Image.open(out / "road.png").width > 500 and (out / "commonroad.xml").is_file()
    uris = [each.text for each in ElementTree.parse(out / "world.sdf").iter("uri")]
    assert len(uris) == 2 and all((out / uri).is_file() for uri in uris)
    if not shutil.which("ign"):
        lacking("`ign` is not installed (ignition-tools and libsdformat-dev)")
    assert "Valid." in subprocess.run(["ign", "sdf", "-k", "world.sdf"], cwd=out, capture_output=True, text=True).stdout


def test_the_road_mesh_shows_each_line_at_its_place_in_the_world(course_of, write, tmp_path):
    course = course_of(SMALL)
    for name, content in gazebo_files(course):
        write(name, "").write_bytes(content)
    tiles = []
    for block in (tmp_path / "meshes/road.obj").read_text().split("\no ")[1:]:
        rows = [line.split() for line in block.splitlines()]
        corners, on_texture = (np.array([row[1:3] for row in rows if row[0] == key], float) for key in ("v", "vt"))
        tiles.append((np.linalg.lstsq(np.c_[corners, np.ones(4)], on_texture, rcond=None)[0], rows[0][0]))

    def colour(s, offset):
        for mapping, name in tiles:
            u, v = (*course.pose_at(s, offset)[:2], 1) @ mapping
            if 0 <= u < 1 and 0 < v <= 1:
                return Image.open(tmp_path / f"meshes/{name}.png").getpixel((int(u * 512), int((1 - v) * 512)))
        return None

    assert colour(0.5, -0.4) == colour(1.8, 0.4) == colour(1.7, 0) == Palette().paint
    assert colour(0.5, -0.2) == colour(1.8, -0.4) == colour(1.9, 0) == Palette().asphalt


def test_commonroad_files_are_valid_and_load_in_commonroad_io(town, course_of, tmp_path, shared, lacking):
    python = HERE.parents[1] / ".venv-commonroad/bin/python"
    if not python.exists():
        lacking("there is no .venv-commonroad; `make test` makes it")
    loop = '<repeat n="2"><line length="2"/><leftArc radius="0.4" angle="180"/></repeat>'
    courses = [generate(town, 0), generate(town, 2), course_of(loop)]
    files = [tmp_path / f"{number}.xml" for number in range(3)]
    for course, file in zip(courses, files, strict=True):
        file.write_bytes(format_commonroad(course, 0))
    command = [python, HERE / "commonroad_check.py", shared / "data/commonroad/XML_commonRoad_XSD.xsd", *files]
    for course, line in zip(courses, subprocess.check_output(command, text=True).splitlines(), strict=True):
        facts = json.loads(line)
        assert facts["valid"] and facts["loads"], facts["error"]
        assert facts["signs"] == [sign.code.replace("350-10", "350") for sign in course.signs]
        assert (facts["junctions"], facts["stop_lines"]) == (len(course.junctions), len(course.waiting_lines))
        assert facts["obstacles"] == len(course.areas_of("obstacle", "parked", "blocked_area"))
        assert facts["start"] == pytest.approx(course.start_pose[:2])


def test_every_lanelet_begins_where_the_one_before_it_ends(town, tmp_path):
    (file := tmp_path / "road.xml").write_bytes(format_commonroad(generate(town, 2), 2))
    lanes = read_commonroad(file).lanes
    gaps = [np.hypot(*(lanes[n].centre.points[0] - lane.centre.points[-1])) for lane in lanes for n in lane.successors]
    assert len(gaps) > 100 and max(gaps) < 0.001


def test_the_painter_can_make_the_middle_line_yellow(course_of):
    image = paint_ground(course_of('<line length="4"/>'), (0, -1), (4, 1), 0.005, Palette(roles={"middle": YELLOW}))
    assert image.size == (800, 400)
    down = [image.getpixel((580, row)) for row in (10, 120, 160, 200)]
    assert down == [Palette().ground, Palette().paint, Palette().asphalt, YELLOW]


def test_the_faces_all_differ_and_have_their_colours():
    faces = {name: draw_face(name, 64) for name in FACES}
    assert len({face.tobytes() for face in faces.values()}) == len(FACES)
    for name, pixel, colour in [
        ("stop", (32, 10), RED),
        ("priority", (32, 32), YELLOW),
        ("turn_left", (20, 48), BLUE),
        ("no_entry", (32, 32), WHITE),
    ]:
        assert faces[name].getpixel(pixel) == pytest.approx((*colour, 255), abs=6)
    assert faces["yield"].getpixel((4, 58))[3] == 0
    assert draw_face("speed_limit", 64, 50).tobytes() != faces["speed_limit"].tobytes()
