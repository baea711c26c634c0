"""The acceptance scenarios beside the checkout, run by the command and judged by a referee that shares no code."""

import json
import subprocess
import sys
from dataclasses import asdict
from itertools import groupby

import numpy as np
import pytest

from autonomy import load_scenario, run_scenario

pytestmark = pytest.mark.acceptance

THEMES = ["main", "race", "road", "roads", "explore"]


def referee(shared, scenario, out):
    return json.loads(
        subprocess.run([sys.executable, shared / "tools/referee", scenario, out], stdout=subprocess.PIPE).stdout
    )


def run_and_judge(theme, shared, cli, tmp_path):
    scenarios = sorted((shared / "acceptance" / theme).glob("*.yaml"))
    assert len(scenarios) > 1
    result = cli("run", *scenarios, "--out", "runs", timeout=900)
    assert result.returncode == 0, result.stdout + result.stderr
    faults = {file.stem: referee(shared, file, tmp_path / "runs" / file.stem)["faults"] for file in scenarios}
    assert {name: found for name, found in faults.items() if found} == {}


@pytest.mark.parametrize("theme", THEMES)
def test_every_scenario_passes_and_the_referee_agrees(theme, shared, cli, tmp_path):
    run_and_judge(theme, shared, cli, tmp_path)


def test_the_shuttles_scenarios_pass_and_the_fleet_log_tells_their_story(shared, cli, tmp_path):
    run_and_judge("shuttle", shared, cli, tmp_path)
    lines = [json.loads(line) for line in (tmp_path / "runs/goto/fleet.jsonl").read_text(encoding="utf-8").splitlines()]
    statuses = [line["message"]["attributes"]["mission_status"] for line in lines]
    story = [told for told, _ in groupby((each["mission_id"], each["state"]) for each in statuses if each)]
    ends = {"m1": "completed", "m3": "completed", "m4": "interrupted"}
    assert story == [(name, state) for name, end in ends.items() for state in ("pending", "processing", end)]
    assert statuses[0] is None
    assert {round(line["t"], 3) for line in lines} >= set(np.arange(0, 135, 0.5).tolist())
    assert len(lines) <= 270 + 9


@pytest.mark.parametrize("seed", range(3))
def test_the_referee_measures_what_the_report_says_among_moving_obstacles(seed, shared, tmp_path):
    random = np.random.default_rng(seed)
    line = str(shared / "data/roads/eight.csv")
    obstacles = [
        {"s": random.uniform(20, 40), "offset": random.uniform(0, 1.5), "speed": random.uniform(-3, -1), "radius": 0.2},
        {"at": [0, -9], "velocity": [random.uniform(-1, 1), 2], "from": 2, "until": 12, "radius": 0.3},
    ]
    world = {"path": line, "start": [8, 0.1, -1.2], "lane": {"left": 0.25, "right": 0.25}, "obstacles": obstacles}
    written = {"vehicle": "explorer", "tree": "follow_path", "inputs": {"path": line}, "world": world, "time_limit": 20}
    (file := tmp_path / "scenario.yaml").write_text(json.dumps(written))
    forgiving = "world.lane={left: 0.255, right: 0.255}"  # as the referee is, by 5 mm
    ours = asdict(run_scenario(load_scenario(file, [forgiving]), tmp_path).metrics)
    theirs = referee(shared, file, tmp_path)["metrics"]
    slack = {"max_speed": 0.05, "final_speed": 0.1, "clearance": 0.02}
    for name in theirs.keys() - {"best_lap", "lap_times"}:
        assert ours[name] == pytest.approx(theirs[name], abs=slack.get(name, 0.005)), name
