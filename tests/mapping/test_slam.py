import math

import numpy as np

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.observation import Observation, Odometry
from autonomy.core.raycast import RayCaster
from autonomy.core.scan import Scan
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.mapping.from_log import map_log
from autonomy.mapping.slam import Slam, Tuning


def ring(stamp, ranges):
    return Scan(stamp, np.broadcast_to(ranges, 360), 0.0, math.tau / 360, 0.0, 30.0)


def test_a_loop_with_a_blind_stretch_is_closed_and_earlier_poses_are_corrected_too():
    cells = np.pad(np.full((280, 280), FREE), 2, constant_values=OCCUPIED)
    cells[90:190, 90:190] = cells[:20, 150:170] = cells[100:110, 260:] = cells[260:, 60:90] = OCCUPIED
    caster, start = RayCaster(Grid(cells, 0.05)), Pose(7.11, 2.11)
    truths, log, odometry = [], [], Pose()
    for n in range(180):
        truths.append(Pose().advance(0.2 * n, 0.04 * n))
        blind = 95 < n < 110
        ranges = np.nan if blind else caster.cast(start.compose(truths[-1]), ring(0, 1.0).directions, 8.0)
        log.append(Observation(n / 5, {"scan": ring(n / 5, ranges), "odom": Odometry(n / 5, odometry, 1.0, 0.2)}))
        odometry = odometry.advance(0.2 + 0.015 * blind, 0.04)
    mapped = map_log(log, load_vehicle("turtlebot3"), Tuning())
    errors = np.hypot(*(mapped.poses - truths)[:, :2].T)
    assert max(errors[:95].max(), errors[112:].max()) < 0.05


def test_it_is_lost_while_scans_pass_through_the_walls_that_it_has_mapped():
    slam, lost = Slam(DeadReckoning(), Tuning()), []
    for n, radius in enumerate([2.0] * 3 + [5.0] * 15 + [2.0]):
        slam.update(ring(n / 10, radius))
        lost.append(slam.lost)
    assert (lost[5], lost[-2], lost[-1]) == (False, True, False)
