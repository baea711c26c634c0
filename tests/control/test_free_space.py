import math

import numpy as np
import pytest

from autonomy.control.free_space import clear_arc, free_space
from autonomy.control.gap import aim_into, best_gap
from autonomy.control.pid import Pid
from autonomy.core.scan import Scan

ANGLES = np.linspace(-1.5, 1.5, 151)


def space_of(ranges, bubble=0.2):
    return free_space(Scan(0.0, ranges, -1.5, 0.02, 0.05, 30.0), 1.6, bubble, 10.0)


@pytest.mark.parametrize("seed", range(10))
def test_room_is_the_distance_along_each_ray_to_the_first_bubble(seed):
    random = np.random.default_rng(seed)
    ranges = np.where(random.random(151) < 0.1, random.uniform(0.3, 12, 151), np.inf).astype(np.float32)
    hit = np.isfinite(ranges)
    apart = ANGLES[:, None] - ANGLES[hit]
    along, across = ranges[hit] * np.cos(apart), ranges[hit] * np.sin(apart)
    entries = np.where((np.abs(across) < 0.2) & (along > 0), along - np.sqrt(np.maximum(0.04 - across**2, 0)), 10)
    assert space_of(ranges).room == pytest.approx(np.minimum(entries.min(axis=1), 10), abs=1e-3)


def test_a_few_unknown_beams_are_bridged_but_a_wide_sector_has_no_room():
    assert space_of(np.where(np.abs(ANGLES) < 0.05, np.nan, np.inf)).room[75] == 10
    assert space_of(np.where(np.abs(ANGLES) < 0.3, np.nan, np.inf)).room[75] == 0


def test_a_deep_slit_too_narrow_for_the_vehicle_loses_to_a_real_gap():
    ranges = np.select([np.abs(ANGLES) < 0.05, np.abs(ANGLES - 0.8) < 0.3], [20.0, 5.0], 2.0)
    space = space_of(ranges)
    assert aim_into(space, best_gap(space, 3.0)).angle == pytest.approx(0.8, abs=0.03)


@pytest.mark.parametrize("toward", [-0.2, 0.2])
def test_of_two_like_gaps_the_one_that_the_vehicle_was_heading_for_wins(toward):
    space = space_of(np.where(np.abs(np.abs(ANGLES) - 0.7) < 0.3, 6.0, 2.0))
    assert aim_into(space, best_gap(space, 3.0, toward)).angle * toward > 0


def test_an_arc_is_kept_if_it_is_clear_and_else_bent_just_enough():
    space = space_of(np.where(np.abs(ANGLES - 0.04) < 0.01, 1.0, np.inf))
    assert clear_arc(space, -0.9, 1.2, 0.2, 2.0, 0.0, 0.0) == (-0.9, math.inf)
    curvature, free = clear_arc(space, 0.0, 1.2, 0.2, 2.0, 0.0, 0.0)
    assert -0.6 < curvature < -0.3
    assert free == math.inf


def test_the_pid_follows_a_ramp_and_does_not_wind_up():
    pid = Pid(windup=0.5, smoothing=0.1)
    outputs = [pid.update(2 * time, time, 1.0, 1.0, 0.25) for time in np.arange(0, 5.01, 0.02)]
    assert outputs[-1] == pytest.approx(10 + 0.5 + 0.5)
