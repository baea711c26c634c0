"""Real processes: here, and as a Dask cluster on loopback."""

import csv
import json
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest

from autonomy.scenario.sweep.goals import Grid
from autonomy.scenario.sweep.plan import make_plan
from autonomy.scenario.sweep.run import run_sweep

# While the file `once` exists, the leaf takes it away and kills its worker.
FATAL = """
import os
from autonomy import SUCCESS, Leaf, param

class Fatal(Leaf):
    '''Dies on demand.'''

    once: str = param("", "A file.")

    def update(self):
        print("noise on standard output")
        try:
            os.rename(self.once, self.once + ".taken")
        except OSError:
            return SUCCESS
        os._exit(9)
"""
VARY = ["world.obstacles.1.offset=0.5:2:4"]


@pytest.fixture
def plan(follower, write, tmp_path):
    steps = [{"fatal": {"once": str(tmp_path / "once")}}, {"follow_path": {"path": "line.csv"}}]
    tree = {"root": {"reactive_sequence": ["localize", {"sequence": steps}]}}
    return make_plan(follower(tree=tree, inputs={}), VARY, seeds=2, plugins=[str(write("project/fatal.py", FATAL))])


def journal(folder):
    return [json.loads(line)["number"] for line in (folder / "runs.jsonl").read_text().splitlines()]


def test_a_sweep_outlives_a_worker_and_goes_on_after_ctrl_c(plan, write, cli, tmp_path):
    def interrupt(row):
        if row.number == 2:
            raise KeyboardInterrupt

    write("once", "")
    out = tmp_path / "out"
    stopped = run_sweep(plan, Grid(plan), out, workers=1, recordings=1, on_row=interrupt)
    assert stopped.interrupted and (tmp_path / "once.taken").exists()
    assert len((out / "results.csv").read_text().splitlines()) == 1 + 3

    options = ("--seeds", 2, "--plugin", "project/fatal.py", "--workers", 1, "--recordings", 1, "--json")
    result = cli("sweep", "project/follower.yaml", "--vary", *VARY, *options, "--out", out)
    assert result.returncode == 1 and json.loads(result.stdout)["failed"] == {"clearance": 2}, result.stderr
    assert journal(out) == list(range(8))
    rows = list(csv.DictReader((out / "results.csv").read_text().splitlines()))
    assert [row["passed"] for row in rows] == ["false"] * 2 + ["true"] * 6
    assert [str(file.relative_to(out)) for file in out.rglob("*.mcap")] == ["failures/000000/run.mcap"]


def test_a_cluster_without_the_files_gives_the_same_rows_though_a_worker_dies(plan, pursue, write, lacking, tmp_path):
    try:
        from distributed import Client

    except ImportError:
        lacking("dask.distributed is not installed")
    here = pursue(plan, Grid(plan))[1]
    shutil.rmtree(tmp_path / "project")
    (home := tmp_path / "cluster").mkdir()
    loopback = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0 --scheduler-file scheduler.json"
    processes = [
        subprocess.Popen([sys.executable, "-m", *f"distributed.cli.{program} {loopback}".split()], cwd=home)
        for program in ("dask_scheduler --port 0", *["dask_worker --nthreads 1 --no-nanny"] * 2)
    ]
    try:
        with Client(scheduler_file=str(home / "scheduler.json"), timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        write("once", "")
        there = []
        run_sweep(plan, Grid(plan), tmp_path / "there", scheduler=address, recordings=0, on_row=there.append)
        assert sorted(process.poll() or 0 for process in processes) == [0, 0, 9]
    finally:
        for process in processes:
            process.kill()
            process.wait()
    there.sort(key=lambda row: row.number)
    assert [replace(row, seconds=0) for row in there] == [replace(row, seconds=0) for row in here]
