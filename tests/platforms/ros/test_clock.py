from itertools import pairwise

import numpy as np
import pytest

from autonomy import load_vehicle
from autonomy.platforms.ros.clock import Clock, Stamps


@pytest.fixture
def stamps():
    """Of a 40 Hz lidar with 0.04 s of delay."""
    return Stamps(load_vehicle("f1tenth_vesc").sensors["scan"])


def test_the_clock_ignores_the_first_message_and_steps_backwards():
    readings = iter([0, 0, 500, 501, 20, 22])
    clock = Clock(lambda: next(readings))
    assert [clock.now() for _ in range(5)] == [0, 0, 1, 1, 3]


def test_a_clock_runs_only_while_its_source_advances():
    times = {"source": 5.0, "wall": 0.0}
    clock = Clock(lambda: times["source"], lambda: times["wall"])
    assert not clock.running
    times["source"] = 5.1
    assert clock.running
    times["wall"] = 1.0
    assert not clock.running


@pytest.mark.parametrize("offset", [0, 1.7e9, -86400])
def test_jitter_in_transport_and_a_far_off_clock_do_not_reach_the_stamps(stamps, offset):
    measured = np.arange(400) / 40
    lateness = np.random.default_rng(0).uniform(0, 0.02, len(measured))
    placed = [stamps.place(time + offset, time + 0.04 + late) for time, late in zip(measured, lateness, strict=True)]
    assert placed[80:] == pytest.approx(measured[80:], abs=0.002)


def test_a_stamp_that_was_seen_before_is_not_new_data(stamps):
    assert None not in [stamps.place(7.0, 0.0), stamps.place(7.025, 0.025)]
    assert {stamps.place(theirs, arrival) for arrival in range(1, 10) for theirs in (7.0, 7.025)} == {None}


@pytest.mark.parametrize("step", [-1000, -0.51, 1000])
def test_a_step_of_the_sensors_clock_does_not_show(stamps, step):
    placed = [stamps.place(50 + n / 40 + step * (n >= 100), n / 40) for n in range(200)]
    assert placed == pytest.approx([n / 40 - 0.04 for n in range(200)])


def test_a_slow_sensor_clock_leaves_the_stamps_rising_and_recent(stamps):
    placed = [stamps.place(n / 80, n / 40) for n in range(400)]
    assert all(earlier < later for earlier, later in pairwise(placed))
    assert 399 / 40 - placed[-1] < 0.1
