"""How fast the simulator runs a scenario, and how much memory the process takes.

The real-time factor is simulated time over this process's CPU time, from the first tick to the last, with no files
written. It is the median of the repeats.

    python benchmarks/speed.py --track TRACKS/aut.yaml
"""

import argparse
import resource
import statistics
import sys
import time
from pathlib import Path as FilePath

from laps import LINE_SUFFIX, lap_scenario, starts_on

from autonomy import load_scenario
from autonomy.formats.bundled import locate
from autonomy.scenario.loader import Scenario
from autonomy.scenario.run import Run


def realtime_factor(scenario: Scenario) -> float:
    with Run(scenario) as run:
        began = time.process_time()
        while not run.finished:
            run.step()
        if run.stage.outcome != "time_limit":
            sys.exit(f"The run ended early: {run.finish().ending}.")
        return run.simulator.time / (time.process_time() - began)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    bundled = locate("scenario", "demo").parent / "maps" / "circuit.yaml"
    parser.add_argument("--track", type=FilePath, default=bundled, help=f"NAME.yaml, beside NAME{LINE_SUFFIX}")
    parser.add_argument("--tree", default="follow_gap")
    parser.add_argument("--vehicle", default="f1tenth")
    parser.add_argument("--seconds", type=float, default=120, help="of simulated time, each repeat")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    folder, track = options.track.parent, options.track.stem
    (start,) = starts_on(folder / f"{track}{LINE_SUFFIX}", 1, 0)
    written = lap_scenario(folder, track, start, options.tree, options.vehicle)
    scenario = load_scenario({**written, "until": {}, "time_limit": options.seconds})
    factor = statistics.median(realtime_factor(scenario) for _ in range(options.repeats))
    print(
        f"{options.tree} on {options.vehicle}, {track}: {factor:.0f} times real time, {peak_megabytes():.0f} MB at most"
    )


if __name__ == "__main__":
    main()
