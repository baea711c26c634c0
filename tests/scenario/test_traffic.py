import math

import pytest

from autonomy import InputError, load_scenario
from autonomy.scenario.run import Run

CRUISE = {"drive": {"speed": 1}}


def other(speed, **keys):
    return {"vehicle": "explorer", "tree": {"root": {"drive": {"speed": speed}}}, **keys}


@pytest.mark.parametrize("vehicle", ["explorer", "zoe"])
def test_a_box_is_seen_and_the_guard_stops_short_of_its_side(play, vehicle):
    box = {"at": [5, 1.4], "size": [3, 1], "yaw": math.pi / 2}
    report = play(CRUISE, vehicle=vehicle, world={"obstacles": [box]}, time_limit=6)
    nose = report.metrics.distance + {"explorer": 0.2, "zoe": 2.045}[vehicle]
    assert report.passed and report.metrics.final_speed < 0.05
    assert 0.05 < report.metrics.clearance == pytest.approx(4.5 - nose) and report.metrics.clearance < 1.2


@pytest.mark.parametrize(("x", "outcome"), [(0.22, "collision"), (0.23, "time_limit")])
def test_a_thin_fast_box_that_crosses_within_a_tick_hits_only_what_it_touches(play, x, outcome):
    box = {"at": [x, -3], "size": [0.05, 0.05], "velocity": [0, 40]}
    assert play({"wait": 9}, world={"obstacles": [box]}, time_limit=0.5).outcome == outcome


def test_a_box_on_the_path_turns_with_it(play):
    world = {"path": [[1, y] for y in range(-3, 4)], "start": [0, 0, 0], "obstacles": [{"s": 3, "size": [4, 0.2]}]}
    assert play({"wait": 9}, world=world, time_limit=0.1).metrics.clearance == pytest.approx(0.7)


def test_another_vehicle_drives_its_own_tree_at_its_own_rate_and_its_guard_sees_ours():
    oncoming = other(1, vehicle={"extends": "explorer", "rate": 15}, start=[3, 0, math.pi])
    written = {"vehicle": "explorer", "tree": {"root": {"wait": 9}}, "world": {"vehicles": [oncoming]}, "time_limit": 4}
    with Run(load_scenario(written)) as run:
        ticks = [run.step() for _ in range(80)]
        (box,), report = run.simulator.obstacles, run.finish()
    assert report.passed and 0.5 < box.x < 0.7 and abs(box.vx) < 0.05
    assert ticks[-1].observation.scan.sector(-0.02, 0.02)[1].mean() == pytest.approx(box.x - 0.2, abs=0.03)


def test_a_run_in_traffic_is_the_same_for_one_seed_and_replays(write, cli, tmp_path):
    write(
        "chase.yaml",
        "extends: gap_laps\ntime_limit: 2\nexpect: {laps: 0, best_lap: null, eventually: gap < 2}\n"
        "world: {vehicles: [{vehicle: f1tenth, tree: follow_gap, inputs: {speed: 1}, s: 3}]}\n"
        "events: [{at: 0.5, fault: {sensor: odom, kind: garbage, for: 0.2}},\n"
        "  {at: 1, fault: {sensor: scan, kind: noise, by: 0.02}}]",
    )
    assert cli("run", "chase.yaml", "chase.yaml", "--out", "out").returncode == 0
    for name in ("run.mcap", "trajectory.csv"):
        assert (tmp_path / "out/chase" / name).read_bytes() == (tmp_path / "out/chase-2" / name).read_bytes()
    assert cli("replay", "out/chase/run.mcap").returncode == 0


@pytest.mark.parametrize(
    ("world", "words"),
    [
        ({"vehicles": [other(1)]}, "needs either `start"),
        ({"vehicles": [other(1, s=3)]}, "`s` needs `world.path`"),
        ({"vehicles": [other(1, start=[3, 0, 0], tree="folow_gap")]}, "Did you mean `follow_gap`?"),
        ({"vehicles": [other(1, start=[3, 0, 0], vehicle={"rate": 5})]}, "needs `extends`"),
        ({"obstacles": [{"at": [3, 0], "size": [1, 0]}]}, "`world.obstacles.0.size.1` is 0"),
        ({"obstacles": [{"at": [3, 0], "size": [1, 1], "radius": 1}]}, "either a `radius` or a `size`"),
    ],
)
def test_what_cannot_be_in_the_world_is_refused(play, world, words):
    with pytest.raises(InputError, match=words):
        play(CRUISE, world=world)
