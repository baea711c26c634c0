"""Laps with discs that the map does not show: `python benchmarks/obstacles.py TRACKS [--tree rrt_laps]`.

Each lap starts as in `laps.py`, and has a disc of 0.15 to 0.2 m every 5 to 20 m, up to 0.3 m off the centre line.
"""

import argparse
import sys
from pathlib import Path as FilePath

import numpy as np
from laps import LINE_SUFFIX, finished, lap_scenario, starts_on, tracks_in

from autonomy import load_scenario, run_scenario
from autonomy.formats.waypoints import read_path


def discs(first: float, length: float, random: np.random.Generator) -> list[dict[str, float]]:
    along = np.cumsum(random.uniform(5, 20, int(length / 5)))
    return [
        {"s": float((first + s) % length), "offset": random.uniform(-0.3, 0.3), "radius": random.uniform(0.15, 0.2)}
        for s in along[along < length - 3]
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=FilePath, metavar="TRACKS")
    parser.add_argument("--tree", default="rrt_laps")
    parser.add_argument("--vehicle", default="f1tenth")
    parser.add_argument("--starts", type=int, default=3)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    options = parser.parse_args()
    print("| track | finished | mean lap, s | least clearance, m | interventions |\n|---|---|---|---|---|")
    for track in tracks_in(options.folder):
        file, reports = options.folder / f"{track}{LINE_SUFFIX}", []
        line = read_path(file, closed=True)
        for seed, start in enumerate(starts_on(file, options.starts, 0)):
            scenario = lap_scenario(options.folder, track, start, options.tree, options.vehicle)
            first = line.match(start.x, start.y).s
            scenario["world"]["obstacles"] = discs(first, line.length, np.random.default_rng(seed))
            scenario["time_limit"] = line.length / 2
            reports.append(run_scenario(load_scenario(scenario, options.set, seed)))
            if not finished(last := reports[-1]):
                print(f"{track}, start {seed}: {last.ending}; {last.last_stop}", file=sys.stderr)
        laps = [report.metrics.lap_times[0] for report in reports if finished(report)]
        clearance = min(report.metrics.clearance for report in reports)
        interventions = sum(report.metrics.guard_interventions for report in reports)
        print(
            f"| {track} | {len(laps)}/{len(reports)} | {np.mean(laps):.1f} | {clearance:.2f} | {interventions} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
