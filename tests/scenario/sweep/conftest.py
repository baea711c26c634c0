from concurrent.futures import Future
from contextlib import closing

import pytest

from autonomy.formats.yaml_file import yaml_text
from autonomy.scenario.sweep.campaign import Campaign
from autonomy.scenario.sweep.folder import Folder
from autonomy.scenario.sweep.pool import Pool
from autonomy.scenario.sweep.runner import Runner


class InProcess(Pool):
    """Saves the tests of the logic from starting processes."""

    def __init__(self, run):
        self._run, self.made = run, []

    def capacity(self):
        return 1

    def submit(self, trial):
        self.made.append(trial)
        future = Future()
        future.set_result(self._run(trial))
        return future

    def close(self):
        pass


@pytest.fixture
def pursue(tmp_path):
    """Returns the goal's answer, the rows, and the trials that were really run. `run` stands in for the simulator."""

    def pursue(plan, goal, run=None, recordings=0):
        pool = InProcess(run or Runner(plan, plan.plugins.given).run)
        with closing(Folder(tmp_path / "out", {**goal.identity, **plan.identity()}, ())) as folder:
            answer = goal.pursue(Campaign(pool, folder, recordings, lambda row: None))
            return answer, list(folder.rows()), pool.made

    return pursue


@pytest.fixture
def follower(write, tmp_path, monkeypatch):
    """Write a scenario in which a robot follows two metres of line, with further keys."""
    monkeypatch.chdir(tmp_path)

    def follower(**keys):
        write("project/line.csv", "x,y\n0,0\n1,0\n2,0\n")
        write("project/robot.yaml", "version: 1\nextends: explorer\nsensors: {scan: {beams: 90}}")
        posts = [{"s": s, "offset": offset, "radius": 0.1} for s, offset in ((0.5, -2), (1, 2), (1.5, -2))]
        scenario = {
            "version": 1,
            "vehicle": "robot",
            "tree": "follow_path",
            "inputs": {"path": "line.csv", "speed": 1.5},
            "world": {"path": "line.csv", "obstacles": posts},
            "time_limit": 6,
            "expect": {"outcome": "success", "clearance": {"min": 0.3}},
        }
        return write("project/follower.yaml", yaml_text({**scenario, **keys}))

    return follower
