from dataclasses import replace
from pathlib import Path as FilePath

import numpy as np
import pytest

from autonomy import InputError, load_scenario, run_scenario
from autonomy.core.errors import Place
from autonomy.core.geometry import Pose
from autonomy.core.kerbs import KerbLine
from autonomy.core.path import Path
from autonomy.formats.kerb_file import lane_from, read_kerbs, write_kerbs
from autonomy.offline.detection.clouds import detect_ground
from autonomy.offline.detection.request import Request
from autonomy.perception import ground, kerbs
from autonomy.perception.segmentation import segment
from autonomy.platforms.sim.relief import Kerb, Ramp
from autonomy.platforms.sim.world import Block
from autonomy.recording.replay import replay

SAMPLE = FilePath(__file__).parents[1] / "stored/kerbs.yaml"


def faces(shuttle, observation, paint=None):
    clouds = observation.clouds
    if paint:
        clouds = [replace(each, points=np.column_stack((each.points[:, :3], paint(each.points)))) for each in clouds]
    return kerbs.faces(segment(clouds, [Pose()] * 2, shuttle, ground.Tuning(reach=15)), kerbs.Tuning())


def test_a_teaching_drive_saves_the_kerbs_and_its_recording_replays(tmp_path):
    way = [[-20, 0], [40, 0]]
    world = {"path": way, "start": [0, 0, 0], "kerbs": [{"offset": 3}, {"offset": -2}]}
    changes = [f"world={world}", f"inputs.path={way}", "until.distance=3"]
    assert run_scenario(load_scenario("teach_kerbs", changes), tmp_path).passed
    lines = read_kerbs(tmp_path / "kerbs.yaml")
    x, y = np.concatenate([each.points for each in lines]).T
    assert np.minimum(abs(y - 3), abs(y + 2)).max() < 0.15
    assert np.ptp(x[(y > 0) & (x > 0)]) > 3 and np.ptp(x[(y < 0) & (x > 0)]) > 3
    assert [each.height for each in lines] == pytest.approx([0.12] * len(lines), abs=0.02)
    assert replay(tmp_path / "run.mcap").identical
    facts = detect_ground(tmp_path / "run.mcap", Request(sensor="roof_rear")).facts
    assert facts["turns"] > 20 and not facts["obstacles"]
    assert 0.85 < facts["ground"] / facts["points"] < 0.95  # the rest hit the shuttle's own roof


def test_paint_a_bank_and_the_foot_of_a_wall_are_no_kerbs(shuttle, look):
    assert not len(faces(shuttle, look(), lambda points: np.where(abs(points[:, 1] - 2) < 0.3, 80, 10)))
    assert len(faces(shuttle, look(ramps=(Ramp(at=(0, 2), yaw=1.57, length=9, slope=0.08),)))) < 5
    assert not len(faces(shuttle, look(obstacles=(Block(at=(0, 4), size=(30, 1)),))))


def test_a_dropped_kerb_is_found_only_by_its_reflectance(shuttle, look):
    observation = look(kerbs=(Kerb(offset=2.5, height=0.06),))
    found = faces(shuttle, observation)
    assert len(found) > 10 and np.median(found[:, 1]) == pytest.approx(2.5, abs=0.05)
    assert not len(faces(shuttle, observation, lambda points: np.full(len(points), 10)))


def test_a_lane_reaches_to_the_kerbs_and_is_plain_where_there_are_none():
    path = Path(np.column_stack((np.arange(0, 41, 2.0), np.zeros(21))))
    widths = lane_from({"file": str(SAMPLE), "margin": 0.2}, Place()).along(path, 2.0).widths
    assert widths[[2, 10, 18]] == pytest.approx(np.array([(3.3, 1.6), (3.3, 2.0), (3.3, 0.5)]))
    assert lane_from({"file": str(SAMPLE), "left": 1.5}, Place()).along(path, 2.0).widths[:, 0] == pytest.approx(1.5)
    ends = lane_from({"file": str(SAMPLE)}, Place()).along(Path(np.array(((0.0, 0.0), (40.0, 0.0)))), 2.0).widths
    assert ends == pytest.approx(np.array([(3.4, 0.6)] * 2))


def test_within_boundaries_stops_the_shuttle_where_the_kerbs_leave_no_room():
    inputs = {"path": [[x, 0] for x in range(14, 50, 2)], "lane": str(SAMPLE)}
    written = {"vehicle": "ez10", "tree": "road", "inputs": inputs, "world": {"start": [16, 0, 0]}, "time_limit": 10}
    report = run_scenario(load_scenario(written))
    assert "the lane is too tight ahead" in report.last_stop.reason
    assert 5 < report.metrics.distance < 30 - 16 - 2


def test_kerbs_come_back_as_they_were_written(tmp_path):
    write_kerbs([KerbLine(np.array(((0.5, -1), (3, 4.25))), 0.12)], tmp_path / "kerbs.yaml")
    (line,) = read_kerbs(tmp_path / "kerbs.yaml")
    assert (line.points.tolist(), line.height) == ([[0.5, -1], [3, 4.25]], 0.12)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version: 2\nkerbs: []", "kerbs.yaml:1: format version 2"),
        ("kerbs: []", "has no kerbs"),
        ("kerbs:\n  - points: [[1, 1], [1, 1]]", "kerbs.yaml:2: all the points"),
        ("kerbs:\n  - points: [[1, 1], [1, .nan]]", "kerbs.yaml:2"),
        ("kerbs:\n  - points: [[1, 1], [1, 9e7]]", "km long"),
    ],
)
def test_a_bad_file_of_kerbs_is_refused_at_its_line(text, words, write):
    with pytest.raises(InputError, match=words):
        lane_from({"file": str(write("kerbs.yaml", text))}, Place())
