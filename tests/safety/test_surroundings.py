import math
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from autonomy.core.command import Drive
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.platforms.sim.world import Disc

VEHICLES = ["f1tenth", "f1tenth_vesc", "turtlebot3", "explorer"]
LIDAR = {"kind": "scan", "topic": "scan", "rate": 20, "beams": 540, "field_of_view": 3.3, "noise": 0.01}
SHUTTLE = {
    "steering": "both_axles",
    "length": 4.0,
    "width": 2.0,
    "wheelbase": 2.8,
    "limits": {"speed": 5, "reverse_speed": 5, "steer": 0.3, "steer_rate": 0.5, "acceleration": 2, "braking": 3},
    "response": {"steer_lag": 0.2, "speed_up_lag": 0.3, "slow_down_lag": 0.3},
    "sensors": {"scan": LIDAR | {"mounting": (2, 0, 0)}, "rear": LIDAR | {"mounting": (-2, 0, math.pi)}},
}


def kinds(verdicts):
    return {each.kind for verdict in verdicts for each in verdict.interventions}


def beams(value, where):
    return lambda scan: replace(scan, ranges=np.where(where(scan), value, scan.ranges))


@pytest.mark.parametrize("name", VEHICLES)
def test_a_vehicle_stops_a_margin_short_of_a_wall_stays_there_and_can_back_away(rig, name):
    wall = 1 if name == "turtlebot3" else 8
    car = rig(name, boxes=[(wall, -5, wall + 1, 5)])
    verdicts = car.run(7, Drive("leaf", car.vehicle.limits.speed))
    assert 0.1 <= wall - car.state.x - car.vehicle.length / 2 < 0.3
    assert {verdict.command.speed for verdict in verdicts[-10:]} == {0.0}
    assert "`scan`" in verdicts[-1].interventions[0].reason
    assert kinds(car.run(1, Drive("leaf", -0.2))) == set()


@pytest.mark.parametrize("sense", [1, -1])
def test_a_shuttle_drives_both_ways_on_a_lidar_at_each_end(rig, sense):
    shuttle = rig("explorer", boxes=[(25, -5, 26, 5), (-26, -5, -25, 5)], **SHUTTLE)
    assert kinds(shuttle.run(3, Drive("leaf", sense * 5.0))) == set()
    assert kinds(shuttle.run(8, Drive("leaf", sense * 5.0))) == {"obstacle"}
    assert 22.4 < sense * shuttle.state.x < 22.9


def test_a_vehicle_may_leave_a_wall_that_it_nearly_touches(rig):
    robot = rig("explorer", boxes=[(-5, 0.2 + 0.05, 5, 1)], width=0.44)
    robot.run(3, Drive("leaf", 0.5))
    assert robot.state.x > 0.5


def test_a_turn_on_the_spot_stops_before_a_corner_hits(rig):
    robot = rig("explorer", boxes=[(0.25, -5, 1, 5)])
    assert "obstacle" in kinds(robot.run(3, Drive("leaf", 0.0, spin=2.0)))
    assert kinds(rig("explorer", boxes=[(0.4, -5, 1, 5)]).run(3, Drive("leaf", 0.0, spin=2.0))) == set()


@pytest.mark.parametrize("bend", [0.02, 0.2, 1.0, 5.0])
@pytest.mark.parametrize("name", ["f1tenth", "f1tenth_vesc"])
def test_a_path_that_is_never_driven_cannot_talk_the_car_into_a_wall(rig, name, bend):
    headings = bend * np.maximum(np.arange(0, 8, 0.1) - 0.7, 0)
    lie = np.cumsum(0.1 * np.column_stack((np.cos(headings), np.sin(headings))), axis=0)
    assert "obstacle" in kinds(rig(name, boxes=[(10, -25, 11, 25)]).run(4, Drive("leaf", 8.0, path=lie)))


@pytest.mark.parametrize("lie", [[[0, 2], [9, 2]], [[0, 0], [0, 9]], [[0, 0], [-9, 0]], [[0, 0], [0, 0]], [[0, 0]]])
def test_a_path_that_starts_elsewhere_or_disagrees_with_the_command_counts_for_nothing(rig, lie):
    def verdicts(path):
        return rig(boxes=[(6, -1, 7, 1)]).run(2, Drive("leaf", 6.0, path=path))

    assert verdicts(np.array(lie)) == verdicts(None)


