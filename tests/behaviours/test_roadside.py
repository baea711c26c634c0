from dataclasses import replace

import pytest

from autonomy.recording.replay import replay
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run, run_scenario


@pytest.fixture
def told(simulate):
    """The obstacles in each tick of a vehicle that stands, while units tell it things."""

    def told(parameters=None, sends=(), world=None, time_limit=1.2):
        root = {"reactive_sequence": ["localize", "find_obstacles", {"add_roadside_objects": parameters or {}}, "wait"]}
        events = [{"at": 1, "send": {"type": "collective_perception", "attributes": each}} for each in sends]
        run = simulate(root, "ez10", time_limit, events=events, world=world or {})
        return [tick.writes.get("obstacles") for tick in run.ticks]

    return told


def test_a_pedestrian_from_behind_a_wall_is_hit_by_lidar_alone_and_avoided_with_the_unit(tmp_path):
    alone = run_scenario(load_scenario("blind_corner", ["world.roadside=[]"]))
    assert alone.outcome == "collision" and "pedestrian" in alone.ending

    with Run(load_scenario("blind_corner"), tmp_path) as run:
        while not run.finished and run.simulator.state.x < 43:
            run.step()
        warned = run.stage.meter.metrics()
    assert run.simulator.state.x >= 43 and warned.clearance > 0.5
    assert warned.collisions == warned.guard_interventions == 0
    assert replay(tmp_path / "run.mcap").identical


def test_a_simulated_unit_reports_what_is_in_its_view_until_it_falls_silent(told):
    walker = {"at": [60, 0], "velocity": [0, 1], "radius": 0.3, "class": "pedestrian"}
    unit = {"at": [70, 5, 3], "range": 90, "field_of_view": 2, "noise": 0, "delay": 0.5, "until": 1}
    ticks = told(world={"obstacles": [walker, {"at": [80, 5], "radius": 1}], "roadside": [unit]}, time_limit=2.6)
    (seen,) = ticks[20]
    assert (seen.x, seen.y, seen.kind) == (pytest.approx(60, abs=0.02), pytest.approx(1, abs=0.02), "pedestrian")
    assert ticks[9] == ticks[-1] == () and ticks[10] and ticks[47]


def test_what_the_lidars_see_too_gets_the_units_class_and_is_not_added_again(told):
    world = {"obstacles": [{"at": [8, -3], "radius": 0.3, "class": "cyclist"}], "roadside": [{"at": [9, 9, 0]}]}
    alone = told(world={**world, "roadside": []})[-1]
    assert alone and told(world=world)[-1] == tuple(replace(each, kind="cyclist") for each in alone)


SEEN = {"unit_id": 7, "timestamp": 0.9, "objects": [{"center": [10, 0], "radius": 1}]}


def test_a_listed_unit_is_where_the_tree_says(told):
    (seen,) = told({"units": {7: [0, 50, 0]}}, [{**SEEN, "origin": [0, 0, 0]}])[-1]
    assert (seen.x, seen.y) == (10, 50)


def test_a_unit_in_degrees_is_placed_by_the_paths_georeference(told):
    path = {"points": [[0, 0], [9, 0]], "origin": [48.7, 2.3]}
    (seen,) = told({"path": path}, [{**SEEN, "origin": {"latitude": 48.701, "longitude": 2.3}}])[-1]
    assert (seen.x, seen.y) == pytest.approx((10, 111.2), abs=0.1)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({}, "nothing says where"),
        ({"origin": {"latitude": 48, "longitude": 2}}, "nothing says where"),
        ({"origin": [0, 0, 0], "timestamp": -5}, "6.0 s old"),
        ({"origin": [0, 0, 0], "timestamp": 9}, "8.0 s in the future"),
    ],
)
def test_a_message_that_cannot_be_placed_or_dated_is_ignored_with_its_cause(told, caplog, changes, cause):
    assert told(sends=[{**SEEN, **changes}] * 2)[-1] == ()
    assert caplog.text.count(cause) == 1
