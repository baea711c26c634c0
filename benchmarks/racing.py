"""Racing beyond the plain laps of laps.py: planning time, laps on any map, and laps through traffic.

Each argument is a map_server map of a closed track. Starts are drawn on the centre line that is found on it. Times of
planning and of ticks are processor times, so that other work on the machine does not count.

    python benchmarks/racing.py MAP... [--vehicle f1tenth_vesc] [--traffic 4] [--no-start]
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from autonomy import InputError
from autonomy.core.path import Path
from autonomy.formats.map_server import read_map
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.formats.waypoints import write_path
from autonomy.planning.circuit import NoCircuit
from autonomy.planning.grip import Grip
from autonomy.planning.raceline import lap_time, plan_race, warm_up
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.report import Report
from autonomy.scenario.run import Run

FIRST_GAP = 8.0  # m from the start to the first obstacle
SPEEDS = (0.0, 1.5, 2.5)  # of an obstacle, m/s
OFFSET = 0.35  # the most that an obstacle is from the centre line, m
RADIUS = 0.2
COLUMNS = ("planning, s", "planned lap, s", "finished", "mean first lap, s", "least clearance, m", "tick p99, ms")


def traffic(centre: Path, s: float, count: int, random: np.random.Generator) -> list[dict[str, float]]:
    """Evenly spread, and at one speed so that they stay so."""
    speed = float(random.choice(SPEEDS))
    places = s + np.linspace(FIRST_GAP, centre.length - FIRST_GAP, count, endpoint=False)
    return [
        {"s": float(place % centre.length), "offset": random.uniform(-OFFSET, OFFSET), "speed": speed, "radius": RADIUS}
        for place in places
    ]


def scenario(track: FilePath, centre: Path, line: FilePath, number: int, options: argparse.Namespace) -> dict[str, Any]:
    random = np.random.default_rng([options.seed, number])
    s = random.uniform(0, centre.length)
    start = list(centre.pose_at(s))
    world = {"map": str(track), "path": str(line), "start": start}
    return {
        "vehicle": options.vehicle,
        "tree": "race",
        "inputs": {"map": str(track), "start": None if options.no_start else start},
        "world": {**world, "obstacles": traffic(centre, s, options.traffic, random)},
        "until": {"laps": 1},
        "time_limit": 30 + centre.length / 2,
        "seed": options.seed + number,
    }


def timed_run(written: dict[str, Any], ticks: list[float]) -> Report:
    with Run(load_scenario(written)) as run:
        while not run.finished:
            observation = run.stage.observe(())
            began = time.thread_time()
            tick = run.runtime.tick(observation)
            ticks.append(time.thread_time() - began)
            run.stage.step(tick.command, tick)
        return run.finish()


def figures(track: FilePath, options: argparse.Namespace, folder: FilePath) -> tuple[list[str], bool]:
    vehicle, grid = load_vehicle(options.vehicle), read_map(track)
    warm_up(vehicle, Grip.of(vehicle))
    began = time.process_time()
    plan = plan_race(grid, vehicle, Grip.of(vehicle))
    planning = time.process_time() - began
    write_path(plan.centre, line := folder / "centre.csv")
    ticks: list[float] = []
    done = []
    for number in range(options.starts):
        report = timed_run(scenario(track, plan.centre, line, number, options), ticks)
        if report.outcome == "until":
            done.append(report.metrics)
        else:
            print(f"{track.stem}, start {number}: {report.ending} at {report.metrics.time:.2f} s", file=sys.stderr)
    clearances = [metrics.clearance for metrics in done if metrics.clearance is not None]
    row = [
        f"{planning:.2f}",
        f"{lap_time(plan.line):.2f}",
        f"{len(done)}/{options.starts}",
        f"{np.mean([metrics.lap_times[0] for metrics in done]):.2f}" if done else "-",
        f"{min(clearances):.2f}" if clearances else "-",
        f"{1000 * np.percentile(ticks, 99):.2f}",
    ]
    return row, len(done) == options.starts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("maps", nargs="+", type=FilePath, metavar="MAP")
    parser.add_argument("--vehicle", default="f1tenth")
    parser.add_argument("--starts", type=int, default=10)
    parser.add_argument(
        "--traffic", type=int, default=0, metavar="N", help="obstacles on the track, standing or moving"
    )
    parser.add_argument("--no-start", action="store_true", help="do not tell the car where it is")
    parser.add_argument("--seed", type=int, default=0, help="draws the starts, the traffic and the noise")
    options = parser.parse_args()
    print(f"| {options.vehicle} | {' | '.join(COLUMNS)} |\n|{'---|' * (len(COLUMNS) + 1)}")
    all_finished = True
    with tempfile.TemporaryDirectory() as folder:
        for track in options.maps:
            row, finished = figures(track.resolve(), options, FilePath(folder))
            all_finished &= finished
            print(f"| {track.stem} | {' | '.join(row)} |", flush=True)
    return int(not all_finished)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (InputError, NoCircuit) as error:
        print(error, file=sys.stderr)
        sys.exit(2)
