import bz2
import contextlib
import gzip
import math
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from autonomy.core.errors import InputError
from autonomy.platforms.log import open_log
from autonomy.platforms.log.no_return import NoReturn
from autonomy.platforms.log.timing import steady_clock


def flaser(step):
    ranges = " ".join(["81.83"] * 90 + [f"{3 - step / 10}"] + ["81.91"] * 89)
    return f"FLASER 180 {ranges} 9 9 9 {step / 10} 0 0 {1000 + step / 5} host {step / 5}\n"


def robot_laser(step):
    poses = f"{step / 10 + 0.25} 0 0 {step / 10} 0 0"
    ranges = f"3 81.91 {3 - step / 10} 81.91"
    return f"ROBOTLASER1 0 -1.5 3 1.5 81.92 0.05 0 {ranges} 0 {poses} 0 0 0 0 0 {1000 + step / 5} host 0\n"


HEAD = "# a log\nPARAM robot_frontlaser_offset 0.25 host 0\nODOM 0 0 0 0 0 0 999 host 0\n"
LOG = HEAD + "".join(map(flaser, range(5)))
BOTH = HEAD + "".join(robot_laser(step) + flaser(step) for step in range(5))


@pytest.mark.parametrize(
    "content",
    [LOG.encode(), bz2.compress(LOG.encode()), gzip.compress(LOG.encode()), LOG.encode("utf-16"), BOTH.encode()],
    ids=["plain", "bz2", "gz", "utf-16", "robotlaser"],
)
def test_a_wall_ahead_stays_put_while_the_robot_drives_at_it(tmp_path, content):
    (tmp_path / "drive.log").write_bytes(content)
    log = open_log(tmp_path / "drive.log")
    walls = np.vstack([observation.odometry.pose.to_world(observation.scan.points) for observation in log])
    assert walls == pytest.approx(np.tile((3.25, 0), (5, 1)), abs=1e-5)
    assert log.stamps == pytest.approx(1000 + np.arange(5) / 5)
    assert log.twists == pytest.approx(np.tile((0.5, 0), (5, 1)))


def test_a_last_line_cut_short_is_left_out_aloud_and_a_damaged_one_before_it_is_refused(write, caplog):
    assert len(list(open_log(write("drive.log", LOG[:-200])))) == 4
    assert "drive.log:8: the last scan is cut short" in caplog.text
    with pytest.raises(InputError, match=r"drive.log:8: the FLASER line"):
        open_log(write("drive.log", LOG[:-200] + "\n" + flaser(6)))


def test_a_compressed_file_that_ends_early_gives_what_came_before(tmp_path, caplog):
    (tmp_path / "drive.gz").write_bytes(gzip.compress("".join(map(flaser, range(-200, 0))).encode())[:-200])
    log = open_log(tmp_path / "drive.gz")
    assert 100 < len(list(log)) == len(log) < 200 and "ends early" in caplog.text


@pytest.mark.parametrize(("text", "message"), [(HEAD, "no FLASER"), ("x,y\n1,2\n", "not a log"), ("", "not a log")])
def test_a_file_without_scans_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        open_log(write("drive.log", text))


@given(st.sampled_from([LOG, BOTH]), st.integers(0, 60), st.sampled_from(["", "nan", "-1", "0", "1e99", "x", "9999"]))
def test_any_damaged_word_gives_a_log_or_an_input_error(write, text, index, word):
    words = text.split(" ")
    words[index - 20] = word
    with contextlib.suppress(InputError):
        log = open_log(write("fuzz.log", " ".join(words)))
        assert len(list(log)) == len(log) and np.isfinite(log.poses).all()


@pytest.mark.parametrize(("top", "range_max"), [([], 8.01), ([50.0] * 200, 49.99), ([50.0] * 200 + [99.0], 49.99)])
def test_no_return_is_the_top_value_that_recurs(top, range_max):
    finder = NoReturn()
    finder.add(np.array([*[2.0] * 50, *np.linspace(1, 8, 300), *top]))
    assert finder.range_max == range_max


@given(st.lists(st.floats(0, 2e9), min_size=1, max_size=40))
def test_the_clock_rises_from_zero_whatever_the_stamps(stamps):
    times = steady_clock(np.array(stamps))
    assert times[0] == 0 and (np.diff(times) > 0).all() and math.isfinite(times[-1])


def test_the_intel_log_keeps_its_own_stamps_and_gets_an_even_clock(shared, write):
    with bz2.open(shared / "data/lidar2d/radish/intel.clf.bz2", "rt") as lines:
        log = open_log(write("intel.clf", "".join(islice(lines, 3000))))
    assert log.stamps[0] == 976052857.337530 and np.diff(log.stamps).min() < -0.5
    assert np.percentile(np.diff(log.times), [5, 95]) == pytest.approx(0.2, abs=0.08)
    assert log.lidar.range_max == 81.82
