import math

import numpy as np

from autonomy.core.geometry import Pose
from autonomy.core.scan import Scan
from autonomy.core.sensors import Lidar
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.perception.scan_filter import filtered

NAN, INF = math.nan, math.inf


def through(ranges, mounting=Pose(2.01, 0, 0), **wanted):
    """Four beams, to the lidar's right, front, left and rear, on the front bumper of the 4.02 m long ez10."""
    lidar = Lidar(kind="scan", topic="scan", rate=10, mounting=mounting, filter=wanted)
    scan = Scan.from_sensor(0.0, ranges, -math.pi / 2, math.pi / 2, 0.05, 40.0, mounting)
    return filtered(scan, lidar, load_vehicle("ez10"))


def test_near_hits_become_unknown_and_the_lidar_is_believed_no_further_than_its_range():
    scan = through([0.2, 5, 25, -INF], range_min=0.5, range_max=20, outline=False)
    np.testing.assert_equal(scan.ranges, [NAN, 5, INF, NAN])
    assert scan.range_max == 20


def test_the_aperture_is_centred_on_the_lidar_and_what_lies_outside_is_unknown_rather_than_free():
    np.testing.assert_equal(through([5, 6, INF, INF], Pose(-2.01, 0, math.pi), aperture=1).ranges, [NAN, 6, NAN, NAN])


def test_hits_on_the_body_are_unknown_and_those_just_outside_it_stay():
    np.testing.assert_equal(through([1.5, 0.125, 5, 1]).ranges, [1.5, 0.125, 5, NAN])
    np.testing.assert_equal(through([NAN, -INF, INF, -INF]).ranges, [NAN, -INF, INF, NAN])
