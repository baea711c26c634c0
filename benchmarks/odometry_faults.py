"""Odometry fails at times spread round a racing lap: does the car hit anything, and how near does it come to a wall?

The scenario `race` is driven once for each vehicle, and the process is forked at each fault's time. A fault lasts until
the car could have stopped, and the run goes on until it has set off again. The scenario's other car does not react, so
meeting it while the slower of the two is counted apart. Exit 1 if there was any other collision.
"""

import argparse
import multiprocessing
import sys
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import numpy as np

from autonomy import load_scenario
from autonomy.platforms.sim.collisions import wall_gap
from autonomy.platforms.sim.faults import Fault
from autonomy.scenario.run import Run

LASTS, AFTER = 1.5, 0.6  # s
FAR = 1.0  # m from a wall
OTHER_CAR = 2.5  # m/s
FAULTS: dict[str, dict[str, Any]] = {
    "dropout": {"kind": "dropout"},
    "frozen": {"kind": "frozen", "restamp": True},
    "garbage": {"kind": "garbage", "finite": True},
    **{f"late-{seconds}": {"kind": "delay", "by": seconds} for seconds in (0.04, 0.08, 0.2)},
}


class Outcome(NamedTuple):
    at: float
    gap: float
    crashed: bool
    was_hit: bool


def suffer(run: Run, fault: Fault, answer: Connection) -> None:
    run.runtime.jobs._pool = ThreadPoolExecutor()  # threads do not survive a fork
    simulator, at, gap = run.simulator, run.simulator.time, FAR
    assert simulator.world.walls
    simulator.inject(fault)
    while simulator.time < at + LASTS + AFTER and not run.finished:
        run.step()
        gap = wall_gap(simulator.vehicle, simulator.state.pose, simulator.world.walls, gap)
    was_hit = "(car)" in (simulator.collision or "") and simulator.state.speed < OTHER_CAR
    answer.send(Outcome(at, gap, bool(simulator.collision) and not was_hit, was_hit))


def outcomes(vehicle: str, labels: list[str], times: list[float], seed: int) -> dict[str, list[Outcome]]:
    found: dict[str, list[Outcome]] = {label: [] for label in labels}
    forking, (ours, theirs) = multiprocessing.get_context("fork"), multiprocessing.Pipe()
    with Run(load_scenario({"extends": "race", "vehicle": vehicle, "seed": seed, "expect": None})) as run:
        for at in times:
            while run.simulator.time < at:
                run.step()
                if run.finished:
                    sys.exit(f"without a fault, the run of {vehicle} ended before {at:.2f} s")
            for label in labels:
                fault = Fault(**{"sensor": "odom", "for": LASTS, **FAULTS[label]})
                child = forking.Process(target=suffer, args=(run, fault, theirs))
                child.start()
                child.join()
                if child.exitcode:
                    sys.exit(child.exitcode)
                found[label].append(ours.recv())
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--vehicles", nargs="+", default=["f1tenth", "f1tenth_vesc"])
    parser.add_argument("--faults", nargs="+", choices=list(FAULTS), default=list(FAULTS))
    parser.add_argument("--times", type=int, default=24)
    parser.add_argument("--between", type=float, nargs=2, default=(1.0, 14.0), metavar="SECONDS")
    parser.add_argument("--seed", type=int, default=0)
    options, total = parser.parse_args(), 0
    times = np.linspace(*options.between, options.times).tolist()
    print(
        "| vehicle | fault | runs | crashes | hit by the car | gap to a wall, m (least, median) |\n" + "|---" * 6 + "|"
    )
    for vehicle in options.vehicles:
        for label, runs in outcomes(vehicle, options.faults, times, options.seed).items():
            crashes, gaps = [f"{run.at:.2f}" for run in runs if run.crashed], [run.gap for run in runs]
            counts = f"{len(runs)} | {len(crashes)} | {sum(run.was_hit for run in runs)}"
            print(f"| `{vehicle}` | {label} | {counts} | {min(gaps):.2f}, {np.median(gaps):.2f} |", flush=True)
            if crashes:
                print(f"It crashed after the faults at {', '.join(crashes)} s.", file=sys.stderr)
            total += len(crashes)
    sys.exit(bool(total))


if __name__ == "__main__":
    main()
