import math
from itertools import pairwise

import numpy as np
import pytest
import scipy

from autonomy.planning.astar import cheapest_way, corners_of, costs_from


def step_cost(costs, here, there):
    """None for a step that is not allowed."""
    (row, column), (r, c) = here, there
    diagonal = row != r and column != c
    if max(abs(r - row), abs(c - column)) != 1 or not costs[r, c]:
        return None
    return None if diagonal and not (costs[row, c] and costs[r, column]) else costs[r, c] * math.sqrt(1 + diagonal)


def dijkstra(costs, goal):
    graph = np.zeros((costs.size, costs.size))
    cells = list(np.ndindex(costs.shape))
    for i, here in enumerate(cells):
        for j in range(max(i - costs.shape[1] - 1, 0), min(i + costs.shape[1] + 2, costs.size)):
            graph[i, j] = step_cost(costs, here, cells[j]) or 0
    return scipy.sparse.csgraph.dijkstra(graph, indices=0)[cells.index(goal)]


@pytest.mark.parametrize("seed", range(12))
def test_it_finds_a_way_whenever_dijkstra_does_within_its_greed_of_the_cheapest(seed):
    costs = np.random.default_rng(seed).choice([0, 1, 1, 1, 4], (14, 19))
    best = dijkstra(costs, (13, 18))
    for greed in (1.0, 1.25):
        way = cheapest_way(costs, (0, 0), (13, 18), greed)
        assert (way is None) == math.isinf(best)
        if way is not None:
            assert way[[0, -1]].tolist() == [[0, 0], [13, 18]]
            spent = sum(step_cost(costs, *pair) for pair in pairwise(way))
            assert best - 1e-3 <= spent <= greed * best + 1e-3


def test_a_search_with_a_wide_front_still_finds_the_only_door():
    free = np.ones((600, 600), bool)
    free[500, 1:] = False
    assert [500, 0] in cheapest_way(free, (250, 400), (599, 599), 1.0).tolist()


def test_the_ends_may_be_one_cell_and_must_be_on_the_grid():
    assert cheapest_way(np.ones((3, 3)), (1, 1), (1, 1)).tolist() == [[1, 1]]
    assert cheapest_way(np.ones((3, 3)), (-1, 1), (1, 1)) is None
    assert cheapest_way(np.ones((3, 3)), (1, 1), (1, 3)) is None


@pytest.mark.parametrize("seed", range(3))
def test_the_costs_from_a_cell_are_dijkstras(seed):
    costs = np.random.default_rng(seed).choice([0, 1, 1, 1, 4], (8, 9))
    assert costs_from(costs, (0, 0))[7] == pytest.approx([dijkstra(costs, (7, column)) for column in range(9)])


def test_a_way_keeps_only_the_corners_that_a_wall_forces():
    free = np.ones((40, 60), bool)
    assert corners_of(free, cheapest_way(free, (0, 0), (17, 59))).tolist() == [[0, 0], [17, 59]]
    free[:30, 30] = False
    corners = corners_of(free, cheapest_way(free, (0, 0), (17, 59)))
    assert len(corners) <= 4 and np.interp(30, corners[:, 1], corners[:, 0]) >= 29.5
