"""What recording costs: time a tick, bytes a minute, and opening an hour's file, whole and cut.

    python benchmarks/recording.py SCENARIO... [--minutes 60]

The long file repeats the first scenario's ticks. It is written to the temporary folder and then deleted. Linux only.
"""

import argparse
import multiprocessing
import os
import random
import re
import tempfile
import time
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path
from typing import Any


def simulate(name: str, file: Path, long_file: Path | None, minutes: float) -> None:
    import numpy as np

    from autonomy.recording.recorder import Recorder
    from autonomy.scenario.loader import load_scenario
    from autonomy.scenario.run import Run

    seen, costs = [], []
    with Run(load_scenario(name)) as run:
        recorder = Recorder(file, run.runtime, files=run.files, world=run.stage.scenery(), truth=run.stage.truth)
        elsewhere = time.process_time() - time.thread_time()
        while not run.finished:
            tick = run.runtime.tick(run.stage.observe())
            began = time.thread_time()
            recorder.observe(tick)
            costs.append(time.thread_time() - began)
            seen.append((tick, run.stage.truth()))
            run.stage.step(tick.command, tick)
        recorder.close()
        writer = (time.process_time() - time.thread_time() - elsewhere) / len(costs)
        period = run.scenario.vehicle.period
        print(
            f"{Path(name).stem}: {len(costs)} ticks; on the tick's thread {np.mean(costs) * 1e3:.3f} ms a tick "
            f"(p99 {np.percentile(costs, 99) * 1e3:.3f}), on others {writer * 1e3:.3f}; "
            f"{file.stat().st_size / 1e6 / (len(costs) * period / 60):.1f} MB a minute"
        )
        if long_file:
            truth: dict[str, Any] = {}
            recorder = Recorder(long_file, run.runtime, files=run.files, world=run.stage.scenery(), truth=lambda: truth)
            for index, (tick, then) in enumerate(islice(cycle(seen), round(minutes * 60 / period))):
                truth = then
                observation = replace(tick.observation, time=index * period)
                recorder.observe(replace(tick, index=index, observation=observation))
            recorder.close()


def open_afresh(file: Path, label: str) -> None:
    """In a process that has imported nothing yet."""
    began = time.process_time()
    from autonomy.recording.reader import Recording

    with Recording(file) as recording:
        recording.setup.load_tree()
        recording.timeline()
        recording.tick(len(recording) - 1)
        opened = time.process_time()
        for position in random.Random(0).sample(range(len(recording)), 200):
            recording.tick(position)
            recording.blackboard(position)
        jump = (time.process_time() - opened) / 200
    peak = int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    print(
        f"{label}: {len(recording)} ticks, {file.stat().st_size / 1e6:.0f} MB; opens in {opened - began:.2f} s "
        f"within {peak / 1e3:.0f} MB; a jump takes {jump * 1e3:.1f} ms"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenarios", nargs="+")
    parser.add_argument("--minutes", type=float, default=60, help="of the long file; 0 for none")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        long_file = Path(folder, "long.mcap")
        for number, name in enumerate(arguments.scenarios):
            wanted = long_file if number == 0 and arguments.minutes else None
            simulate(name, Path(folder, "run.mcap"), wanted, arguments.minutes)
        for label, share in (("whole", 1.0), ("cut", 0.999)) if arguments.minutes else ():
            os.truncate(long_file, int(long_file.stat().st_size * share))
            process = multiprocessing.get_context("spawn").Process(target=open_afresh, args=(long_file, label))
            process.start()
            process.join()


if __name__ == "__main__":
    main()
