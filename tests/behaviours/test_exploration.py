import numpy as np
import pytest

from autonomy import InputError, Pose, load_scenario
from autonomy.core.grid import FREE
from autonomy.formats.map_server import read_map

PARTITION = [(2.5, 0, 2.6, 1.2), (2.5, 2.0, 2.6, 3)]  # with a door of 0.8 m


def test_nearest_frontier_finds_the_next_room_and_turns_on_the_spot(simulate, room):
    world = {"map": room((5, 3), PARTITION), "start": [0.6, 0.5, 3]}
    run = simulate("explore", "explorer", 40, world=world, inputs={"nearest": True})
    assert run.report.outcome == "success" and run.metrics.explored > 0.99
    turning = np.array([(abs(state.yaw_rate), abs(state.speed) < 0.05) for state in run.states])
    assert np.average(turning[:, 1], weights=turning[:, 0]) > 0.8


def test_it_squeezes_through_a_door_in_which_it_could_not_turn(simulate, room):
    world = {"map": room((6, 4), [(2, 0, 3, 1.7), (2, 2.3, 3, 4)]), "start": [0.8, 0.8, 0]}
    run = simulate("explore", "explorer", 40, world=world)
    assert run.report.outcome == "success" and run.metrics.explored > 0.99


def test_without_a_pose_sensor_it_maps_by_slam_and_the_saved_map_lies_on_the_world(simulate, room, tmp_path):
    world = {"map": room((2.4, 1.6), [(1.1, 0, 1.2, 0.9)]), "start": [0.5, 0.5, 1.0]}
    run = simulate("explore", "turtlebot3", 60, world=world, expect={"explored": {"min": 0.99}}, out=tmp_path / "out")
    assert run.report.outcome == "success" and run.report.passed and run.metrics.pose_error_max < 0.1
    saved = read_map(tmp_path / "out/map.yaml")
    assert (saved.sample(saved.cells, [(0.3, 0.3), (2.1, 0.3), (2.1, 1.3)], outside=-1) == FREE).all()


def test_a_robot_whose_wheels_do_not_turn_fails_and_says_so(simulate, room):
    world = {"map": room((5, 3), PARTITION), "start": [0.6, 0.5, 0]}
    faults = [{"at": 0, "fault": {"actuator": actuator, "kind": "lag", "by": 1e6}} for actuator in ("speed", "steer")]
    run = simulate("explore", "explorer", 60, world=world, events=faults)
    assert run.report.outcome == "failure" and "cannot get away" in run.report.ending


def test_on_open_ground_it_keeps_within_its_radius(simulate):
    run = simulate("explore", "explorer", 60, inputs={"radius": 3}, sets=["vehicle.sensors.scan.range_max=2.5"])
    assert run.report.outcome == "success" and 1 < max(state.pose.distance_to(Pose()) for state in run.states) < 3.5


def test_make_room_backs_away_from_a_wall_until_it_could_turn(simulate, room):
    run = simulate({"make_room": {}}, "explorer", 10, world={"map": room((3, 3)), "start": [2.74, 1.5, 0.1]})
    assert run.report.outcome == "success" and run.states[-1].x < 2.68


def test_a_steered_vehicle_is_refused():
    with pytest.raises(InputError, match="turns on the spot"):
        load_scenario({"vehicle": "f1tenth", "tree": "explore"})
