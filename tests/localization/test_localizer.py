from dataclasses import replace

import numpy as np
import pytest

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.observation import Observation, Odometry
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.localization.localizer import Belief, Localizer, Tuning
from autonomy.localization.retrace import retrace
from autonomy.localization.search import Atlas

HERE, THERE = Pose(5.51, 4.02, 0.3), Pose(9.81, 5.93, -2.0)


class Watch:
    """A localizer that is shown a scan every 0.1 s."""

    def __init__(self, grid, guess=None):
        self.time, self.reckoning = 0.0, DeadReckoning()
        self.localizer = Localizer(self.reckoning, Tuning(), np.random.default_rng(0), atlas=Atlas.of(grid))
        if guess:
            self.localizer.guess(guess, 0.0)

    def see(self, scan, times=1, odometry=Pose()):
        beliefs = []
        for _ in range(times):
            self.time += 0.1
            self.reckoning.update(Odometry(self.time, odometry))
            self.localizer.update(replace(scan, stamp=self.time))
            beliefs.append(self.localizer.belief)
        return beliefs

    def error(self, truth):
        return np.abs(self.localizer.pose_at(self.time).relative_to(truth)).max()


def corridor(length=40.0):
    """Closed at both ends, with one alcove 8 m from the first."""
    cells = np.full((80, round(length / 0.05) + 4), OCCUPIED)
    cells[2:42, 2:-2] = cells[42:70, 160:180] = FREE
    return Grid(cells, 0.05)


@pytest.mark.parametrize("guess", [None, Pose(5.9, 3.6, 0.6), THERE], ids=["none", "rough", "wrong"])
def test_the_vehicle_is_found_whatever_the_guess(hall, scan_from, guess):
    grid = Grid(hall, 0.05)
    watch = Watch(grid, guess)
    assert watch.see(scan_from(grid, HERE, lidar=(0.3, 0.0)), 2)[-1] is Belief.SOUND
    assert watch.error(HERE) < 0.01


def test_a_vehicle_that_is_carried_off_is_found_again(hall, scan_from):
    grid = Grid(hall, 0.05)
    watch = Watch(grid, HERE)
    watch.see(scan_from(grid, HERE))
    assert watch.see(scan_from(grid, THERE), 15)[-1] is Belief.SOUND
    assert watch.error(THERE) < 0.01


def test_a_crowd_makes_it_lost_and_when_the_crowd_goes_it_is_where_it_was_despite_look_alikes(scan_from):
    grid, truth = Grid(np.pad(np.full((120, 200), FREE), 2, constant_values=OCCUPIED), 0.05), Pose(3.01, 2.01, 0.2)
    watch, scan = Watch(grid, truth), scan_from(grid, truth)
    watch.see(scan)
    beliefs = watch.see(replace(scan, ranges=np.full(720, 0.6)), 10)
    assert (beliefs[2], beliefs[-1]) == (Belief.SOUND, Belief.LOST)
    assert watch.see(scan, 7)[-1] is Belief.SOUND
    assert watch.error(truth) < 0.01


def test_unmapped_things_over_a_third_of_the_view_do_not_move_the_pose(hall, scan_from):
    grid = Grid(hall, 0.05)
    cluttered = hall.copy()
    cluttered[50:60, 100:130] = cluttered[95:120, 130:136] = cluttered[70:100, 80:84] = OCCUPIED
    scan, watch = scan_from(Grid(cluttered, 0.05), HERE), Watch(grid, HERE)
    assert np.mean(scan.ranges < scan_from(grid, HERE).ranges - 0.2) > 1 / 3
    assert set(watch.see(scan, 10)) == {Belief.SOUND}
    assert watch.error(HERE) < 0.01


def test_standing_among_look_alikes_proves_nothing_however_long(scan_from):
    grid = corridor()
    assert set(Watch(grid).see(scan_from(grid, Pose(20.01, 1.01), reach=3.5), 20)) == {Belief.AMBIGUOUS}


def test_the_odometry_s_scale_is_learnt_and_carries_the_pose_along_a_bare_corridor(scan_from):
    grid = corridor()
    watch = Watch(grid, Pose(0.51, 1.01))
    for x in np.arange(0.51, 30, 0.25):
        watch.see(scan_from(grid, Pose(x, 1.01), reach=5), odometry=Pose(1.06 * x))
    assert watch.error(Pose(x, 1.01)) < 0.3  # odometry alone is 1 m off over the bare part


def test_a_log_gets_true_poses_also_for_the_scans_before_the_vehicle_was_found(scan_from):
    grid, truths = corridor(), [Pose(x, 1.01, np.pi) for x in np.arange(16.01, 7, -0.25)]
    log = [
        Observation(n / 4, {"scan": scan_from(grid, pose, n / 4, 3.5), "odom": Odometry(n / 4, Pose(n / 4), 1.0)})
        for n, pose in enumerate(truths)
    ]
    poses, sound = retrace(log, load_vehicle("turtlebot3"), grid)
    assert sound.all()
    assert poses[:, :2] == pytest.approx(np.array(truths)[:, :2], abs=0.05)
