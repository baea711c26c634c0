"""The reactive trees on a folder of tracks driven backwards, with a disc near the centre line every 12 m.

python benchmarks/reactive.py TRACKS [--vehicle f1tenth] [--starts 3]
"""

import argparse
import math
from pathlib import Path as FilePath

import numpy as np
from laps import LINE_SUFFIX, lap_scenario, tracks_in

from autonomy import Pose, load_scenario
from autonomy.formats.waypoints import read_path
from autonomy.scenario.run import Run

SPACING = 12.0  # m
TIME_LIMIT = 120.0  # s


def lap_backwards(folder: FilePath, track: str, tree: str, vehicle: str, seed: int) -> float | str:
    """The lap time, or why there is none."""
    line, random = read_path(folder / f"{track}{LINE_SUFFIX}", closed=True), np.random.default_rng(seed)
    s = first = random.uniform(0, line.length)
    written = lap_scenario(folder, track, line.pose_at(s).compose(Pose(yaw=math.pi)), tree, vehicle)
    written["world"]["obstacles"] = [
        {"at": list(line.pose_at(s - apart, random.uniform(-0.4, 0.4))[:2]), "radius": random.uniform(0.1, 0.2)}
        for apart in np.arange(SPACING / 2, line.length - SPACING / 4, SPACING)
    ]
    del written["until"], written["world"]["path"], written["world"]["closed"]
    with Run(load_scenario(written | {"time_limit": TIME_LIMIT}, seed=seed), None) as run:
        while not run.finished:
            run.step()
            s = line.match(run.simulator.state.x, run.simulator.state.y, s, SPACING / 4).s
            if first - s >= line.length:
                return run.simulator.time
        return "collision" if run.simulator.collision else "unfinished"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=FilePath, metavar="TRACKS")
    parser.add_argument("--vehicle", default="f1tenth")
    parser.add_argument("--starts", type=int, default=3)
    options = parser.parse_args()
    print("| tree | track | finished | collisions | mean lap, s |\n|---|---|---|---|---|")
    for tree in ("follow_gap", "wall_follow"):
        for track in tracks_in(options.folder):
            laps = [lap_backwards(options.folder, track, tree, options.vehicle, seed) for seed in range(options.starts)]
            times = [lap for lap in laps if not isinstance(lap, str)]
            mean = f"{np.mean(times):.1f}" if times else "-"
            print(f"| {tree} | {track} | {len(times)}/{len(laps)} | {laps.count('collision')} | {mean} |", flush=True)


if __name__ == "__main__":
    main()