def test_an_honest_path_round_an_obstacle_lets_the_car_keep_its_speed(rig):
    def verdict(path):
        car = rig()
        car.run(2, Drive("leaf", 6.0))
        car.simulator.add_obstacle(Disc(at=(car.state.x + 3.0, -0.1), radius=0.1))
        return car.run(0, Drive("leaf", 6.0, path=path))

    x = np.arange(0, 6, 0.2)
    assert kinds(verdict(np.column_stack((x, 0.08 * x**2)))) == set()
    assert kinds(verdict(None)) == {"obstacle"}


def test_a_beam_that_says_too_close_blocks_that_way_only(rig):
    near = beams(-np.inf, lambda scan: np.abs(scan.angles) < 0.1)
    robot = rig("explorer", sensors={"scan": {"range_min": 0.6}})
    assert {verdict.command.speed for verdict in robot.run(1, Drive("leaf", 0.2), scan=near)} == {0.0}
    assert kinds(robot.run(1, Drive("leaf", -1.0), scan=near)) == set()


def test_what_came_too_close_to_be_seen_is_remembered_until_a_beam_passes_through(rig):
    robot = rig("explorer", discs=[Disc(at=(1.5, 0), radius=0.05, until=8)], sensors={"scan": {"range_min": 0.7}})
    unknown = beams(np.nan, lambda scan: scan.ranges == -np.inf)
    assert robot.run(8, Drive("leaf", 0.25), scan=unknown)[-1].command.speed == 0
    assert robot.state.x > 1.0
    assert robot.run(0.5, Drive("leaf", 0.25), scan=unknown)[-1].command.speed == 0.25


def test_what_has_passed_out_of_the_field_of_view_is_remembered(rig):
    car = rig(discs=[Disc(at=(1, 0.35), radius=0.1)])
    car.run(3, Drive("leaf", 0.6))
    assert "obstacle" in kinds(car.run(6, Drive("leaf", -0.3, 1.2)))


def test_what_left_one_lidars_view_is_forgotten_once_another_sees_that_it_has_gone(rig):
    walker = Disc(at=(6, -2), radius=0.3, velocity=(0, 2))  # the rear lidar sees it until it is in front
    shuttle = rig("ez10", discs=[walker])
    shuttle.run(2.5)
    assert "obstacle" not in kinds(shuttle.run(4, Drive("leaf", 2.0)))
    assert shuttle.state.x > 6


def test_reversing_without_a_rear_view_is_a_crawl(rig):
    verdicts = rig().run(1, Drive("leaf", -2.0))
    assert kinds(verdicts) == {"unseen"}
    assert [verdict.command.speed for verdict in verdicts] == pytest.approx([-0.3] * 25)


@pytest.mark.parametrize(("half_angle", "speed"), [(0.3, 0.3), (0.03, 2.0)])
def test_a_wide_sector_of_unknown_beams_allows_only_a_crawl(rig, half_angle, speed):
    verdicts = rig().run(1, Drive("leaf", 2.0), scan=beams(np.nan, lambda scan: np.abs(scan.angles) < half_angle))
    assert verdicts[-1].command.speed == pytest.approx(speed)


def test_a_vehicle_goes_no_faster_than_it_can_stop_within_the_lidars_range(rig):
    car = rig(sensors={"scan": {"range_max": 2.0}})
    assert kinds(car.run(3, Drive("leaf", 8.0))) == {"unseen"}
    assert 3.5 < car.state.speed < math.sqrt(2 * 9.51 * (2.0 - 0.29 - 0.1))


@pytest.mark.parametrize("name", VEHICLES)
def test_hostile_trees_cannot_drive_forwards_into_anything(name):
    attack = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/guard.py"))["attack"]
    runs = [attack(load_vehicle(name), seed, 10.0) for seed in range(8)]
    assert [run for run in runs if run.collision and not run.backwards] == []
    assert sum(run.distance for run in runs) > 5 * load_vehicle(name).limits.speed
