"""Simulated hours of each bundled tree that runs without end: memory, late ticks, and whether it still drives.

    python benchmarks/endurance.py [TREE ...] [--hours 10]

Each tree has a process of its own, and nothing is recorded. A tick is late if it takes the ticking thread more
processor time than the vehicle's period, so that other work on the machine does not count.
"""

import argparse
import gc
import multiprocessing
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import psutil

from autonomy import load_scenario
from autonomy.core.kernel import loaded_kernels
from autonomy.scenario.run import Run

PEOPLE = [{"s": s, "offset": offset, "radius": 0.4} for s, offset in ((60, -0.3), (205, 0.2), (213, -0.6))]
SCENARIOS: dict[str, dict[str, Any]] = {
    "follow_gap": {"extends": "gap_laps"},
    "wall_follow": {"extends": "wall_laps"},
    "follow_path": {"extends": "demo"},
    "race": {"extends": "race", "world": {"obstacles": [{"s": 45, "offset": -0.3, "radius": 0.15}]}},
    "rrt_laps": {"extends": "obstacle_laps"},
    "road": {"extends": "road_pass", "world": {"obstacles": PEOPLE}},
    "shuttle": {"extends": "shuttle", "inputs": {"mode": "metro"}, "events": []},
    "bezier_road": {"extends": "bezier_laps"},
}
COLUMNS = (
    "hours | km in the first and last tenth | collisions | MB after the first and last tenth | late ticks"
    " | longest tick, ms | longest collection, ms | kernels loaded late"
)
PARTS = 10


class Collections:
    """The longest pause of the garbage collector, in processor time."""

    def __init__(self) -> None:
        self.longest = self._began = 0.0
        gc.callbacks.append(self._note)

    def _note(self, phase: str, _: object) -> None:
        if phase == "start":
            self._began = time.thread_time()
        else:
            self.longest = max(self.longest, time.thread_time() - self._began)


def own_megabytes(pid: int | None = None) -> float:
    """Without the pages of libraries. Linux drops those as it likes, which would hide a leak."""
    memory = psutil.Process(pid).memory_info()
    return (memory.rss - getattr(memory, "shared", 0)) / 1e6


def endure(tree: str, hours: float) -> tuple[str, bool]:
    scenario = load_scenario({**SCENARIOS[tree], "until": None, "expect": None, "time_limit": 3600 * hours})
    late, longest, distances, memory = 0, 0.0, [0.0], []
    with Run(scenario) as run:
        stage, kernels, collections = run.stage, loaded_kernels(), Collections()
        while not run.finished:
            while not run.finished and run.simulator.time < 3600 * hours * len(distances) / PARTS:
                observation, began = stage.observe(), time.thread_time()
                tick = run.runtime.tick(observation)
                seconds = time.thread_time() - began
                late, longest = late + (seconds > scenario.vehicle.period), max(longest, seconds)
                stage.step(tick.command, tick)
            distances.append(stage.meter.distance / 1e3)
            memory.append(own_megabytes())
            print(f"{tree}: {run.simulator.time / 3600:.1f} h, {memory[-1]:.1f} MB, {late} late", file=sys.stderr)
        kernels, report = loaded_kernels() - kernels, run.finish()
    if report.outcome != "time_limit" or kernels:
        print(report.explanation, *kernels, sep="\n", file=sys.stderr)
    cells = (
        f"`{tree}` | {report.metrics.time / 3600:.1f} | {distances[1]:.1f}, {distances[-1] - distances[-2]:.1f}",
        f"{report.metrics.collisions} | {memory[0]:.0f}, {memory[-1]:.0f} | {late} of {tick.index + 1:,}",
        f"{1e3 * longest:.1f} | {1e3 * collections.longest:.1f} | {len(kernels)}",
    )
    return f"| {' | '.join(cells)} |", report.outcome == "time_limit"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("trees", nargs="*", metavar="TREE", default=list(SCENARIOS), help=", ".join(SCENARIOS))
    parser.add_argument("--hours", type=float, default=10)
    options, lasted = parser.parse_args(), []
    print(f"| tree | {COLUMNS} |\n{'|---' * (COLUMNS.count('|') + 2)}|")
    for tree in options.trees:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            row, whole = process.submit(endure, tree, options.hours).result()
        lasted.append(whole)
        print(row, flush=True)
    return int(not all(lasted))


if __name__ == "__main__":
    sys.exit(main())
