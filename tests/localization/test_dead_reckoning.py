import math

import numpy as np
import pytest

from autonomy.core.command import Command
from autonomy.core.geometry import Pose
from autonomy.core.observation import Odometry
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.platforms.sim.simulator import Simulator


def straight_on(reckoning, speed=2.0, readings=11):
    for time in np.arange(readings) / 10:
        reckoning.update(Odometry(time, Pose(5, 5 + speed * time, math.pi / 2), speed))
    return reckoning


def test_slip_follows_the_simulated_car_through_a_slalom_and_shrinks_the_sideways_error():
    vehicle = load_vehicle("f1tenth")
    simulator, reckoning, rows = Simulator(vehicle), DeadReckoning(vehicle), []
    for tick in range(150):
        odometry, state = simulator.observe().odometry, simulator.state
        reckoning.update(odometry)
        rows.append((state.slip, reckoning.slip, state.pose, reckoning.pose_at(simulator.time), odometry.pose))
        simulator.step(Command(7.5, 0.12 * math.sin(tick / 12) * (tick > 30)))
    true, estimated, *ways = zip(*rows, strict=True)
    assert np.abs(true).max() > 0.15
    assert np.abs(np.subtract(true, estimated)).max() < 0.02
    real, ours, raw = (np.array([b.relative_to(a).y for a, b in zip(way, way[5:], strict=False)]) for way in ways)
    assert abs(ours - real).mean() < abs(raw - real).mean() / 5


def test_poses_are_interpolated_between_readings_and_go_on_only_briefly_beyond_them():
    reckoning = straight_on(DeadReckoning())
    assert reckoning.motion(0.25, 0.73) == pytest.approx((0.96, 0, 0))
    assert reckoning.motion(-0.04, 1.1) == pytest.approx((2.28, 0, 0))
    assert reckoning.motion(1.0, 60.0).x < 1


def test_a_reset_of_the_odometry_does_not_move_the_vehicle():
    reckoning = straight_on(DeadReckoning())
    reckoning.update(Odometry(1.1, Pose(), 2.0))
    assert reckoning.motion(1.0, 1.1) == pytest.approx((0.2, 0, 0))


def test_motion_over_a_long_gap_is_taken_as_the_odometry_has_it():
    reckoning = straight_on(DeadReckoning(load_vehicle("f1tenth")))
    reckoning.update(Odometry(9.0, Pose(1, 10, math.pi), 2.0))
    assert reckoning.motion(1.0, 9.0) == pytest.approx((3, 4, math.pi / 2))
