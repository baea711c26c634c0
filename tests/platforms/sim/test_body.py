import math

import numpy as np
import pytest

from autonomy.core.command import Command


def accelerations(seen, rate):
    return abs(np.diff([complex(state.x, state.y) for _, state in seen], 2)) * rate**2


@pytest.mark.parametrize("name", ["slalom", "launch_and_brake"])
def test_the_benchmark_car_moves_as_the_benchmarks_simulator_moved_it(name, shared, simulator):
    car = simulator("f1tenth")
    for _, x, y, _, speed, steer, *command in np.loadtxt(shared / f"data/model/{name}.csv", delimiter=",", skiprows=1):
        assert math.dist(car.state[:2], (x, y)) < 1e-3
        assert (car.state.speed, car.state.steer) == pytest.approx((speed, steer), abs=1e-4)
        car.step(Command(*command))


@pytest.mark.parametrize("name", ["f1tenth", "f1tenth_vesc"])
@pytest.mark.parametrize("speed", [-1.5, 0.3, 0.51, 0.55, 0.6])
def test_at_a_crawl_and_in_reverse_a_car_turns_as_its_wheels_point(name, speed, simulator, hold):
    car = simulator(name)
    turned = [state.yaw for _, state in hold(car, Command(speed, 0.2), 10)]
    rates = np.diff(turned[-50:]) * car.vehicle.rate
    assert rates == pytest.approx(car.vehicle.turn_rate_of(Command(speed, 0.2)), rel=0.15)


def test_only_tyres_that_saturate_keep_the_acceleration_within_friction(simulator, hold):
    peaks = {}
    for name in ("f1tenth", "f1tenth_vesc"):
        car = simulator(name)
        hold(car, Command(6, 0), 2)
        peaks[name] = accelerations(hold(car, Command(6, 0.4), 3), car.vehicle.rate).max()
    assert peaks["f1tenth"] > 20
    assert 9 < peaks["f1tenth_vesc"] < 1.0489 * 9.81 * 1.01


@pytest.mark.parametrize("steer", [0.05, 0.4])
def test_a_car_that_spins_under_braking_comes_to_rest(steer, simulator, hold):
    car = simulator("f1tenth_vesc")
    hold(car, Command(8, 0), 3)
    assert max(abs(state.slip) for _, state in hold(car, Command(0, steer), 3)) > 1
    assert (car.state.speed, car.state.yaw_rate) == pytest.approx((0, 0), abs=1e-3)


@pytest.mark.parametrize("rate", [1, 7, 50, 333])
def test_the_rate_of_ticks_hardly_changes_the_motion(rate, simulator, hold):
    smooth = "response.steer_lag=0.05"  # the benchmark's servo chatters, by as much as it moves in a step
    usual, other = simulator("f1tenth", smooth), simulator("f1tenth", smooth, f"rate={rate}")
    hold(usual, Command(2, 0.2), 2)
    hold(other, Command(2, 0.2), 2)
    assert other.time == pytest.approx(2)
    assert other.state.pose.distance_to(usual.state.pose) < 0.05


@pytest.mark.parametrize("steering", ["ackermann", "both_axles"])
@pytest.mark.parametrize("speed", [2, -1])
def test_without_a_chassis_a_car_rolls_on_the_curvature_asked_for(steering, speed, simulator, hold):
    car = simulator("f1tenth", "chassis=null", f"steering={steering}")
    before = hold(car, car.vehicle.command_for(speed, 0.5), 3)[-1][1].pose
    hold(car, car.vehicle.command_for(speed, 0.5), 1)
    assert car.state.pose == pytest.approx(before.advance(speed, speed * 0.5), abs=1e-4)


def test_steering_follows_after_its_delay_with_its_lag(simulator, hold):
    car = simulator("f1tenth", "chassis=null", "response={steer_delay: 0.08, steer_lag: 0.2}")
    assert hold(car, Command(0, 0.3), 0.08)[-1][1].steer == 0
    assert hold(car, Command(0, 0.3), 0.2)[-1][1].steer == pytest.approx(0.3 * (1 - 1 / math.e))


def test_a_differential_drive_keeps_to_its_limits(simulator, hold):
    robot = simulator("explorer", "limits.braking=1")
    assert hold(robot, Command(9, 0), 0.5)[-1][1].speed == pytest.approx(1.5)
    assert hold(robot, Command(9, -9), 1)[-1][1][3:5] == pytest.approx((2, -math.pi))
    assert hold(robot, Command(-9, 0), 1)[-1][1].speed == pytest.approx(1)


def test_a_differential_drive_turns_on_the_spot(simulator, hold):
    robot = simulator("turtlebot3")
    hold(robot, Command(0, 1), 2)
    assert robot.state.pose == pytest.approx((0, 0, 1.95))


def test_a_command_that_is_not_finite_brakes(simulator, hold):
    car = simulator("f1tenth")
    hold(car, Command(2, 0), 1)
    hold(car, Command(math.nan, math.inf), 1)
    assert car.state.speed == pytest.approx(0, abs=1e-3)
