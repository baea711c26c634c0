"""A small robot with one small camera, in a hall of masonry."""

import math

import numpy as np
import pytest

from autonomy.core.errors import InputError
from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.engine.loader import load_tree
from autonomy.formats.map_server import write_map
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.formats.visual_route import read_visual_route
from autonomy.offline.taught_drive import teach_from
from autonomy.recording.replay import replay

EYE = {"kind": "camera", "topic": "image", "rate": 5, "mounting": [0.2, 0, 0.6, 0, 0.1, 0], "size": [160, 120]}
ROBOT = {"extends": "explorer", "rate": 10, "sensors": {"eye": {**EYE, "colour": False, "noise": 1}, "pose": None}}
ARC = [[6 * math.sin(turn), 6 - 6 * math.cos(turn)] for turn in np.linspace(0, 0.5, 13).tolist()]


@pytest.fixture(scope="module", autouse=True)
def no_picture():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("autonomy.scenario.picture.draw_run", lambda *_: None)
        yield


@pytest.fixture(scope="module")
def taught(simulate, tmp_path_factory, no_picture):
    """The folder of a run that ended while it was still teaching."""
    folder = tmp_path_factory.mktemp("taught")
    write_map(
        Grid(np.pad(np.full((50, 70), FREE), 1, constant_values=OCCUPIED), 0.1, Pose(-1, -2)), folder / "hall.yaml"
    )
    drive = {"subtree": {"tree": "follow_path", "inputs": {"path": ARC, "speed": 1}}}
    tree = {"parallel": {"success": "any", "children": [{"teach_route": {"spacing": 0.3}}, drive]}}
    simulate(tree, ROBOT, world={"map": str(folder / "hall.yaml")}, out=folder)
    return folder


@pytest.fixture
def repeat(simulate, taught):
    def repeat(start, inputs=None, tree="repeat_route", walls=True, **keys):
        world = {"path": ARC, "start": start, "map": str(taught / "hall.yaml") if walls else None}
        inputs = {"route": str(taught / "route.npz"), "speed": 1, **(inputs or {})}
        return simulate(tree, ROBOT, inputs=inputs, world=world, **keys)

    return repeat


def test_the_recording_of_the_drive_gives_the_same_route(taught):
    route = teach_from(str(taught), None, None, 0.3, lambda _: None)
    assert route.path.points[-1] == pytest.approx(ARC[-1], abs=0.1)
    assert route.poses[-1] == pytest.approx(read_visual_route(taught / "route.npz").poses[-1], abs=0.01)


def test_it_finds_itself_backs_along_the_route_and_replays(repeat, tmp_path):
    run = repeat([ARC[-2][0] - 0.05, ARC[-2][1] + 0.1, 0.5], {"direction": "back"}, out=tmp_path)
    assert run.report.outcome == "success" and run.metrics.pose_error_max < 0.05
    assert run.states[-1].pose == pytest.approx((0, 0, 0), abs=0.08)
    errors = [tick.writes["lateral_error"] for tick in run.ticks if "lateral_error" in tick.writes]
    assert (errors[0], errors[-1]) == pytest.approx((-0.11, 0), abs=0.03)
    assert replay(tmp_path / "run.mcap").identical


@pytest.mark.parametrize("fault", [{"kind": "blind"}, {"kind": "frozen", "restamp": True}])
def test_without_pictures_it_stops_on_the_path_and_goes_on_when_they_return(repeat, fault):
    events = [{"when": "speed > 0.9", "fault": {"sensor": "eye", "for": 2, **fault}}]
    run = repeat([0, 0, 0], {"start": [0, 0, 0]}, events=events)
    stood = [state for state, tick in zip(run.states, run.ticks, strict=True) if "no camera can see" in tick.notes]
    assert abs(stood[-1].speed) < 0.01 and 0.5 < stood[-1].x < 2
    assert run.report.outcome == "success" and run.metrics.lateral_error_max < 0.06


def test_in_another_place_it_never_sets_off(repeat):
    inputs = {"route": {"type": "visual_route"}, "speed": {"type": "float"}}
    steps = [{"localize": {"route": "$route", "patience": 1}}, {"drive": {"speed": "$speed"}}]
    run = repeat([40, 7, 2], tree={"inputs": inputs, "root": {"reactive_sequence": steps}}, walls=False)
    assert (run.report.outcome, run.metrics.distance) == ("failure", 0)
    assert "do not recognise the route" in run.ticks[-1].notes[1]


def test_the_cameras_keep_the_pose_where_the_lidar_does_not_fit_its_map(repeat, room):
    inputs = {"route": {"type": "visual_route"}, "speed": {"type": "float"}, "map": {"type": "map"}}
    root = {"repeat": {"do": {"force_success": {"do": {"localize": {"route": "$route", "map": "$map"}}}}}}
    run = repeat([*ARC[4], 0.17], {"map": room((2, 2))}, {"inputs": inputs, "root": root}, time_limit=1.5)
    assert run.ticks[-1].pose == pytest.approx((*ARC[4], 0.17), abs=0.05)


def test_a_pose_sensor_lays_the_route_on_its_map_and_finish_ends_the_lesson(simulate):
    vehicle, line = {**ROBOT, "sensors": {"eye": ROBOT["sensors"]["eye"]}}, [[20, 5], [20, 6], [20, 6.5]]
    drive = {"sequence": [{"subtree": {"tree": "follow_path", "inputs": {"path": line}}}, {"set": {"done": True}}]}
    steps = [{"teach_route": {"pose": "$pose", "finish": "$done", "spacing": 0.3}}, "localize", drive]
    tree = {"inputs": {"done": {"type": "bool", "default": False}}, "root": {"parallel": steps}}
    run = simulate(tree, vehicle, world={"start": [20, 5, math.pi / 2]})
    (route,) = (tick.writes["route"] for tick in run.ticks if "route" in tick.writes)
    assert run.report.outcome == "success"
    assert route.path.points[[0, -1]] == pytest.approx(np.array(line)[[0, -1]], abs=0.06)


def test_a_route_needs_a_camera(taught):
    with pytest.raises(InputError, match="a `route` needs a sensor of kind `camera`"):
        load_tree("repeat_route", {"route": str(taught / "route.npz")}, vehicle=load_vehicle("ez10"))
