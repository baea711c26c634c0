"""Sweeps: the same rows on a cluster that loses a worker, memory, the speed of two workers, and the search.

Clusters are separate processes on loopback. Exit 1 if a part misses its aim. Linux only, as it reads each process's
peak memory from /proc.
"""

import argparse
import csv
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import closing, contextmanager, suppress
from pathlib import Path as FilePath
from typing import Any

import psutil
from distributed import Client

from autonomy import load_scenario, run_scenario
from autonomy.formats.yaml_file import yaml_text
from autonomy.scenario.sweep.cluster import ClusterPool
from autonomy.scenario.sweep.local import ONE_THREAD, LocalPool
from autonomy.scenario.sweep.plan import make_plan
from autonomy.scenario.sweep.pool import Pool
from autonomy.scenario.sweep.trial import Trial

LINE = [[0, 0], [4, 0], [8, 1], [12, 1]]
# The planted weakness: `follow_path` makes no room for a post, and the guard asks for less than the scenario does.
FOLLOWER = {
    "version": 1,
    "vehicle": "explorer",
    "tree": "follow_path",
    "inputs": {"path": LINE, "speed": 1.5},
    "world": {
        "path": LINE,
        "obstacles": [{"s": s, "offset": offset, "radius": 0.2} for s, offset in ((2, -1.5), (5, 1.5), (10, -1.5))],
    },
    "events": [{"at": 1, "fault": {"sensor": "scan", "kind": "dropout", "for": 0.5}}],
    "time_limit": 40,
    "expect": {"outcome": "success", "clearance": {"min": 0.3}, "lateral_error_max": {"max": 0.5}},
}
RANGES = ["world.obstacles.1.offset=0.8:3", "world.obstacles.1.radius=0.05:0.35", "world.obstacles.1.s=1:11"]
# Half a second, beside a post that is too near in a fifth of the runs.
SHORT = ["--set", "time_limit=0.5", "--set", "expect.outcome=time_limit", "--set", "world.obstacles.1.s=0.2"]
SHORT += ["--vary", "world.obstacles.1.offset=0.6:1.5:10", "--vary", "inputs.speed=0.6:1.5:10", "--recordings", "2"]
# Dask's own profiler and logs would otherwise fill up during the sweep, and hide what the sweep itself keeps.
LEAN = {"DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False", "DASK_DISTRIBUTED__ADMIN__LOW_LEVEL_LOG_LENGTH": "100"}
FLAT = 1.05
SPEED_UP = 1.8


