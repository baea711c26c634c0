import itertools
import math
import re

import autonomy.scenarios
import numpy as np
import pytest

from autonomy.core import messages
from autonomy.core.errors import InputError
from autonomy.core.messages import Message
from autonomy.formats.waypoints import read_path
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run, run_scenario

MAP = f"{autonomy.scenarios.__path__[0]}/maps/circuit.yaml"
CENTRE = MAP.replace(".yaml", "_centerline.csv")


@pytest.fixture
def race(simulate):
    def race(vehicle="f1tenth", start=(0, 0, 0), obstacles=(), inputs=(), laps=1, **keys):
        inputs = {"map": MAP, "start": list(start), **dict(inputs)}
        world = {"map": MAP, "path": CENTRE, "start": list(start), "obstacles": list(obstacles)}
        return simulate("race", vehicle, inputs=inputs, world=world, until={"laps": laps}, **keys)

    return race


def states(ticks):
    """The states of the machine, in the order in which it ran them."""
    found = (re.match(r"in `(\w+)`", note) for tick in ticks for note in tick.notes)
    return [state for state, _ in itertools.groupby(match[1] for match in found if match)]


def marks(run, name):
    return np.array([mark.data for tick in run.ticks for (_, key), mark in tick.marks.items() if key == name])


@pytest.mark.parametrize(("vehicle", "grip"), [("f1tenth", 12), ("f1tenth_vesc", 9)])
def test_it_holds_the_line_near_the_limit(race, vehicle, grip):
    run = race(vehicle)
    assert run.report.outcome == "until"
    assert states(run.ticks) == ["on_the_line"]
    assert 0.85 * grip < run.metrics.accel_p99 < grip
    assert abs(marks(run, "lateral_error")[len(run.ticks) // 5 :]).max() < 0.08


@pytest.mark.parametrize(("track", "s"), [("gbr", 166.6), ("mco", 115.5), ("aut", 62.3)])
def test_from_a_start_in_a_chicane_it_gets_onto_the_line_unaided(shared, simulate, track, s):
    folder = shared / "data" / "tracks"
    start = read_path(folder / f"{track}_centerline.csv").pose_at(s)
    known = {"map": str(folder / f"{track}.yaml"), "start": list(start)}
    metrics = simulate("race", time_limit=2, inputs=known, world=known).metrics
    assert metrics.guard_interventions == 0
    assert metrics.distance > 9
    assert metrics.accel_p99 < 12


def test_with_no_start_it_races_the_way_that_it_faces(race):
    run = race(start=(0, 0, math.pi), inputs={"start": None}, time_limit=6)
    assert run.report.outcome == "time_limit"
    assert run.metrics.max_speed > 7
    assert "backing_out" not in states(run.ticks)


def test_it_passes_a_slower_car_and_returns_to_the_line(race):
    run = race(obstacles=[{"s": 8, "speed": 2.5, "radius": 0.2}])
    assert run.report.outcome == "until"
    assert states(run.ticks)[-2:] == ["overtaking", "on_the_line"]
    assert run.metrics.clearance > 0.08


def test_it_waits_behind_a_blocked_track_and_goes_on_when_it_clears(race):
    run = race(obstacles=[{"s": 12, "offset": offset, "radius": 0.3, "until": 5} for offset in (-0.7, 0, 0.7)])
    waiting = run.states[round(4.8 * 25)]
    assert run.report.outcome == "until"
    assert abs(waiting.speed) < 0.05
    assert "backing_out" not in states(run.ticks)
    assert run.metrics.clearance > 0.5


@pytest.mark.parametrize(
    "trouble", [{"start": (0, 0.3, 1.5)}, {"obstacles": [{"at": [0.7, 0], "radius": 0.2}]}], ids=["wall", "box"]
)
def test_it_backs_out_from_what_it_cannot_steer_round(race, trouble):
    run = race(**trouble)
    assert run.report.outcome == "until"
    assert "backing_out" in states(run.ticks)


@pytest.mark.parametrize("vehicle", ["f1tenth", "f1tenth_vesc"])
def test_while_lost_it_follows_the_gap_and_then_races_again(vehicle):
    known = {"map": MAP, "start": [0, 0, 0]}
    written = {"vehicle": vehicle, "tree": "race", "inputs": known, "world": {**known, "path": CENTRE}}
    with Run(load_scenario({**written, "until": {"laps": 1}})) as run:
        (localize,) = (path for path, node in run.runtime.nodes.items() if node.kind == "localize")
        ticks = []
        for status, seconds in ((None, 2), ("failure", 3), (None, 30)):
            ticks.append(run.step([Message(messages.FORCE, {"node": localize, "status": status})]))
            until = run.simulator.time + seconds
            while run.simulator.time < until and not run.finished:
                ticks.append(run.step())
            if status:
                assert 1 < run.simulator.state.speed < 2.1
        assert run.finish().outcome == "until"
    assert states(ticks)[:3] == ["on_the_line", "slowing", "lost"]
    assert states(ticks)[-1] == "on_the_line"


def test_the_top_speed_can_be_lowered_during_a_race(race):
    run = race(events=[{"at": 2, "set": {"speed": 3}}], time_limit=5)
    assert run.metrics.max_speed > 6
    assert run.metrics.final_speed == pytest.approx(3, abs=0.1)


def test_a_map_that_comes_later_is_planned_in_the_background(simulate):
    tree = {
        "inputs": {"map": {"type": "map", "default": None}},
        "root": {
            "reactive_sequence": [{"localize": {"map": MAP, "start": [0, 0, 0]}}, "plan_raceline", "follow_raceline"]
        },
    }
    run = simulate(tree, time_limit=6, world={"map": MAP}, events=[{"at": 0.5, "set": {"map": MAP}}])
    assert run.report.outcome == "time_limit"
    assert run.states[3 * 25].speed == 0
    assert run.metrics.max_speed > 7


def test_a_vehicle_with_no_chassis_and_a_map_with_no_circuit_are_refused(race, room):
    with pytest.raises(InputError, match="has no `chassis`"):
        race("explorer")
    with pytest.raises(InputError, match="no loop"):
        race(inputs={"map": room(), "start": [2, 2, 0]})


@pytest.mark.parametrize("name", ["race", "overtake"])
def test_acceptance(shared, name):
    assert run_scenario(load_scenario(shared / "acceptance" / "race" / f"{name}.yaml")).failures == []
