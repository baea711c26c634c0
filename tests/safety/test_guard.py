import csv
import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from autonomy.core import messages
from autonomy.core.command import Command, Drive, Limit, Stop, Verdict
from autonomy.core.messages import Message

VEHICLES = ["f1tenth", "f1tenth_vesc", "turtlebot3", "explorer"]


def kinds(verdicts):
    return {each.kind for verdict in verdicts for each in verdict.interventions}


def silent(reading):
    return None


def circle(radius, speed):
    """A leaf that hands over the circle through the origin."""

    def leaf(state):
        angles = math.atan2(state.x, radius - state.y) + np.linspace(0, 6 / radius, 40)
        path = state.pose.to_local(radius * np.column_stack((np.sin(angles), 1 - np.cos(angles))))
        x, y = path[10]
        return Drive("leaf", speed, 2 * math.sin(math.atan2(y, x) - state.slip) / math.hypot(x, y), path=path)

    return leaf


@pytest.mark.parametrize("name", VEHICLES)
def test_a_sound_command_goes_out_unchanged(rig, name):
    car = rig(name)
    speed = car.vehicle.cruise.speed
    assert set(car.run(2, Drive("leaf", speed, 0.123))) == {Verdict(car.vehicle.command_for(speed, 0.123))}


@pytest.mark.parametrize("file", ["slalom.csv", "launch_and_brake.csv"])
def test_the_benchmarks_commands_pass_untouched(rig, shared, file):
    car = rig()
    for row in csv.DictReader((shared / "data/model" / file).read_text().splitlines()):
        command = Command(float(row["cmd_speed"]), float(row["cmd_steer"]))
        [verdict] = car.run(0, Drive("leaf", command.speed, car.vehicle.curvature_of(command)))
        assert (verdict.command.speed, verdict.interventions) == (command.speed, ())
        assert verdict.command.steer == pytest.approx(command.steer, abs=1e-12)


def test_a_silent_sensor_stops_the_vehicle_after_its_timeout_and_says_which_and_how_old(rig):
    car = rig()
    car.run(1, Drive("leaf", 3.0))
    verdicts = car.run(1, Drive("leaf", 3.0), scan=silent)
    assert [verdict.command.speed for verdict in verdicts[:3]] == [3.0, 3.0, 0.0]
    assert "`scan`" in verdicts[2].interventions[0].reason
    assert "0.12 s" in verdicts[2].interventions[0].reason
    assert car.run(0, Drive("leaf", 3.0)) == [Verdict(Command(3.0, 0.0))]


@pytest.mark.parametrize(
    "spoil",
    [
        {"scan": silent},
        {"odom": silent},
        {"scan": lambda scan: replace(scan, stamp=7.0)},
        {"scan": lambda scan: replace(scan, ranges=np.full(9, np.nan))},
        {"odom": lambda odometry: replace(odometry, speed=math.nan)},
    ],
)
@pytest.mark.parametrize("lead_in", [0, 2])
def test_a_sensor_that_is_silent_frozen_or_invalid_ends_at_rest(rig, spoil, lead_in):
    car = rig()
    if lead_in:
        car.run(lead_in, Drive("leaf", 7.0))
    last = car.run(2, Drive("leaf", 7.0), **spoil)[-1]
    assert (last.command.speed, kinds([last]), car.guard.ready) == (0.0, {"stale"}, False)
    assert abs(car.state.speed) < 0.01


def test_age_is_measured_by_arrival_and_not_by_the_sensors_clock(rig):
    def late(reading):
        return replace(reading, stamp=reading.stamp - 3600)

    assert kinds(rig().run(1, Drive("leaf", 3.0), scan=late, odom=late)) == set()


@pytest.mark.parametrize(
    "wish",
    [
        {"drive": Drive("leaf", math.nan)},
        {"drive": Drive("leaf", math.inf)},
        {"drive": Drive("leaf", 1.0, math.nan)},
        {"drive": Drive("leaf", 0.0, spin=1.0)},
        {"drive": Drive("leaf", 1.0, path=np.array([[0, 0], [math.nan, 0]]))},
        {"drive": Drive("leaf", 1.0, path="ahead")},
        {"drive": Drive("leaf", 1.0), "limit": Limit("leaf", math.nan, "")},
        {"drive": Drive("leaf", 1.0), "limit": Limit("leaf", -1.0, "")},
    ],
)
def test_a_proposal_that_makes_no_sense_stops_the_vehicle_and_names_the_leaf(rig, wish):
    [verdict] = rig().run(0, **wish)
    assert (verdict.command, kinds([verdict])) == (Command(), {"invalid"})
    assert "`leaf`" in verdict.interventions[0].reason


def test_commands_are_clamped_and_a_differential_drive_stays_on_its_arc(rig):
    [verdict] = rig().run(0, Drive("leaf", 20.0, -9.0))
    assert (verdict.command, kinds([verdict])) == (Command(8.0, -0.4), {"clamp"})
    [verdict] = rig("explorer").run(0, Drive("leaf", 2.0, 4.0))
    assert (verdict.command.speed, verdict.command.steer) == pytest.approx((math.pi / 4, math.pi))