def start(folder: FilePath, *arguments: object) -> "subprocess.Popen[bytes]":
    command = [sys.executable, "-m", *map(str, arguments)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(command, cwd=folder, env={**os.environ, **ONE_THREAD, **LEAN}, **quiet)


class Cluster:
    """Its processes stand in a folder of their own, and are never told where the scenario is."""

    def __init__(self, folder: FilePath) -> None:
        self._folder, self.workers = folder, []
        options = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        self._options = (*options, "--scheduler-file", "scheduler.json")
        self.scheduler = start(folder, "distributed.cli.dask_scheduler", "--port", 0, *self._options)
        self.client = Client(scheduler_file=str(folder / "scheduler.json"), timeout=120, set_as_default=False)
        self.address = self.client.scheduler.address

    def add_worker(self) -> None:
        options = ("--nthreads", 1, "--no-nanny", *self._options)
        self.workers.append(start(self._folder, "distributed.cli.dask_worker", *options))
        self.client.wait_for_workers(len(self.workers), timeout=120)


@contextmanager
def cluster(workers: int) -> Iterator[Cluster]:
    with tempfile.TemporaryDirectory() as name:
        made = Cluster(FilePath(name))
        try:
            for _ in range(workers):
                made.add_worker()
            yield made
        finally:
            made.client.close()
            for process in (*made.workers, made.scheduler):
                process.kill()
                process.wait()


def peak(pid: int) -> float:
    """MB."""
    with suppress(OSError, TypeError):
        return int(re.search(r"VmHWM:\s*(\d+)", FilePath(f"/proc/{pid}/status").read_text())[1]) / 1024
    return 0.0


def sweep(
    folder: FilePath, out: str, *options: object, watch: Callable[[int], None] = lambda runs: None
) -> list[float]:
    """The peak memory of the command, and of its largest local worker."""
    process, peaks = start(folder, "autonomy", "sweep", "follower.yaml", "--out", out, *options), [0.0, 0.0]
    while process.poll() is None:
        with suppress(psutil.Error, FileNotFoundError):
            workers = [peak(child.pid) for child in psutil.Process(process.pid).children()]
            peaks = [max(peaks[0], peak(process.pid)), max([peaks[1], *workers])]
            watch((folder / out / "runs.jsonl").read_bytes().count(b"\n"))
        time.sleep(0.1)
    return peaks


def rows(folder: FilePath) -> bool:
    small, large = (sweep(folder, f"local{seeds}", *SHORT, "--seeds", seeds, "--workers", 2) for seeds in (1, 10))
    marks: dict[str, tuple[int, float, float]] = {}
    with cluster(2) as dask:

        def watch(runs: int) -> None:
            for name, due in (("early", 100), ("killed", 400)):
                if runs >= due and name not in marks:
                    marks[name] = runs, peak(dask.scheduler.pid), peak(dask.workers[1].pid)
                    if name == "killed":
                        dask.workers[0].kill()

        sweep(folder, "cluster", *SHORT, "--seeds", 10, "--scheduler", dask.address, watch=watch)
        late = peak(dask.scheduler.pid), peak(dask.workers[1].pid)
    here, there = ((folder / out / "results.csv").read_text() for out in ("local10", "cluster"))
    table = list(csv.DictReader(there.splitlines()))
    failed = sum(row["passed"] == "false" for row in table)
    print(f"{len(table)} rows, {failed} failing; a worker was killed after {marks['killed'][0]} runs.")
    print(f"results.csv is {'the same' if here == there else 'NOT the same'} here and on the cluster.")
    print("| peak memory, MB | 100 runs | 1,000 runs |\n|---|---|---|")
    memory = list(zip((*small, *marks["early"][1:]), (*large, *late), strict=True))
    for name, (few, many) in zip(
        ("the command", "a local worker", "the scheduler", "a Dask worker"), memory, strict=True
    ):
        print(f"| {name} | {few:.0f} | {many:.0f} |")
    return here == there and len(table) == 1000 and all(many < FLAT * few for few, many in memory)


def trials(count: int) -> list[Trial]:
    return [Trial(number, {"seed": number}) for number in range(count)]


def rate(pool: Pool, runs: int) -> float:
    began = time.perf_counter()
    assert all(result.row.passed for result in pool.run(trials(runs)))
    return runs / (time.perf_counter() - began)


def drive_alone(seed: int) -> bool:
    return run_scenario(load_scenario("gap_laps", seed=seed)).passed


def bare_rate(processes: Executor, runs: int) -> float:
    began = time.perf_counter()
    assert all(processes.map(drive_alone, range(runs)))
    return runs / (time.perf_counter() - began)


def scaling(folder: FilePath) -> bool:
    """Once the workers have started. One and two take turns, so that other load on the machine meets both."""
    plan = make_plan("gap_laps")
    print("| runs a second | one worker | two | ratio | of each turn |\n|---|---|---|---|---|")

    def compare(name: str, measure: Callable[[Any, int], float], one: object, two: object) -> bool:
        measure(one, 1), measure(two, 6)
        turns = [(measure(one, 10), measure(two, 20)) for _ in range(3)]
        alone, both = map(statistics.median, zip(*turns, strict=True))
        each = ", ".join(f"{fast / slow:.2f}" for slow, fast in turns)
        print(f"| {name} | {alone:.2f} | {both:.2f} | {both / alone:.2f} | {each} |", flush=True)
        return both / alone >= SPEED_UP

    with ProcessPoolExecutor(1) as one, ProcessPoolExecutor(2) as two:  # what the machine allows
        compare("bare processes, no sweep", bare_rate, one, two)
    log = folder / "workers.log"
    with closing(LocalPool(plan, 1, log)) as one, closing(LocalPool(plan, 2, log)) as two:
        met = compare("local", rate, one, two)
    with (
        cluster(1) as small,
        cluster(2) as large,
        closing(ClusterPool(plan, small.address)) as one,
        closing(ClusterPool(plan, large.address)) as two,
    ):
        return compare("Dask", rate, one, two) and met


def costs(folder: FilePath) -> bool:
    """Processor time, which other load on the machine hardly changes."""
    print("| processor time a run | ms |\n|---|---|")
    for name in (folder / "follower.yaml", "gap_laps", "demo", "road_pass"):
        with closing(LocalPool(make_plan(name), 1, folder / "workers.log")) as pool:
            _, *warm = (result.row for result in pool.run(trials(3)))
        simulated, seconds = warm[0].metrics["time"], statistics.fmean(row.seconds for row in warm)
        print(f"| `{FilePath(name).stem}`, {simulated:.0f} s simulated | {1000 * seconds:.0f} |")
    plan, runs = make_plan(folder / "follower.yaml", sets=["time_limit=0.05"]), 300
    with cluster(1) as dask, closing(ClusterPool(plan, dask.address)) as pool:
        list(pool.run(trials(10)))
        processes = [psutil.Process(pid) for pid in (os.getpid(), dask.scheduler.pid, dask.workers[0].pid)]
        before = [sum(process.cpu_times()[:2]) for process in processes]
        running = sum(result.row.seconds for result in pool.run(trials(runs)))
        spent = [sum(process.cpu_times()[:2]) - then for process, then in zip(processes, before, strict=True)]
    for name, seconds in zip(("the command", "the scheduler"), spent, strict=False):
        print(f"| {name} | {1000 * seconds / runs:.1f} |")
    print(f"| a Dask worker, beside the run | {1000 * (spent[2] - running) / runs:.1f} |")
    return True


def search(folder: FilePath) -> bool:
    sweep(folder, "search", "--falsify", *(word for each in RANGES for word in ("--vary", each)))
    journal = [json.loads(line) for line in (folder / "search/runs.jsonl").read_text().splitlines()]
    first = min((row["number"] for row in journal if row["failures"]), default=None)
    if first is None:
        print(f"No failure in {len(journal)} runs.")
        return False
    alone = start(folder, "autonomy", "run", "search/failure.yaml").wait()
    shrinking = sum(row["shrinking"] for row in journal)
    print(f"Found in {first + 1} runs, shrunk in {shrinking} more. By itself it exits with {alone}:")
    print((folder / "search/failure.yaml").read_text())
    return alone == 1


def main() -> None:
    parts = {"rows": rows, "scaling": scaling, "costs": costs, "search": search}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in parts:
        parser.add_argument(f"--{name}", action="store_true", help="this part; without any, all")
    chosen = [name for name, wanted in vars(parser.parse_args()).items() if wanted]
    with tempfile.TemporaryDirectory() as name:
        FilePath(name, "follower.yaml").write_text(yaml_text(FOLLOWER))
        met = [parts[part](FilePath(name)) for part in chosen or parts]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
