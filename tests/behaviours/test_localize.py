from pathlib import Path

import numpy as np
import pytest

from autonomy import scenarios
from autonomy.core import messages
from autonomy.core.geometry import Pose
from autonomy.core.messages import Message
from autonomy.formats.waypoints import read_path
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run

MAPS = Path(scenarios.__file__).parent / "maps"
CIRCUIT = {"map": str(MAPS / "circuit.yaml"), "path": str(MAPS / "circuit_centerline.csv")}


def while_driving(speed=0.0, curvature=0.0, **parameters):
    return {"reactive_sequence": [{"localize": parameters}, {"drive": {"speed": speed, "curvature": curvature}}]}


@pytest.mark.parametrize("vehicle", ["f1tenth", "f1tenth_vesc"])
def test_the_pose_holds_at_speed_past_unmapped_obstacles_and_through_a_dropout(simulate, vehicle):
    obstacles = [{"s": s, "offset": 0.75 * (-1) ** s, "radius": 0.15} for s in range(5, 40, 3)]
    run = simulate(
        "follow_path",
        vehicle,
        10,
        inputs={**CIRCUIT, "start": [0.2, -0.1, 0.05], "speed": 7},
        world={**CIRCUIT, "start": [0, 0, 0], "obstacles": obstacles},
        events=[{"at": 4, "fault": {"sensor": "scan", "kind": "dropout", "for": 1}}],
    )
    assert all(tick.pose for tick in run.ticks)
    assert run.metrics.distance > 20
    assert run.metrics.pose_error_mean < 0.02
    slips = [tick.writes["slip"] - state.slip for tick, state in zip(run.ticks, run.states, strict=True)]
    assert np.abs(slips).mean() < 0.01


def test_follow_path_needs_no_start(simulate):
    start = list(read_path(CIRCUIT["path"]).pose_at(31.0))
    run = simulate("follow_path", time_limit=6, inputs=CIRCUIT, world={**CIRCUIT, "start": start})
    assert run.metrics.distance > 10
    assert run.metrics.pose_error_max < 0.1


def test_it_crawls_until_look_alike_places_are_told_apart_and_gives_no_pose_before(simulate, room):
    corridor = room((16, 2.5), [(0, 1.5, 10, 2.5), (11, 1.5, 16, 2.5)])
    world, sets = {"map": corridor, "start": [5, 0.7, 0]}, ["vehicle.sensors.scan.range_max=3"]
    run = simulate(while_driving(map=corridor), time_limit=10, world=world, sets=sets)
    found = next(number for number, tick in enumerate(run.ticks) if tick.pose)
    assert run.states[found].x > 7
    assert run.metrics.max_speed < 0.9
    assert run.metrics.pose_error_max < 0.1


@pytest.mark.parametrize("search_speed, outcome", [(0.8, "failure"), (0, "time_limit")])
def test_a_symmetric_room_never_gives_a_pose(simulate, room, search_speed, outcome):
    world = {"map": room(), "start": [2, 2, 0]}
    tree = while_driving(map=world["map"], search_speed=search_speed, search_distance=1)
    run = simulate(tree, time_limit=4, world=world)
    assert run.report.outcome == outcome
    assert (run.metrics.distance > 0.9) == bool(search_speed)
    assert not any(tick.pose for tick in run.ticks)


def test_on_the_wrong_map_it_fails_without_moving(simulate, room):
    run = simulate(while_driving(1.0, map=CIRCUIT["map"], start=[0, 0, 0]), world={"map": room(), "start": [5, 3, 0]})
    assert (run.report.outcome, run.metrics.distance) == ("failure", 0)


def test_an_initial_pose_settles_what_the_scan_cannot(room):
    world = {"map": room(), "start": [2, 2, 0]}
    tree = {"root": while_driving(map=world["map"], search_speed=0)}
    with Run(load_scenario({"vehicle": "f1tenth", "tree": tree, "world": world, "time_limit": 9})) as run:
        assert not any(run.step().pose for _ in range(25))
        tick = run.step([Message(messages.INITIAL_POSE, [2.3, 1.8, 0.1])])
    assert tick.pose == pytest.approx(Pose(2, 2, 0), abs=0.02)


def test_a_slow_late_pose_sensor_is_bridged_by_odometry(simulate):
    sets = ["vehicle.sensors.pose.rate=2", "vehicle.sensors.pose.delay=0.1"]
    run = simulate(while_driving(1.5, 0.5), "explorer", 4, world={"start": [3, 4, 1]}, sets=sets)
    assert run.metrics.distance > 4
    assert run.metrics.pose_error_max < 0.02


def test_without_a_map_it_follows_odometry_from_the_start(simulate):
    run = simulate(while_driving(2.0, 0.3, start=[3, 4, 1]), time_limit=2, world={"start": [3, 4, 1]})
    assert run.metrics.distance > 3
    assert run.metrics.pose_error_max < 0.1
