import math

import numpy as np
import pytest

from autonomy import Pose, Scan


def test_readings_are_sorted_into_hits_unknown_free_and_too_close():
    scan = Scan.from_sensor(0, [0, np.nan, 0.05, 2, 30, 65.5, np.inf, -np.inf], 0, 0.1, 0.1, 30)
    np.testing.assert_array_equal(scan.ranges, [np.nan, np.nan, np.nan, 2, np.inf, np.inf, np.inf, -np.inf])
    assert len(scan.points) == 1


@pytest.mark.parametrize("ranges", [[], [0, 0], [np.nan]])
def test_a_scan_with_nothing_valid_is_no_data(ranges):
    assert not Scan.from_sensor(0, ranges, 0, 0.1, 0.1, 30).valid


@pytest.mark.parametrize("first", [0, -math.pi, math.pi])
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("upside_down", [False, True])
@pytest.mark.parametrize("yaw", [0, math.pi / 2, math.pi])
def test_a_post_is_found_in_the_same_place_however_the_lidar_is_mounted(first, direction, upside_down, yaw):
    bearing, step = math.radians(30), direction * math.tau / 360
    seen_at = (yaw - bearing) if upside_down else (bearing - yaw)
    ranges = np.full(360, np.inf)
    ranges[round((seen_at - first) / step) % 360] = 2
    scan = Scan.from_sensor(0, ranges, first, step, 0, 10, Pose(0.2, 0, yaw), upside_down)
    assert scan.points[0] == pytest.approx((0.2 + 2 * math.cos(bearing), 1))
    angles, found = scan.sector(-1, 1)
    assert (np.diff(angles) > 0).all() and angles[found.argmin()] == pytest.approx(bearing)
