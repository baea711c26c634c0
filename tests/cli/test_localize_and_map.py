import bz2
import itertools
import json
import re
import subprocess
import sys

import numpy as np
import pytest

from autonomy.core.grid import OCCUPIED
from autonomy.formats.map_server import read_map
from autonomy.platforms.log import open_log


@pytest.fixture
def olin(shared):
    folder = shared / "data/bags/ros2_olin"
    return folder / "macfirst_floor_take_2", folder / "mac_1st_floor_9_23.yaml"


def test_a_real_bag_is_localised_from_nothing_in_its_own_time(cli, olin, tmp_path):
    done = cli("localize", olin[0], "--map", olin[1], "--out", "out")
    assert done.returncode == 0, done.stderr
    assert float(re.search(r"median of ([\d.]+) cm", done.stdout)[1]) < 5
    poses = np.genfromtxt(tmp_path / "out/poses.csv", delimiter=",", names=True)
    assert poses.dtype.names == ("t", "x", "y", "yaw")
    assert poses["t"] == pytest.approx(open_log(olin[0]).stamps, abs=1e-5)
    assert list(poses[0])[1:] == pytest.approx([6.46, -8.91, 1.70], abs=0.15)
    assert (tmp_path / "out/poses.png").stat().st_size > 10_000


def test_the_first_loop_of_the_intel_lab_is_closed(cli, shared, write, tmp_path):
    folder = shared / "data/lidar2d/radish"
    with bz2.open(folder / "intel.clf.bz2", "rt") as lines:
        scans = itertools.islice((line for line in lines if line.startswith("FLASER")), 2400)
        write("intel.clf", "".join(scans))
    done = cli("map", "intel.clf", "--out", "out")
    assert done.returncode == 0, done.stderr
    scoring = [sys.executable, shared / "tools/relations", tmp_path / "out/poses.csv", folder / "intel.relations"]
    score = json.loads(subprocess.run(scoring, capture_output=True, check=True).stdout)
    assert score["translation_m"] < 0.05
    assert score["rotation_degrees"] < 1
    assert len((tmp_path / "out/poses.csv").read_text().splitlines()) == 2401
    assert np.count_nonzero(read_map(tmp_path / "out/map.yaml").cells == OCCUPIED) > 3000


def test_a_start_that_is_no_pose_is_refused_in_one_line(cli):
    done = cli("localize", "log", "--map", "map.yaml", "--out", "out", "--start", "1,2")
    assert done.returncode == 2
    assert done.stderr == "--start: `1,2` is not a pose. Give metres and radians, as in 1.5,-2,0.3.\n"
