import numpy as np
import pytest

from autonomy.core.geometry import Pose
from autonomy.core.scan import Scan
from autonomy.localization.scan_motion import scan_motion

ANGLES = np.linspace(-2.35, 2.35, 1080)


def scan_in_a_room(pose, random, half=(6.0, 2.0)):
    beams = np.column_stack((np.cos(ANGLES + pose.yaw), np.sin(ANGLES + pose.yaw)))
    ranges = ((np.sign(beams) * half - pose[:2]) / beams).min(axis=1) + random.normal(0, 0.01, len(ANGLES))
    return Scan.from_sensor(0.0, ranges, ANGLES[0], ANGLES[1] - ANGLES[0], 0.0, 30.0)


@pytest.mark.parametrize("seed", range(10))
def test_the_step_between_two_scans_is_found_from_a_rough_guess(seed):
    random = np.random.default_rng(seed)
    start, step = Pose(*random.uniform(-0.8, 0.8, 3)), Pose(0.3, *random.uniform(-0.1, 0.1, 2))
    guess = Pose(*(step + random.uniform(-0.04, 0.04, 3)))
    found = scan_motion(scan_in_a_room(start, random), scan_in_a_room(start.compose(step), random), guess)
    assert found[:2] == pytest.approx(step[:2], abs=0.01)
    assert found.yaw == pytest.approx(step.yaw, abs=0.002)


def test_the_way_along_a_bare_corridor_stays_near_the_guess():
    random = np.random.default_rng(0)
    before, after = (scan_in_a_room(pose, random, (100.0, 1.0)) for pose in (Pose(), Pose(0.3, 0.02, 0.03)))
    assert scan_motion(before, after, Pose(0.3)) == pytest.approx((0.3, 0.02, 0.03), abs=0.01)


@pytest.mark.parametrize("half", [(3.0, 4.0), (100.0, 100.0)])
def test_scans_of_different_places_or_of_nothing_give_no_answer(half):
    random = np.random.default_rng(0)
    assert scan_motion(scan_in_a_room(Pose(), random), scan_in_a_room(Pose(), random, half), Pose()) is None
