"""Lap times on a folder of tracks, by the rules of the F1TENTH benchmark (Evans et al., 2024).

A track is NAME.yaml, a map_server map, with NAME_centerline.csv. Each lap is from rest, on the centre line and along
it: the first from (0, 0, 0), the others from places drawn at random. A lap with a collision is not finished. A tree
is given those of `map`, `path` and `start` that it declares. Tick times are wall times.

    python benchmarks/laps.py TRACKS --tree follow_path --set inputs.speed=4
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from autonomy import InputError, Pose, load_scenario, run_scenario
from autonomy.engine.loader import read_tree
from autonomy.engine.registry import Registry
from autonomy.formats.waypoints import read_path
from autonomy.scenario.report import Report

LINE_SUFFIX = "_centerline.csv"
NEAR_THE_LINE = 0.5  # m; a track whose line passes further from (0, 0) starts at the line's first point
COLUMNS = ("finished", "mean first lap, s", "accel_p99, m/s²", "pose error, m", "interventions", "tick p99, ms")


def tracks_in(folder: FilePath) -> list[str]:
    return sorted(file.name.removesuffix(LINE_SUFFIX) for file in folder.glob(f"*{LINE_SUFFIX}"))


def starts_on(line: FilePath, count: int, seed: int) -> list[Pose]:
    path = read_path(line, closed=True)
    first = Pose() if path.match(0.0, 0.0).distance < NEAR_THE_LINE else path.pose_at(0.0)
    return [first, *map(path.pose_at, np.random.default_rng(seed).uniform(0, path.length, count - 1))]


def lap_scenario(folder: FilePath, track: str, start: Pose, tree: str, vehicle: str) -> dict[str, Any]:
    known = {"map": str(folder / f"{track}.yaml"), "path": str(folder / f"{track}{LINE_SUFFIX}"), "start": list(start)}
    inputs = {name: value for name, value in known.items() if name in read_tree(tree).get("inputs", {})}
    world = {**known, "closed": True}
    return {"vehicle": vehicle, "tree": tree, "inputs": inputs, "world": world, "until": {"laps": 1}, "time_limit": 180}


def laps_on(track: str, options: argparse.Namespace, registry: Registry) -> Iterator[Report]:
    for number, start in enumerate(starts_on(options.folder / f"{track}{LINE_SUFFIX}", options.starts, options.seed)):
        if options.only and number not in options.only:
            continue
        written = lap_scenario(options.folder, track, start, options.tree, options.vehicle)
        scenario = load_scenario(written, options.set, options.seed + number, plugins=registry)
        report = run_scenario(scenario, options.out and options.out / f"{track}-{number}")
        if not finished(report):
            stop = (
                f"; last held back at {report.last_stop.time:.2f} s: {report.last_stop.reason}"
                if report.last_stop
                else ""
            )
            print(f"{track}, start {number}: {report.ending} after {report.metrics.time:.2f} s{stop}", file=sys.stderr)
        yield report


def finished(report: Report) -> bool:
    return report.metrics.laps > 0 and not report.metrics.collisions


def figures(reports: list[Report]) -> list[str]:
    """Means over the finished laps; for acceleration and ticks, the worst of them."""
    done = [report for report in reports if finished(report)]
    errors = [report.metrics.pose_error_mean for report in done if report.metrics.pose_error_mean is not None]
    return [
        f"{len(done)}/{len(reports)}",
        f"{np.mean([report.metrics.lap_times[0] for report in done]):.2f}" if done else "-",
        f"{max(report.metrics.accel_p99 for report in done):.1f}" if done else "-",
        f"{np.mean(errors):.3f}" if errors else "-",
        f"{np.mean([report.metrics.guard_interventions for report in done]):.1f}" if done else "-",
        f"{max(report.timing.tick_p99_ms for report in done):.2f}" if done else "-",
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=FilePath, metavar="TRACKS")
    parser.add_argument("--tree", default="follow_gap")
    parser.add_argument("--vehicle", default="f1tenth")
    parser.add_argument("--tracks", nargs="+", metavar="NAME", help="default: all in the folder")
    parser.add_argument("--starts", type=int, default=10)
    parser.add_argument("--only", type=int, nargs="+", metavar="N", help="run just these of the starts, counted from 0")
    parser.add_argument("--seed", type=int, default=0, help="draws the starts and the noise")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="as for `autonomy run`")
    parser.add_argument("--plugin", action="append", default=[], metavar="FILE_OR_MODULE")
    parser.add_argument("--out", type=FilePath, metavar="DIR", help="keep each run, in DIR/TRACK-START")
    options = parser.parse_args()
    if not (tracks := options.tracks or tracks_in(options.folder)):
        parser.error(f"there is no NAME{LINE_SUFFIX} in {options.folder}")
    registry, all_finished = Registry(options.plugin), True
    print(f"| {options.tree} on {options.vehicle} | {' | '.join(COLUMNS)} |\n|{'---|' * (len(COLUMNS) + 1)}")
    for track in tracks:
        reports = list(laps_on(track, options, registry))
        all_finished &= all(map(finished, reports))
        print(f"| {track} | {' | '.join(figures(reports))} |", flush=True)
    return int(not all_finished)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
