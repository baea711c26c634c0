import math

import numpy as np
import pytest

from autonomy.core import messages
from autonomy.core.errors import InputError
from autonomy.core.messages import Message
from autonomy.core.path import Path
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run, run_scenario

STRAIGHT = [[0, 0], [12, 0]]


def circle(radius, turn=math.tau, count=60):
    angles = np.linspace(0, turn, count, endpoint=False)
    return (radius * np.column_stack((np.sin(angles), 1 - np.cos(angles)))).tolist()


def scenario(vehicle, path, start=(0, 0, 0), seconds=40, **inputs):
    inputs = {"path": path, "start": list(start), **inputs}
    world = {"start": list(start)}
    return load_scenario(
        {
            "version": 1,
            "vehicle": vehicle,
            "tree": "follow_path",
            "inputs": inputs,
            "world": world,
            "time_limit": seconds,
        }
    )


def drive(scenario, new_path=lambda tick: None):
    """The outcome, the ticks, and the vehicle's own estimates of its pose."""
    ticks, path = [], None
    with Run(scenario) as run:
        while not run.finished:
            ticks.append(run.step([Message(messages.SET, {"path": path})] if path else []))
            path = new_path(ticks[-1])
        return run.finish().outcome, ticks, np.array([tick.pose for tick in ticks if tick.pose])


def speeds(ticks):
    return np.array([tick.command.speed for tick in ticks])


@pytest.mark.parametrize("vehicle", ["f1tenth", "f1tenth_vesc", "explorer", "turtlebot3"])
def test_every_vehicle_stops_smoothly_at_the_end_of_an_open_path(vehicle):
    length = 2 if vehicle == "turtlebot3" else 12
    loaded = scenario(vehicle, [[0, 0], [length, 0]])
    outcome, ticks, poses = drive(loaded)
    assert outcome == "success"
    assert poses[-1, :2] == pytest.approx((length, 0), abs=0.08)
    moving = speeds(ticks)[speeds(ticks) > 0]
    assert -np.diff(moving).min() * loaded.vehicle.rate < 1.5 * loaded.vehicle.cruise.braking


@pytest.mark.parametrize("vehicle", ["f1tenth", "explorer"])
@pytest.mark.parametrize("start", [(2, 3, 0), (2, 0, 3.1), (2, -1, 1.6), (-4, 2, -2)])
def test_it_joins_the_path_from_off_it_or_facing_away(vehicle, start):
    outcome, _, poses = drive(scenario(vehicle, STRAIGHT, start))
    assert outcome == "success"
    assert abs(poses[poses[:, 0] > 10, 1]).max() < 0.05


def test_a_differential_drive_turns_on_the_spot_to_face_the_path():
    _, _, poses = drive(scenario("explorer", STRAIGHT, (2, 0, 3.1)))
    assert abs(poses[:, 1]).max() < 0.1
    assert poses[:, 0].min() > 1.95


@pytest.mark.parametrize("start", [(0, 0, 0), (-0.4, 0, 0)])
def test_a_route_that_ends_near_its_start_is_driven_in_full(start):
    outcome, _, poses = drive(scenario("explorer", {"points": circle(3), "closed": False}, start))
    assert outcome == "success"
    assert poses[:, 1].max() > 5.9


def test_a_vehicle_far_past_the_end_fails_and_does_not_move():
    outcome, ticks, _ = drive(scenario("f1tenth", STRAIGHT, (16, 0, 0)))
    assert outcome == "failure"
    assert not speeds(ticks).any()


@pytest.mark.parametrize("speed", [1, 3])
def test_the_centre_of_a_car_stays_on_a_tight_circle(speed):
    _, _, poses = drive(scenario("f1tenth", circle(2), seconds=8, speed=speed))
    settled = poses[len(poses) // 2 :]
    assert abs(np.hypot(settled[:, 0], settled[:, 1] - 2) - 2).max() < 0.03


def test_a_bend_sets_the_speed():
    _, ticks, _ = drive(scenario("f1tenth", circle(2), seconds=4, speed=8))
    assert speeds(ticks)[-20:] == pytest.approx(math.sqrt(6 * 2), rel=0.02)


def test_speeds_from_the_file_are_driven_even_if_logged_from_rest():
    path = [[0, 0, 0], [1, 0, 1], [5, 0, 1], [7, 0, 2.5], [14, 0, 2.5]]
    outcome, ticks, poses = drive(scenario("f1tenth", path, speed_from="file"))
    assert outcome == "success"
    assert np.interp([3, 10], poses[:, 0], speeds(ticks)[: len(poses)]) == pytest.approx([1, 2.5], abs=0.05)


def test_speeds_from_a_file_that_has_none_are_refused():
    with pytest.raises(InputError, match="has no speeds"):
        scenario("f1tenth", STRAIGHT, speed_from="file")


def test_a_path_that_is_replaced_every_tick_is_driven_like_one_that_is_not():
    whole = Path(np.array(circle(4, count=120)), closed=True)

    def piece(tick):
        return Path(whole.points_at(whole.match(*tick.pose[:2]).s + np.arange(-1, 7, 0.2)))

    _, steady, _ = drive(scenario("explorer", circle(4, count=120), seconds=6))
    _, replaced, _ = drive(scenario("explorer", circle(4, count=120), seconds=6), piece)
    assert speeds(replaced) == pytest.approx(speeds(steady), abs=0.01)
    assert [tick.command.steer for tick in replaced] == pytest.approx([tick.command.steer for tick in steady], abs=0.03)


def test_a_noisy_log_makes_it_neither_weave_nor_crawl():
    x = np.arange(0, 40, 0.03)
    points = np.column_stack((x, 0 * x)) + np.random.default_rng(1).normal(0, 0.02, (len(x), 2))
    points[600:, 0] -= 0.5  # the logger's localisation jumps back
    outcome, ticks, _ = drive(scenario("f1tenth", points.tolist()))
    cruising = ticks[40:-50]
    assert outcome == "success"
    assert speeds(cruising).min() == 4
    assert max(abs(tick.command.steer) for tick in cruising) < 0.05


@pytest.mark.parametrize("name", ["follow-path", "figure-eight", "blind-in-a-bend"])
def test_acceptance(shared, name):
    assert run_scenario(load_scenario(shared / "acceptance" / "main" / f"{name}.yaml")).failures == []
