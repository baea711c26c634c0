"""What searches and the fault campaign found, and what keeps it from coming back."""

import math

import numpy as np
import pytest

from autonomy import load_scenario
from autonomy.core.command import Drive
from autonomy.platforms.sim.faults import Fault
from autonomy.scenario.run import run_scenario

HALL = [(-3, -8, 25, -7), (-3, 7, 25, 8), (-4, -8, -3, 8), (25, -8, 26, 8)]


def race(vehicle, at, seconds, **fault):
    events = [{"at": at, "fault": {"sensor": "odom", "for": 2, **fault}}]
    world = {"obstacles": [{"s": 8, "speed": 2.5, "radius": 0.2}]}
    written = {"extends": "race", "vehicle": vehicle, "world": world, "events": events, "time_limit": at + seconds}
    return run_scenario(load_scenario({**written, "expect": None})).metrics


@pytest.mark.parametrize(
    "fault",
    [{"kind": "dropout"}, {"kind": "frozen", "restamp": True}, {"kind": "garbage"}, {"kind": "delay", "by": 0.2}],
)
def test_a_racing_car_that_loses_its_odometry_in_a_pass_stops_clear_of_the_wall(fault):
    metrics = race("f1tenth", 1.9, 1.3, **fault)
    assert metrics.max_speed > 7.9
    assert metrics.collisions == 0
    assert metrics.final_speed < 0.1


@pytest.mark.parametrize("vehicle", ["f1tenth", "f1tenth_vesc"])
def test_a_car_races_on_with_odometry_that_is_late_by_less_than_its_timeout(vehicle):
    metrics = race(vehicle, 1.0, 2, kind="delay", by=0.07)
    assert metrics.collisions == 0
    assert metrics.final_speed > 2


@pytest.mark.parametrize("name", ["f1tenth", "f1tenth_vesc"])
def test_without_odometry_the_scans_keep_the_car_on_its_path_though_its_steering_is_off(rig, name):
    car, ahead = rig(name, HALL), Drive("leaf", 6.0, path=np.array([(0.0, 0.0), (10.0, 0.0)]))
    car.run(1.2, ahead)
    car.simulator.inject(Fault(sensor="odom", kind="dropout"))
    car.simulator.inject(Fault(actuator="steer", kind="offset", by=0.04))
    car.run(1.4, ahead)
    assert abs(car.state.speed) < 0.01
    assert abs(car.state.y) < 0.4


def test_the_tree_gets_late_odometry_brought_up_to_the_present(rig):
    car, twin = rig(boxes=HALL), rig(boxes=HALL)
    car.simulator.inject(Fault(sensor="odom", kind="delay", by=0.08))
    for curvature, seconds in ((0.0, 1.0), (0.4, 0.12)):
        for verdict in car.run(seconds, Drive("leaf", 4.0, curvature)):
            twin.simulator.observe()
            twin.simulator.step(verdict.command)
    seen, prompt = car.simulator.observe(), twin.simulator.observe().odometry
    given = car.guard.observe(seen).odometry
    assert abs(seen.odometry.yaw_rate - prompt.yaw_rate) > 0.8
    assert (given.stamp, given.yaw_rate) == (seen.time, pytest.approx(prompt.yaw_rate, abs=0.25))
    assert math.dist(given.pose, prompt.pose) < 0.02


def test_sound_odometry_reaches_the_tree_untouched(rig):
    car = rig(boxes=HALL)
    car.run(1, Drive("leaf", 4.0))
    seen = car.simulator.observe()
    assert car.guard.observe(seen) is seen


@pytest.mark.parametrize("name", ["f1tenth", "explorer"])
def test_odometry_that_comes_a_timeout_late_stops_the_vehicle_until_it_is_prompt_again(rig, name):
    car = rig(name)
    car.run(1, Drive("leaf", 1.0))
    car.simulator.inject(Fault(sensor="odom", kind="delay", by=0.4, duration=2))
    last = car.run(1.9, Drive("leaf", 1.0))[-1]
    assert last.command.speed == 0
    assert "s later than its `delay` says" in last.interventions[0].reason
    assert car.run(0.5, Drive("leaf", 1.0))[-1].command.speed == 1


def test_a_delay_that_the_vehicle_file_declares_is_not_lateness(rig):
    verdicts = rig(sensors={"odom": {"delay": 0.2}}).run(1, Drive("leaf", 1.0))
    assert {verdict.command.speed for verdict in verdicts} == {1.0}


def test_a_margin_wider_than_a_lidars_bias_keeps_the_vehicle_off_a_wall(rig):
    robot = rig("turtlebot3", [(0.8, -2, 1, 2)], guard={"margin": 0.25})
    robot.simulator.inject(Fault(sensor="scan", kind="bias", by=0.18))
    robot.run(5, Drive("leaf", 0.22))
    assert 0 < 0.8 - robot.state.x - robot.vehicle.length / 2 < 0.15
