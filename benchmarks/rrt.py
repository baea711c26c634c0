"""RRT* beside OMPL's on the same grids: `python benchmarks/rrt.py TRACKS_FOLDER` (OMPL: `pip install ompl`).

Each problem is a stretch of a track with three discs on it, inflated by 0.25 m. Both planners minimise length alone.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path as FilePath

import numpy as np

from autonomy.core.arrays import Array
from autonomy.formats.map_server import read_map
from autonomy.formats.waypoints import read_path
from autonomy.planning.clearance import Clearance
from autonomy.planning.rrt_star import FreeRegion, Growth, grow

NODES, STEP, STRETCH, INFLATION, DISC = 6000, 100.0, 15.0, 0.25, 0.15


def problems(folder: FilePath, count: int) -> Iterator[tuple[Array, Array, Array]]:
    for file in sorted(folder.glob("*_centerline.csv")):
        grid, line = read_map(file.with_name(file.name.replace("_centerline.csv", ".yaml"))), read_path(file)
        for begin in np.linspace(0, line.length, count, endpoint=False):
            route = line.points_at(begin + np.linspace(0, STRETCH, 30))
            field = Clearance.around(grid, route, 1.5)
            free = (field.metres > INFLATION) & np.isinf(field.distance_to(route[[8, 15, 22]], INFLATION + DISC))
            yield free, *field.to_cells(route[[0, -1]])


def length(points: Array | None) -> float:
    return np.inf if points is None else float(np.hypot(*np.diff(points, axis=0).T).sum())


def ours(free: Array, start: Array, goal: Array, seed: int) -> tuple[float, float, int]:
    began = time.process_time()
    tree = grow(FreeRegion(free, start), start, goal, Growth(NODES, STEP), np.random.default_rng(seed))
    return time.process_time() - began, length(tree.path), len(tree.points)


def theirs(free: Array, start: Array, goal: Array, seconds: float) -> float:
    from ompl import base, geometric, util

    util.setLogLevel(util.LOG_NONE)
    space, bounds = base.RealVectorStateSpace(2), base.RealVectorBounds(2)
    for axis, size in enumerate(free.shape[::-1]):
        bounds.setLow(axis, 0)
        bounds.setHigh(axis, size - 1e-6)
    space.setBounds(bounds)
    setup, rows = geometric.SimpleSetup(space), free.tolist()
    setup.setStateValidityChecker(lambda state: rows[int(state[1])][int(state[0])])
    setup.getSpaceInformation().setStateValidityCheckingResolution(1 / space.getMaximumExtent())
    ends = space.allocState(), space.allocState()
    for state, point in zip(ends, (start, goal), strict=True):
        state[0], state[1] = map(float, point)
    setup.setStartAndGoalStates(*ends)
    setup.setPlanner(geometric.RRTstar(setup.getSpaceInformation()))
    setup.setup()
    deadline = time.process_time() + seconds
    while time.process_time() < deadline:  # it resumes, and so gets its processor time on a busy machine too
        setup.solve(deadline - time.process_time())
    return setup.getSolutionPath().length() if setup.haveExactSolutionPath() else np.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tracks", type=FilePath, help="holds NAME.yaml and NAME_centerline.csv")
    parser.add_argument("--problems", type=int, default=10, help="a track")
    arguments = parser.parse_args()
    cases = list(problems(arguments.tracks, arguments.problems))
    ours(*cases[0], 0)
    seconds, lengths, nodes = np.array([ours(*case, seed) for seed, case in enumerate(cases)]).T
    print(f"{len(cases)} problems, {np.isfinite(lengths).sum()} solved, at least {nodes.min():.0f} nodes")
    print(f"median {1e3 * np.median(seconds):.1f} ms, longest {1e3 * seconds.max():.1f} ms")
    for factor in (1, 10):
        others = np.array([theirs(*case, factor * budget) for case, budget in zip(cases, seconds, strict=True)])
        ratios = (lengths / others)[np.isfinite(others)]
        print(f"OMPL in {factor} times our time: {len(ratios)} solved; ours shorter in {(ratios <= 1).sum()}", end="")
        print(f", length ratio {ratios.mean():.3f} on average and {ratios.max():.3f} at most" if len(ratios) else "")


if __name__ == "__main__":
    main()
