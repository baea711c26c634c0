"""`learn_and_race` on a folder of tracks (see laps.py): its four laps, and how true its map is (see mapping.py).

python benchmarks/learning.py TRACKS [--vehicle f1tenth_vesc] [--starts 3]
"""

import argparse
import sys
from pathlib import Path as FilePath

import numpy as np
from laps import LINE_SUFFIX, lap_scenario, starts_on, tracks_in
from mapping import aligned_walls, share_near, wall_faces

from autonomy import Pose, load_scenario
from autonomy.core.grid import Grid
from autonomy.formats.map_server import read_map
from autonomy.scenario.run import Run

LAPS = 4
UNDER_WAY = 2.0  # s after the start, from which the car should not stop
COLUMNS = ("finished", *(f"lap {n + 1}, s" for n in range(LAPS)), "slowest, m/s", "wall cells within 0.1 m, worst %")


def true_share(built: Grid, walls: Grid, start: Pose) -> float:
    """The built map begins at the car's start, which the alignment is given as its first guess."""
    faces = start.to_local(wall_faces(walls, start))
    return share_near(aligned_walls(built, faces)[1], faces)


def learn(track: str, start: Pose, seed: int, options: argparse.Namespace) -> tuple[float, ...] | None:
    written = lap_scenario(options.folder, track, start, "learn_and_race", options.vehicle)
    del written["until"]
    scenario, speeds = load_scenario({**written, "time_limit": 180 * LAPS}, (), seed), []
    with Run(scenario, out := options.out / f"{track}-{seed}") as run:
        while not run.finished:
            speeds.append(run.simulator.state.speed)
            run.step()
        report = run.finish()
        laps = report.metrics.lap_times
        if report.outcome != "success" or len(laps) != LAPS:
            print(f"{track}, seed {seed}: {report.ending} after {report.metrics.time:.2f} s", file=sys.stderr)
            return None
        share = true_share(read_map(out / "map.yaml"), run.simulator.world.walls, start)
    times = np.linspace(0.0, report.metrics.time, len(speeds))
    return *laps, np.array(speeds)[(times > UNDER_WAY) & (times < sum(laps) - UNDER_WAY)].min(), share


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=FilePath, metavar="TRACKS")
    parser.add_argument("--vehicle", default="f1tenth")
    parser.add_argument("--tracks", nargs="+", metavar="NAME", help="default: all in the folder")
    parser.add_argument("--starts", type=int, default=3)
    parser.add_argument("--seed", type=int, default=0, help="draws the starts and the noise")
    parser.add_argument("--out", type=FilePath, default="runs/learning", metavar="DIR", help="for the runs' folders")
    options, all_finished = parser.parse_args(), True
    print(f"| {options.vehicle} | {' | '.join(COLUMNS)} |\n|{'---|' * (len(COLUMNS) + 1)}")
    for track in options.tracks or tracks_in(options.folder):
        starts = starts_on(options.folder / f"{track}{LINE_SUFFIX}", options.starts, options.seed)
        runs = (learn(track, start, options.seed + number, options) for number, start in enumerate(starts))
        done = np.array([run for run in runs if run])
        all_finished &= len(done) == len(starts)
        figures = [*done[:, :LAPS].mean(axis=0), *done[:, LAPS:].min(axis=0)] if len(done) else []
        print(f"| {track} | {len(done)}/{len(starts)} | {' | '.join(f'{each:.1f}' for each in figures)} |", flush=True)
    return int(not all_finished)


if __name__ == "__main__":
    sys.exit(main())
