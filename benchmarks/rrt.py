"""RRT* beside OMPL's on the same grids: `python benchmarks/rrt.py TRACKS_FOLDER` (OMPL: `pip install ompl`).

Each problem is a stretch of a track with three discs on it, inflated by 0.25 m. Both planners minimise length alone,
and all times are processor times. OMPL asks a Python function whether a state is free, so its times are also given
with the cost of those calls taken off.
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path as FilePath
from typing import Any, NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.formats.map_server import read_map
from autonomy.formats.waypoints import read_path
from autonomy.planning.clearance import Clearance
from autonomy.planning.free_region import FreeRegion
from autonomy.planning.rrt_star import Growth, SearchTree, grow

NODES, STEP, STRETCH, INFLATION, DISC = 6000, 100.0, 15.0, 0.25, 0.15
LADDER = [100 * 2**n for n in range(9)]  # sizes of tree, tried until one is good enough
EXCESSES = (0.05, 0.02, 0.01, 0.005)  # over the length that the largest tree gives
PATIENCE = 2.0  # s that OMPL gets to reach a length


class Problem(NamedTuple):
    free: Array
    start: Array
    goal: Array


class Result(NamedTuple):
    seconds: float
    length: float
    work: int  # our nodes, or OMPL's calls to Python


def problems(folder: FilePath, count: int) -> Iterator[Problem]:
    for file in sorted(folder.glob("*_centerline.csv")):
        grid, line = read_map(file.with_name(file.name.replace("_centerline.csv", ".yaml"))), read_path(file)
        for begin in np.linspace(0, line.length, count, endpoint=False):
            route = line.points_at(begin + np.linspace(0, STRETCH, 30))
            field = Clearance.around(grid, route, 1.5)
            free = (field.metres > INFLATION) & np.isinf(field.distance_to(route[[8, 15, 22]], INFLATION + DISC))
            yield Problem(free, *field.to_cells(route[[0, -1]]))


def length_of(tree: SearchTree) -> float:
    return np.inf if tree.goal < 0 else float(tree.costs[tree.goal])


def ours(problem: Problem, seed: int, nodes: int = NODES) -> Result:
    (free, start, goal), began = problem, time.process_time()
    tree = grow(FreeRegion(free, start), start, goal, Growth(nodes, STEP), np.random.default_rng(seed))
    return Result(time.process_time() - began, length_of(tree), len(tree.points))


def our_time_to(problem: Problem, seed: int, length: float) -> float:
    """A tree's size is fixed beforehand, so the smaller trees that fell short are counted too."""
    (free, start, goal), random, began = problem, np.random.default_rng(seed), time.process_time()
    region = FreeRegion(free, start)
    for nodes in LADDER:
        if length_of(grow(region, start, goal, Growth(nodes, STEP), random)) <= length:
            return time.process_time() - began
    return np.inf


class Ompl:
    def __init__(self, problem: Problem) -> None:
        from ompl import base, geometric, util

        util.setLogLevel(util.LOG_NONE)
        space, bounds = base.RealVectorStateSpace(2), base.RealVectorBounds(2)
        for axis, size in enumerate(problem.free.shape[::-1]):
            bounds.setLow(axis, 0)
            bounds.setHigh(axis, size - 1e-6)
        space.setBounds(bounds)
        self.setup, self.rows, self.calls = geometric.SimpleSetup(space), problem.free.tolist(), [0]
        rows, calls = self.rows, self.calls

        def is_free(state: Any) -> bool:
            calls[0] += 1
            return rows[int(state[1])][int(state[0])]

        self.setup.setStateValidityChecker(is_free)
        self.information = self.setup.getSpaceInformation()
        self.information.setStateValidityCheckingResolution(1 / space.getMaximumExtent())
        self.ends = space.allocState(), space.allocState()
        for state, point in zip(self.ends, problem[1:], strict=True):
            state[0], state[1] = map(float, point)
        self.setup.setStartAndGoalStates(*self.ends)
        self.objective = base.PathLengthOptimizationObjective(self.information)
        self.setup.setOptimizationObjective(self.objective)
        self.setup.setPlanner(geometric.RRTstar(self.information))
        self.setup.setup()

    def solve(self, seconds: float, enough: float = 0.0) -> Result:
        from ompl import base

        self.objective.setCostThreshold(base.Cost(enough))
        began, length = time.process_time(), np.inf
        while (left := began + seconds - time.process_time()) > 0 and length > enough:
            self.setup.solve(left)  # it resumes, and so gets its processor time on a busy machine too
            length = self.setup.getSolutionPath().length() if self.setup.haveExactSolutionPath() else np.inf
        return Result(time.process_time() - began, length, self.calls[0])


def seconds_a_call(problem: Problem) -> float:
    """Of OMPL's call to Python, from checking a long motion over open ground again and again."""
    ompl, began = Ompl(problem._replace(free=np.ones_like(problem.free))), time.process_time()
    for _ in range(1000):
        ompl.information.checkMotion(*ompl.ends)
    return (time.process_time() - began) / ompl.calls[0]


def in_equal_time(cases: list[Problem]) -> None:
    seconds, lengths, nodes = np.array([ours(case, seed) for seed, case in enumerate(cases)]).T
    print(f"{len(cases)} problems, {np.isfinite(lengths).sum()} solved, at least {nodes.min():.0f} nodes")
    print(f"median {1e3 * np.median(seconds):.1f} ms, longest {1e3 * seconds.max():.1f} ms")
    for factor in (1, 10):
        others = np.array([Ompl(case).solve(factor * s).length for case, s in zip(cases, seconds, strict=True)])
        ratios = (lengths / others)[np.isfinite(others)]
        print(f"OMPL in {factor} times our time: {len(ratios)} solved; ours shorter in {(ratios <= 1).sum()}", end="")
        print(f", length ratio {ratios.mean():.3f} on average and {ratios.max():.3f} at most" if len(ratios) else "")


def to_equal_length(cases: list[Problem]) -> None:
    best = [ours(case, len(cases) + seed, LADDER[-1]).length for seed, case in enumerate(cases)]
    solvable = [(case, length) for case, length in zip(cases, best, strict=True) if np.isfinite(length)]
    call = seconds_a_call(cases[0])
    print(f"one call from OMPL to Python takes {1e6 * call:.2f} µs; medians:")
    for excess in EXCESSES:
        goals = [(case, (1 + excess) * length) for case, length in solvable]
        mine = np.array([our_time_to(case, seed, goal) for seed, (case, goal) in enumerate(goals)])
        seconds, lengths, calls = np.array([Ompl(case).solve(PATIENCE, goal) for case, goal in goals]).T
        net, reached = seconds - call * calls, sum(lengths <= [goal for _, goal in goals])
        share = np.median(1 - net / seconds)
        print(
            f"to within {excess:.1%}: ours {1e3 * np.median(mine):.1f} ms ({np.isfinite(mine).sum()} reached), "
            f"OMPL {1e3 * np.median(seconds):.1f} ms ({reached} reached), {share:.0%} in Python; "
            f"ours {np.median(seconds / mine):.1f} times faster, {np.median(net / mine):.1f} without those calls"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tracks", type=FilePath, help="holds NAME.yaml and NAME_centerline.csv")
    parser.add_argument("--problems", type=int, default=10, help="a track")
    arguments = parser.parse_args()
    if not (cases := list(problems(arguments.tracks, arguments.problems))):
        parser.error(f"there is no NAME_centerline.csv in {arguments.tracks}")
    ours(cases[0], 0)
    in_equal_time(cases)
    to_equal_length(cases)


if __name__ == "__main__":
    main()
