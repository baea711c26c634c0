"""The dynamic grid on the shuttle's simulated flat lidars: a walker's velocity, an update's time, and who it slows for.

python benchmarks/dynamic_grid.py [--runs 40] [--only velocity|time|risk]
"""

import argparse
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from autonomy import load_scenario
from autonomy.engine.registry import Registry
from autonomy.perception.dynamic_grid import DynamicGrid, Tuning, updated
from autonomy.perception.movers import movers_in
from autonomy.scenario.run import Run

CRUISE = 3.4
WALLS = [{"at": [30, side * 14], "size": [80, 0.3]} for side in (-1, 1)]
TREE = ["localize", "dynamic_grid", {"slow_for_risk": {"path": "$path"}}, {"follow_path": {"path": "$path"}}]


def drive(
    obstacles: list[dict[str, Any]], seconds: float, seed: int, registry: Registry, nodes: list[Any] = TREE
) -> Run:
    tree = {"inputs": {"path": {"type": "path"}}, "root": {"reactive_sequence": nodes}}
    written = {"vehicle": "ez10", "tree": tree, "inputs": {"path": [[0, 0], [60, 0], [120, 0]]}, "time_limit": seconds}
    return Run(load_scenario({**written, "world": {"obstacles": [*obstacles, *WALLS]}}, seed=seed, plugins=registry))


def velocity_errors(runs: int, registry: Registry) -> Iterator[float]:
    """A walker turns up 5 to 20 m from the moving shuttle, in any direction, and is judged a second later."""
    for seed in range(runs):
        random = np.random.default_rng(seed)
        at = np.array((random.uniform(3, 18), random.choice((-1, 1)) * random.uniform(4, 10)))
        course = random.uniform(0, math.tau)
        velocity = random.uniform(0.8, 2.0) * np.array((math.cos(course), math.sin(course)))
        walker = {"at": at.tolist(), "velocity": velocity.tolist(), "radius": 0.25, "from": 1}
        with drive([walker], 2.05, seed, registry) as run:
            while not run.finished:
                run.step()
            found = run.runtime.blackboard.get("movers").samples.mean(axis=1)
        near = found[np.hypot(*(found[:, :2] - at - velocity).T) < 1]
        yield float(np.hypot(*(near[0, 2:] - velocity))) if len(near) else math.inf


def update_times(walkers: int, registry: Registry) -> list[float]:
    """Milliseconds of processor time for 60 × 60 m at 0.2 m, with finding the things in it."""
    random, tuning, times = np.random.default_rng(0), Tuning(), []
    places = random.uniform((-20, 5), (25, 11), (walkers, 2)) * np.c_[np.ones(walkers), random.choice((-1, 1), walkers)]
    crowd = [{"at": at, "velocity": [random.choice((-1.4, 1.4)), 0], "radius": 0.25} for at in places.tolist()]
    grid = DynamicGrid.blank(tuning)
    with drive(crowd, 5, 0, registry, [TREE[0], TREE[-1]]) as run:
        while not run.finished:
            pose = run.simulator.state.pose
            scans, began = [(scan, pose) for scan in run.step().observation.scans], time.thread_time()
            movers_in(grid := updated(grid, scans, tuning, len(times)))
            times.append(1e3 * (time.thread_time() - began))
    return times[5:]


def passing(walker: dict[str, Any], seed: int, registry: Registry) -> tuple[float, float, float, int]:
    """The lowest speed once it was at its cruise speed, the gap when it began to slow, the clearance, guard's stops."""
    lowest, gap = CRUISE, math.nan
    with drive([{**walker, "radius": 0.25}], 16, seed, registry) as run:
        while not run.finished:
            run.step()
            state = run.simulator.state
            if run.simulator.time > 4.5:
                lowest = min(lowest, state.speed)
                gap = walker["at"][0] - state.x - 2 if math.isnan(gap) and state.speed < CRUISE - 0.2 else gap
        found = run.finish().metrics
    return lowest, gap, found.clearance, found.guard_interventions


def walkers(kind: str, seed: int) -> dict[str, Any]:
    """One who would meet the shuttle 30 m on, or one who walks 2.5 to 4 m from its centre line."""
    random = np.random.default_rng(seed)
    side, pace = float(random.choice((-1, 1))), random.uniform(0.9, 1.6)
    if kind == "crossing":
        return {"at": [30, side * pace * 7.3], "velocity": [0, -side * pace], "from": 3}
    way = float(random.choice((-1, 1)))
    return {"at": [28 - 10 * way, side * random.uniform(2.5, 4)], "velocity": [way * pace, 0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--runs", type=int, default=40)
    parser.add_argument("--only", choices=("velocity", "time", "risk"))
    options, registry = parser.parse_args(), Registry()
    if options.only in (None, "velocity"):
        errors = np.array(list(velocity_errors(options.runs, registry)))
        print(f"velocity error after 1 s: mean {errors.mean():.2f}, worst {errors.max():.2f} m/s;", end=" ")
        print(f"{np.count_nonzero(errors <= 0.3)} of {len(errors)} within 0.3 m/s", flush=True)
    for count in (1, 40) if options.only in (None, "time") else ():
        median, worst = np.percentile(update_times(count, registry), (50, 100))
        print(f"update with {count} walkers: median {median:.1f}, worst {worst:.1f} ms", flush=True)
    for kind in ("crossing", "alongside") if options.only in (None, "risk") else ():
        found = np.array([passing(walkers(kind, seed), seed, registry) for seed in range(max(options.runs // 4, 1))])
        for name, values in zip(("lowest speed", "gap when it slows", "clearance", "guard"), found.T, strict=True):
            print(f"{kind}, {len(values)} runs, {name}: {values.min():.2f} to {values.max():.2f}", flush=True)


if __name__ == "__main__":
    main()
