import math

import numpy as np
import pytest

from autonomy.core.command import Command
from autonomy.core.geometry import Pose
from autonomy.core.grid import OCCUPIED, Grid
from autonomy.core.path import Path
from autonomy.platforms.sim.faults import Fault
from autonomy.platforms.sim.world import Disc

HALL = Grid(np.pad(np.zeros((80, 400)), 1, constant_values=OCCUPIED), 0.05, Pose(-2.05, -2.05))  # to x = 18, y = ±2
EXACT = "sensors.scan.noise=0"


def ahead(scan):
    return scan.ranges[np.argmin(abs(scan.angles))]


@pytest.mark.parametrize("name", ["f1tenth", "f1tenth_vesc", "turtlebot3", "explorer"])
def test_the_first_observation_has_every_sensor(name, simulator):
    vehicle = simulator(name, walls=HALL)
    readings = vehicle.observe().sensors
    assert list(readings) == list(vehicle.vehicle.sensors)
    assert all(reading.valid for reading in readings.values())


def test_every_lidar_puts_its_points_on_the_walls_however_it_is_mounted(simulator):
    rear = "sensors.rear={kind: scan, topic: rear, rate: 10, mounting: [-0.2, 0.1, 3], field_of_view: 2, beams: 50}"
    robot = simulator("explorer", EXACT, rear, walls=HALL, start=Pose(3, 0.5, 0.7))
    scans = robot.observe().scans
    assert [len(scan.points) for scan in scans] == [360, 50]
    for scan in scans:
        x, y = robot.state.pose.to_world(scan.points).T
        assert np.minimum(abs(abs(x - 8) - 10), abs(abs(y) - 2)).max() < 1e-4


def test_a_late_scan_shows_where_the_lidar_was_at_its_stamp(simulator, hold):
    car = simulator("f1tenth_vesc", EXACT, "sensors.scan.beams=1081", walls=HALL)
    observation, state = hold(car, Command(4, 0), 3)[-1]
    assert observation.time - observation.scan.stamp == pytest.approx(0.04)
    assert ahead(observation.scan) == pytest.approx(18 - (state.x - 0.04 * 4 + 0.09855), abs=1e-3)


def test_a_slow_sensor_repeats_its_reading_until_the_next(simulator, hold):
    scans = [observation.scan for observation, _ in hold(simulator("turtlebot3"), Command(), 2)]
    assert [scan.stamp for scan in dict.fromkeys(scans)] == pytest.approx(np.arange(11) * 0.2)


def test_ranges_are_noisy_free_beyond_reach_and_too_close_under_the_minimum(simulator, hold):
    robot = simulator("turtlebot3", walls=HALL, obstacles=(Disc(at=(-0.15, 0), radius=0.07),))
    scans = [observation.scan for observation, _ in hold(robot, Command(), 40)]
    assert (ahead(scans[0]), scans[0].ranges[0]) == (math.inf, -math.inf)
    left = [scan.ranges[270] for scan in scans]
    assert (np.mean(left), np.std(left)) == pytest.approx((2, 0.01), abs=0.002)


def test_odometry_starts_at_its_own_origin_and_errs_within_its_bounds(simulator, hold):
    scales, biases = [], []
    for seed in range(8):
        car = simulator("f1tenth", "sensors.odom.gyro_noise=0", start=Pose(5, 5, 1), seed=seed)
        assert car.observe().odometry.pose == Pose()
        observation, state = hold(car, Command(2, 0), 4)[-1]
        scales.append(observation.odometry.pose.x / state.rolled - 1)
        biases.append(observation.odometry.pose.yaw / 4)
    assert 0.01 < max(map(abs, scales)) < 0.0201
    assert 0.002 < max(map(abs, biases)) < 0.005


def test_odometry_knows_nothing_of_slip(simulator, hold):
    car = simulator("f1tenth", "sensors.odom={kind: odometry, topic: odom, rate: 25}")
    (before, _), (after, state) = hold(car, Command(5, 0.15), 4)[-2:]
    step = after.odometry.pose.relative_to(before.odometry.pose)
    assert state.slip < -0.05
    assert math.atan2(step.y, step.x) == pytest.approx(step.yaw / 2)


def test_another_sensor_leaves_the_noise_of_the_others_as_it_was(simulator):
    one = simulator("explorer", walls=HALL).observe()
    other = simulator("explorer", "sensors.pose=null", "sensors.odom.gyro_noise=1", walls=HALL).observe()
    assert np.array_equal(one.scan.ranges, other.scan.ranges)


def test_a_dropout_keeps_the_old_reading_for_its_time_and_odometry_counts_on_meanwhile(simulator, hold):
    robot = simulator("explorer")
    hold(robot, Command(1, 0), 1)
    robot.inject(Fault(sensor="odometry", kind="dropout", duration=0.5))
    seen = hold(robot, Command(1, 0), 0.5)
    assert [observation.odometry.stamp for observation, _ in seen] == [1.0] * 9 + [1.5]
    assert seen[-1][0].odometry.pose.x == pytest.approx(robot.state.x, abs=0.06)
    assert seen[3][0].scan.stamp == 1.2


def test_an_obstacle_moves_along_the_path_to_its_left_and_stops_at_its_end(simulator, hold):
    line = Path(np.array([(0, 5), (0, 15)]))
    robot = simulator("explorer", path=line, obstacles=(Disc(s=1, offset=0.5, speed=2, since=1, radius=0.1),))
    places = []
    for seconds in (3, 9):
        hold(robot, Command(), seconds)
        places += [(obstacle.x, obstacle.y, obstacle.vy) for obstacle in robot.obstacles]
    assert places == [pytest.approx((-0.5, 10, 2)), pytest.approx((-0.5, 15, 0))]


def test_an_obstacle_added_while_running_is_seen_from_then_on(simulator, hold):
    robot = simulator("explorer", EXACT)
    assert ahead(hold(robot, Command(), 1)[-1][0].scan) == math.inf
    robot.add_obstacle(Disc(at=(3, 0), velocity=(-1, 0), radius=0.5))
    assert ahead(hold(robot, Command(), 1)[-1][0].scan) == pytest.approx(1.5)
