import math

import numpy as np
import pytest

from autonomy import Path, Pose, Scan
from autonomy.localization.laps import LapCounter

WALLS = Scan.from_sensor(0, np.full(360, 0.9), -math.pi, math.tau / 360, 0, 30)
LOOP = [(0, 0), (10, 0), (10, 6), (-10, 6), (-10, 0), (0.5, 0)]


def drive(corners, scan=WALLS):
    """The counter after the polyline, driven at 1 m/s."""
    path, counter = Path(np.array(corners)), LapCounter(Pose(), 0, 0.3, scan)
    for s in np.arange(0, path.length, 0.13):
        counter.update(path.pose_at(s), s)
    return counter


def test_each_lap_is_timed_between_ticks():
    assert drive(LOOP + LOOP[1:]).lap_times == pytest.approx([52, 52])


@pytest.mark.parametrize(
    "corners",
    [
        [(0, 0), (-3, 0), (3, 0), (-3, 0), (3, 0)],
        [(0, 0), (5, 0), (5, 0.5), (-5, 0.5), (-5, 0), (5, 0)],
        [(0, 0), (-10, 0), (-10, 6), (10, 6), (10, 0), (-1, 0)],
        [(0, 0), (10, 0), (10, 6), (-10, 6), (-10, 1.5), (5, 1.5)],
    ],
    ids=["reversing over the line", "two U-turns", "the wrong way round", "the lane behind the wall"],
)
def test_this_is_no_lap(corners):
    assert drive(corners).laps == 0


def test_backing_over_the_line_after_a_lap_does_not_count_it_twice():
    assert drive([*LOOP, (-3, 0), (3, 0)]).laps == 1


def test_without_walls_the_line_reaches_well_past_the_vehicle():
    assert drive([(0, 0), (10, 0), (10, 6), (-10, 6), (-10, 1.5), (5, 1.5)], scan=None).laps == 1
