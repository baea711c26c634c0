import math
from itertools import pairwise

import numpy as np
import pytest
import scipy
from hypothesis import given
from hypothesis import strategies as st

from autonomy.planning.free_region import FreeRegion
from autonomy.planning.rrt_star import Growth, grow, in_sight

START, GOAL = np.array((5.5, 10.5)), np.array((95.5, 10.5))


def walled(gap=slice(40, 50)):
    free = np.ones((60, 100), bool)
    free[:, 50] = False
    free[gap, 50] = True
    return free


def length(points):
    return sum(math.dist(*pair) for pair in pairwise(points))


def touches_only(free, start, end):
    columns, rows = np.linspace(start, end, 3000).astype(int).T
    return free[rows, columns].all()


@given(st.integers(0, 10_000))
def test_a_sight_line_is_blocked_by_any_cell_that_it_touches(seed):
    random = np.random.default_rng(seed)
    free = random.random((12, 12)) > 0.06
    start, end = random.uniform(0, 12, (2, 2))
    region = FreeRegion(free, start)
    assert in_sight(region.room, *start, *end) == touches_only(region.mask, start, end)


@given(st.integers(0, 10_000))
def test_the_region_and_its_room_are_those_that_scipy_finds(seed):
    random = np.random.default_rng(seed)
    free = random.random(random.integers(1, 20, 2)) > random.uniform(0, 0.4)
    row, column = random.integers(0, free.shape)
    region, labels = FreeRegion(free, np.array((column, row)) + 0.5), scipy.ndimage.label(free)[0]
    assert (region.mask == (labels == labels[row, column]) & free).all()
    assert (region.room == scipy.ndimage.distance_transform_cdt(np.pad(region.mask, 1))[1:-1, 1:-1]).all()
    assert not FreeRegion(free, np.array((-0.5, row))).mask.any()


def test_even_a_small_tree_gives_a_path_with_no_corner_left_to_cut():
    region = FreeRegion(walled(), START)
    for seed in range(20):
        path = grow(region, START, GOAL, Growth(150, 200), np.random.default_rng(seed)).path
        assert not any(in_sight(region.room, *one, *other) for one, other in zip(path, path[2:], strict=False))


@pytest.mark.parametrize("seed", range(3))
def test_rrt_star_comes_within_a_percent_of_the_shortest_way_and_plain_rrt_does_not(seed):
    region, shortest = FreeRegion(walled(), START), length([START, (50, 40), (51, 40), GOAL])
    best, first = (
        grow(region, START, GOAL, Growth(3000, 20, rewire=r), np.random.default_rng(seed)) for r in (True, False)
    )
    assert shortest <= length(best.path) < 1.01 * shortest < length(first.path)
    assert all(touches_only(walled(), *pair) for path in (best.path, first.path) for pair in pairwise(path))


def test_every_cost_is_that_of_the_way_from_the_root_after_all_the_rewiring():
    tree = grow(FreeRegion(walled(), START), START, GOAL, Growth(800, 10, bend_cost=5), np.random.default_rng(1), 0.5)
    for node in range(1, len(tree.points), 13):
        chain = [node]
        while chain[-1]:
            chain.append(tree.parents[chain[-1]])
        steps = np.diff(tree.points[chain[::-1]], axis=0)
        turns = np.diff(np.arctan2(steps[:, 1], steps[:, 0]), prepend=0.5)
        assert tree.costs[node] == pytest.approx(np.hypot(*steps.T).sum() + 5 * np.sum(2 - 2 * np.cos(turns)))


def test_there_is_no_path_through_a_wall_one_cell_thick():
    assert (
        grow(FreeRegion(walled(slice(0)), START), START, GOAL, Growth(500, 20), np.random.default_rng(0)).path is None
    )


def test_a_warm_start_solves_with_too_few_nodes_to_search():
    region, warm = (
        FreeRegion(walled(slice(44, 46)), START),
        np.array([(20, 22), (35, 34), (45, 45), (56, 45), (70, 32), (84, 20), GOAL]),
    )
    cold, warmed = (grow(region, START, GOAL, Growth(9, 20), np.random.default_rng(0), warm=w) for w in (None, warm))
    assert cold.path is None and warmed.path is not None
