import math
import shutil

import pytest

from autonomy import load_scenario, run_scenario
from autonomy.core.errors import InputError
from autonomy.formats.yaml_file import read_yaml
from autonomy.scenario.sweep.goals import Falsify, Optimize
from autonomy.scenario.sweep.plan import make_plan
from autonomy.scenario.sweep.search import Objective
from autonomy.scenario.sweep.trial import INVALID, Result, Row

CUBE = [f"world.obstacles.{number}.offset=1:2" for number in range(3)]
DROPOUT = {"at": 0.2, "fault": {"sensor": "scan", "kind": "dropout", "for": 0.1}}


def formula(margins, time=lambda *point: 0):
    """A stand-in for the simulator, over CUBE."""

    def run(trial):
        point = list(trial.values.values())[:3]
        found = margins(*point) if point else {}
        failures = {name: "missed" for name, margin in found.items() if margin <= 0}
        metrics = {"time": time(*point), "distance": 1} if point else {}
        return Result(Row.of(trial, outcome="until", ending="", failures=failures, margins=found, metrics=metrics))

    return run


def test_the_search_finds_too_little_clearance_and_the_small_file_fails_by_itself(follower, pursue, tmp_path):
    ranges = ["world.obstacles.1.offset=0.55:3", "vehicle.sensors.scan.noise=0:0.02"]
    plan = make_plan(follower(events=[DROPOUT]), ranges, sets=["tree.inputs.speed_from.default=curvature"])
    answer, rows, _ = pursue(plan, Falsify(plan, batch=6))
    assert not answer.passed and len(rows) <= 200
    for name in ("project", "out"):
        shutil.move(tmp_path / name, tmp_path / "moved" / name)
    (tmp_path / "moved/project/follower.yaml").unlink()
    small = read_yaml(tmp_path / "moved/out/failure.yaml")
    assert len(small["world"]["obstacles"]) == 1 and "events" not in small and small["time_limit"] <= 3
    assert small["vehicle"] == "../project/robot.yaml" and small["expect"] == {"clearance": {"min": 0.3}}
    (failure,) = run_scenario(load_scenario(tmp_path / "moved/out/failure.yaml")).failures
    assert failure.startswith("clearance is 0.2")


def test_a_goal_that_is_missed_keeps_its_cause_and_its_time(follower, pursue):
    events = [{"at": 1.9, "set": {"speed": 1.4}}, DROPOUT]
    file = follower(events=events, time_limit=2, expect={"eventually": "x > 1.5", "never": "speed > 5"})
    plan = make_plan(file, ["events.1.fault.for=0.1,3"])
    small = read_yaml(pursue(plan, Falsify(plan))[0].file)
    assert [event["fault"]["for"] for event in small["events"]] == [3] and "obstacles" not in small["world"]
    assert (small["time_limit"], small["expect"]) == (2, {"eventually": "x > 1.5"})


def test_margins_lead_to_a_failure_that_chance_would_miss(follower, pursue):
    """One point in 900 fails; and the expectation with the smallest margin is a decoy."""
    plan = make_plan(follower(), CUBE)
    run = formula(lambda *at: {"decoy": 0.01 + 1e-4 * at[0], "real": math.dist(at, (1.8, 1.3, 1.6)) - 0.064})
    answer, rows, _ = pursue(plan, Falsify(plan), run)
    assert not answer.passed and len(rows) <= 200 and "otherwise when it was run again" in answer.verdict


def test_a_search_that_is_given_more_runs_goes_on(follower, pursue):
    plan, run = make_plan(follower(), CUBE), formula(lambda x, y, z: {"room": x})
    assert pursue(plan, Falsify(plan, runs=25), run)[0].verdict == "No failure in 25 runs."
    answer, _, made = pursue(plan, Falsify(plan, runs=40), run)
    assert answer.passed and [trial.number for trial in made] == list(range(25, 40))


def test_a_search_that_could_run_nothing_is_no_pass(follower, pursue):
    plan = make_plan(follower(), CUBE)
    with pytest.raises(InputError, match="no values that were tried make a scenario"):
        pursue(plan, Falsify(plan, runs=10), lambda trial: Result(Row.unfinished(trial, INVALID, "wrong")))


def test_the_best_is_the_best_that_passes(follower, pursue):
    plan = make_plan(follower(), CUBE, seeds=2)
    run = formula(lambda x, y, z: {"room": x - 1.4}, time=lambda x, y, z: x + (y - 1.5) ** 2)
    answer, rows, _ = pursue(plan, Optimize(plan, Objective.parse("time"), runs=400), run)
    x, y, _ = (post["offset"] for post in read_yaml(answer.file)["world"]["obstacles"])
    assert answer.passed and len(rows) == 400 and 1.4 < x < 1.43 and abs(y - 1.5) < 0.15
    assert load_scenario(answer.file).world.obstacles[0].offset == x


def test_there_is_no_best_when_nothing_passes(follower, pursue):
    plan = make_plan(follower(), CUBE)
    answer, _, _ = pursue(plan, Optimize(plan, Objective.parse("time"), runs=20), formula(lambda *at: {"room": -1}))
    assert (answer.passed, answer.file) == (False, None)


def test_each_metric_has_its_better_direction():
    assert [Objective.parse(text).maximise for text in ("best_lap", "clearance", "max:time")] == [False, True, True]
    with pytest.raises(InputError, match="best_lap"):
        Objective.parse("bestlap")
