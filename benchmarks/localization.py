"""How well and how quickly `localize` keeps the pose on a folder of tracks (see laps.py), with and without a guess.

python benchmarks/localization.py TRACKS [--vehicle f1tenth_vesc] [--no-start] [--set inputs.speed=8]
"""

import argparse
import time
from pathlib import Path as FilePath
from typing import NamedTuple

import numpy as np
from laps import LINE_SUFFIX, lap_scenario, starts_on, tracks_in

from autonomy import Pose, load_scenario
from autonomy.core.observation import Observation
from autonomy.core.vehicle import Vehicle
from autonomy.formats.map_server import read_map
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.localization.localizer import Localizer, Tuning
from autonomy.localization.search import Atlas
from autonomy.scenario.run import Run

COLUMNS = ("finished", "mean error, m", "worst, m", "longest wait, s", "longest crawl, m", "update, ms", "p99, ms")


class Lap(NamedTuple):
    finished: bool
    errors: list[float]
    waited: float
    crawled: float
    updates: list[float]


def update_times(observations: list[Observation], vehicle: Vehicle, atlas: Atlas, start: Pose) -> list[float]:
    """The filter's own processor time for each observation of a lap, ms."""
    reckoning, times = DeadReckoning(vehicle), []
    localizer = Localizer(reckoning, Tuning(), np.random.default_rng(0), atlas=atlas)
    localizer.guess(start, 0.0)
    for observation in observations:
        began = time.thread_time()
        reckoning.update(observation.odometry)
        localizer.update(observation.scan)
        localizer.pose_at(observation.time)
        times.append(1000 * (time.thread_time() - began))
    return times


def drive(track: str, start: Pose, seed: int, atlas: Atlas, options: argparse.Namespace) -> Lap:
    written = lap_scenario(options.folder, track, start, options.tree, options.vehicle)
    if options.no_start:
        del written["inputs"]["start"]
    errors, observations, waited, crawled = [], [], 0.0, 0.0
    with Run(load_scenario(written, options.set, seed)) as run:
        while not run.finished:
            truth, tick = run.simulator.state, run.step()
            observations.append(tick.observation)
            if not errors:
                waited, crawled = tick.observation.time, truth.rolled
            if tick.pose:
                errors.append(tick.pose.distance_to(truth.pose))
        metrics, vehicle = run.finish().metrics, run.scenario.vehicle
    finished = metrics.laps > 0 and not metrics.collisions
    return Lap(finished, errors, waited, crawled, update_times(observations, vehicle, atlas, start))


def figures(laps: list[Lap]) -> list[str]:
    errors, updates = np.concatenate([lap.errors for lap in laps]), np.concatenate([lap.updates for lap in laps])
    return [
        f"{sum(lap.finished for lap in laps)}/{len(laps)}",
        f"{errors.mean():.3f}",
        f"{errors.max():.3f}",
        f"{max(lap.waited for lap in laps):.1f}",
        f"{max(lap.crawled for lap in laps):.1f}",
        f"{updates.mean():.2f}",
        f"{np.percentile(updates, 99):.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=FilePath, metavar="TRACKS")
    parser.add_argument("--tree", default="follow_path")
    parser.add_argument("--vehicle", default="f1tenth")
    parser.add_argument("--tracks", nargs="+", metavar="NAME", help="default: all in the folder")
    parser.add_argument("--starts", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0, help="draws the starts and the noise")
    parser.add_argument("--no-start", action="store_true", help="give the tree no guess of where it starts")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="as for `autonomy run`")
    options = parser.parse_args()
    print(f"| {options.vehicle} | {' | '.join(COLUMNS)} |\n|{'---|' * (len(COLUMNS) + 1)}")
    for track in options.tracks or tracks_in(options.folder):
        atlas = Atlas.of(read_map(options.folder / f"{track}.yaml"))
        starts = starts_on(options.folder / f"{track}{LINE_SUFFIX}", options.starts, options.seed)
        laps = [drive(track, start, options.seed + number, atlas, options) for number, start in enumerate(starts)]
        print(f"| {track} | {' | '.join(figures(laps))} |", flush=True)


if __name__ == "__main__":
    main()
