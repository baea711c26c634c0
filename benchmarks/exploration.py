"""Exploring random rooms, by default and by the nearest frontier; and the time that the grid A* takes.

    python benchmarks/exploration.py rooms [--seeds 100] [--keep FILE]
    python benchmarks/exploration.py astar

With `--keep`, each run is added to that file as it ends, and those that are in it already are not run again.
"""

import argparse
import json
import time
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from autonomy import load_scenario, run_scenario
from autonomy.engine.registry import Registry
from autonomy.planning.astar import cheapest_way

ROOM = {"size": [20, 20], "obstacles": 30, "max_size": 3}
ENOUGH = 0.99


def rooms(seeds: int, keep: FilePath | None) -> None:
    registry = Registry()
    kept = [json.loads(line) for line in keep.read_text().splitlines()] if keep and keep.exists() else []
    runs = {(run["seed"], run["nearest"]): run for run in kept}
    for seed in range(seeds):
        for nearest in (False, True):
            if (seed, nearest) not in runs:
                runs[seed, nearest] = run = _explore(seed, nearest, registry)
                print(run, flush=True)
                if keep:
                    with keep.open("a") as file:
                        print(json.dumps(run), file=file)
    distances = []
    for nearest, name in ((False, "default"), (True, "nearest")):
        each = {key: np.array([runs[seed, nearest][key] for seed in range(seeds)]) for key in runs[0, nearest]}
        distances.append(each["distance"])
        print(
            f"{name}: {np.sum(each['outcome'] == 'success')} of {seeds} ended by themselves, "
            f"{np.sum(each['explored'] >= ENOUGH)} with {ENOUGH:.0%}, "
            f"{np.sum(each['outcome'] == 'collision')} collided; "
            f"explored {each['explored'].mean():.2%}, least {each['explored'].min():.2%}; "
            f"{each['distance'].mean():.1f} m in {each['time'].mean():.0f} s, longest {each['time'].max():.0f} s; "
            f"{each['guard'].mean():.1f} guard interventions"
        )
    default, other = distances
    error = np.std(default - other) / np.sqrt(seeds) / other.mean()
    print(
        f"the default drives {1 - default.sum() / other.sum():.1%} less far (standard error {error:.1%}), "
        f"and less in {np.sum(default < other)} rooms"
    )


def _explore(seed: int, nearest: bool, registry: Registry) -> dict[str, Any]:
    written = {"vehicle": "explorer", "tree": "explore", "inputs": {"nearest": nearest}, "world": {"random": ROOM}}
    report = run_scenario(load_scenario({**written, "time_limit": 600}, seed=seed, plugins=registry))
    metrics = report.metrics
    return {
        "seed": seed,
        "nearest": nearest,
        "outcome": report.outcome,
        "explored": metrics.explored,
        "distance": metrics.distance,
        "time": metrics.time,
        "guard": metrics.guard_interventions,
    }


def astar(grids: int = 10, size: int = 2000) -> None:
    """Corner to corner, in CPU time. Boxes are 1,500 of 5 to 60 cells a side, and block about 30 % of the grid."""
    cheapest_way(np.ones((1, 2)), (0, 0), (0, 1))
    times: dict[tuple[str, bool], list[float]] = {}
    for seed in range(grids):
        random, boxes = np.random.default_rng(seed), np.ones((size, size), bool)
        for row, column, height, width in random.integers((0, 0, 5, 5), (size, size, 60, 60), (1500, 4)):
            boxes[row : row + height, column : column + width] = False
        cases = {"boxes": boxes, "a quarter of the cells, singly": random.random((size, size)) > 0.25}
        if seed < 2:
            cases["boxes, and a wall before the goal"] = boxes & (np.arange(size) != size - 90)
        for name, free in cases.items():
            free[:80, :80] = free[-80:, -80:] = True
            began = time.process_time()
            way = cheapest_way(free, (0, 0), (size - 1, size - 1))
            times.setdefault((name, way is not None), []).append(1e3 * (time.process_time() - began))
    for (name, found), each in times.items():
        way_or_none = "a way" if found else "no way"
        print(f"{name}: {way_or_none} in {len(each)} grids, median {np.median(each):.0f} ms, most {max(each):.0f} ms")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=("rooms", "astar"))
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--keep", type=FilePath)
    given = parser.parse_args()
    if given.what == "astar":
        astar()
    else:
        rooms(given.seeds, given.keep)


if __name__ == "__main__":
    main()