def test_the_trees_own_limits_and_stops_are_not_interventions(rig):
    robot = rig("explorer")
    assert robot.run(0, Drive("leaf", -2.0, 0.5), Limit("leaf", 1.0, "")) == [Verdict(Command(-1.0, -0.5))]
    assert robot.run(1, Drive("leaf", 2.0), stop=Stop("leaf", ""))[-1] == Verdict()
    assert robot.run(0) == [Verdict()]


def test_braking_from_top_speed_in_a_bend_starts_at_once_holds_the_wheel_and_does_not_spin(rig):
    car = rig()
    steer = car.run(3, Drive("leaf", 8.0, 0.1))[-1].command.steer
    speeds, slips = [8.0], []
    for _ in range(50):
        [verdict] = car.run(0, fault="boom")
        assert (verdict.command.steer, verdict.interventions[0].reason) == (steer, "boom")
        speeds.append(verdict.command.speed)
        slips.append(abs(car.state.slip))
    assert all(later < earlier or later == 0 for earlier, later in itertools.pairwise(speeds))
    assert car.state.speed < 0.05
    assert max(slips) < 0.3


@pytest.mark.parametrize(("name", "speed"), [("f1tenth", 7.0), ("f1tenth_vesc", 5.0), ("explorer", 2.0)])
@pytest.mark.parametrize("sensor", ["scan", "odom"])
def test_a_blind_vehicle_stops_on_its_path(rig, name, speed, sensor):
    car = rig(name)
    assert kinds(car.run(4, circle(5.0, speed))) == set()
    car.run(2, circle(5.0, speed), **{sensor: silent})
    assert abs(car.state.speed) < 0.01
    assert math.hypot(car.state.x, car.state.y - 5) == pytest.approx(5, abs=0.2)


@pytest.mark.parametrize("name", ["f1tenth", "f1tenth_vesc", "explorer"])
def test_a_gentle_stop_has_the_deceleration_asked_for(rig, name):
    car = rig(name)
    car.run(2, Drive("leaf", 2.0))
    start = car.state.x
    assert kinds(car.run(3, stop=Stop("leaf", "", 1.0))) == set()
    assert car.state.x - start == pytest.approx(2.0, abs=0.1)


def test_a_gentle_stop_hardens_before_a_wall(rig):
    car = rig(boxes=[(8, -5, 9, 5)])
    car.run(1.5, Drive("leaf", 3.0))
    assert kinds(car.run(4, stop=Stop("leaf", "", 0.3))) == {"obstacle"}


def test_an_unarmed_vehicle_stands_until_it_is_armed(rig):
    car, go = rig(armed=False), Drive("leaf", 1.0, 0.5)
    assert {verdict.command for verdict in car.run(1, go)} == {Command()}
    assert not car.guard.ready
    assert car.run(1, go, messages=[Message(messages.ARM, True)])[0].command.speed == 1.0
    assert kinds(car.run(0, go, messages=[Message(messages.ARM, False)])) == {"unarmed"}


def test_a_stop_from_outside_holds_until_it_is_released(rig):
    car, go = rig(), Drive("leaf", 1.0)
    last = car.run(1, go, messages=[Message(messages.STOP, "red flag")])[-1]
    assert last.command.speed == 0
    assert "red flag" in last.interventions[0].reason
    assert car.run(0, go, messages=[Message(messages.ARM, True)])[0].command.speed == 0
    assert car.run(0, go, messages=[Message(messages.RELEASE)])[0].command.speed == 1.0


def test_real_tyres_are_not_driven_into_a_spin(rig):
    car = rig("f1tenth_vesc")
    car.run(2, Drive("leaf", 8.0))
    for _ in range(120):
        car.run(0, Drive("leaf", 4.0, 0.6))
        assert abs(car.state.slip) < 0.6


@pytest.mark.parametrize("curvature", [0.001, 0.06])
@pytest.mark.parametrize(("speed", "deceleration"), [(4.0, 1e3), (-0.2, 1e3), (2.0, 9.0)])
def test_a_leaf_that_slows_too_hard_is_eased_down_to_its_speed_without_a_spin(rig, curvature, speed, deceleration):
    car, verdicts = rig("f1tenth_vesc"), []
    car.run(2, Drive("leaf", 8.0, curvature))
    for tick in range(1, 100):
        verdicts += car.run(0, Drive("leaf", max(8 - deceleration * tick / 40, speed), curvature))
        assert abs(car.state.slip) < 0.25
    assert (kinds(verdicts), verdicts[-1].command.speed) == ({"skid"}, speed)


def test_a_small_step_down_in_speed_goes_out_unchanged(rig):
    car = rig("f1tenth_vesc")
    car.run(2, Drive("leaf", 8.0))
    assert kinds(car.run(1, Drive("leaf", 7.0))) == set()
