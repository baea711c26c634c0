"""What the viewer costs: on the ticking thread, for each answer to a page, and when scrubbing a long recording.

    python benchmarks/viewer.py SCENARIO [--minutes 60]

Times are processor time. The long recording repeats the scenario's ticks, in the temporary folder.
"""

import argparse
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from recording import simulate

from autonomy.scenario.loader import load_scenario
from autonomy.scenario.run import Run
from autonomy.viewer.bench import Bench
from autonomy.viewer.opening import opened
from autonomy.viewer.questions import Questions
from autonomy.viewer.requests import answer


def milliseconds(function: Callable[..., object], *arguments: object) -> float:
    began = time.thread_time()
    function(*arguments)
    return (time.thread_time() - began) * 1e3


def report(what: str, costs: list[float]) -> None:
    print(f"{what}: median {np.median(costs):.3f} ms, p99 {np.percentile(costs, 99):.3f} ms")


def live(name: str) -> None:
    with Run(load_scenario(name)) as run:
        bench = Bench()
        (history,), _ = bench.watch_vehicle(run.runtime.tree, run.scenario.vehicle, teleop=False)
        page, observing, frames = Questions(bench, may_act=False), [], []
        while not run.finished:
            observing.append(milliseconds(history.observe, run.step()))
            frames.append(milliseconds(answer, page.frame, {}))
    report("on the ticking thread, a tick", observing)
    report("a live frame", frames)


def scrubbing(file: Path) -> None:
    with opened(str(file), "", (), ()) as bench:
        page = Questions(bench, may_act=False)
        count = page.frame()["state"]["count"]
        places = random.Random(0).sample(range(count), 200)
        report(f"a jump to any of {count} ticks", [milliseconds(answer, page.frame, {"at": at}) for at in places])
        report("the whole timeline", [milliseconds(answer, page.timeline, {"buckets": 600}) for _ in range(20)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenario")
    parser.add_argument("--minutes", type=float, default=60)
    given = parser.parse_args()
    live(given.scenario)
    with tempfile.TemporaryDirectory() as folder:
        simulate(given.scenario, Path(folder, "short.mcap"), Path(folder, "long.mcap"), given.minutes)
        scrubbing(Path(folder, "long.mcap"))
