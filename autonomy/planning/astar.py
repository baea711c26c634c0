"""The cheapest way between two cells of a grid, by weighted A* (Hart, Nilsson and Raphael, 1968; Pohl, 1970).

Steps go to the eight neighbours, and never squeeze diagonally past a blocked cell.
"""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel

BLOCKED = 0
_UNSEEN, _CLOSED = 0, 16  # of a cell's mark, whose low bits are one more than the step that reached it
_ROWS, _COLUMNS = (0, 0, 1, -1, 1, 1, -1, -1), (1, -1, 0, 0, 1, -1, 1, -1)
_DIAGONAL = math.sqrt(2)
_SIMPLER = 1.03  # times the cost of a part of a way, that a straight line in its place may have


def cheapest_way(costs: Array, start: tuple[int, int], goal: tuple[int, int], greed: float = 1.25) -> Array | None:
    """The rows and columns (n, 2) from `start` to `goal`, or None if there is no way.

    `costs` says what a step of one cell's length into each cell costs, from 1 to 255, or `BLOCKED`; a mask of the
    passable cells will do. The start itself may be blocked. The way costs at most `greed` times the cheapest. With 1
    it is the cheapest, but far more of a cluttered grid is searched.
    """
    height, width = costs.shape
    if not all(0 <= row < height and 0 <= column < width for row, column in (start, goal)):
        return None
    if costs[goal[0], goal[1]] == BLOCKED:
        return None
    # numpy leaves the pages untouched that the search never comes to, which numba's own `zeros` would not.
    marks, spent = np.zeros(costs.shape, np.uint8), np.empty(costs.shape, np.float32)
    row, column, goal_row, goal_column = map(int, (*start, *goal))
    way = _search(_as_bytes(costs), marks, spent, row, column, goal_row, goal_column, float(greed))
    return way[::-1] if len(way) else None


def costs_from(costs: Array, start: tuple[int, int]) -> Array:
    """What the cheapest way from `start` to each cell costs; infinity where there is none."""
    marks, spent = np.zeros(costs.shape, np.uint8), np.full(costs.shape, np.inf, np.float32)
    _search(_as_bytes(costs), marks, spent, int(start[0]), int(start[1]), -1, -1, 0.0)
    return spent


def corners_of(costs: Array, way: Array) -> Array:
    """Those cells of `way` that remain when straight lines, at any angle, replace all that they can at little cost."""
    return way[_corners(_as_bytes(costs), np.array(way, np.int64))]


def _as_bytes(costs: Array) -> Array:
    cells = np.ascontiguousarray(costs, np.uint8).view()
    cells.flags.writeable = False  # one signature, and so one compilation
    return cells


@kernel
def _search(
    costs: Array, marks: Array, spent: Array, row: int, column: int, goal_row: int, goal_column: int, greed: float
) -> Array:
    """The way from the goal back to the start; empty if there is none."""
    height, width = costs.shape
    start = row * width + column
    keys, cells, size = np.empty(1024, np.float32), np.empty(1024, np.int64), 1
    keys[0], cells[0], spent[row, column] = 0.0, start, 0.0
    while size:
        row, column = divmod(cells[0], width)
        size -= 1
        _sink(keys, cells, size)
        if marks[row, column] & _CLOSED:
            continue
        marks[row, column] |= _CLOSED
        if row == goal_row and column == goal_column:
            return _trace_back(marks, row, column)
        if size + 8 > len(keys):
            keys, cells = np.concatenate((keys, keys)), np.concatenate((cells, cells))
        for step in range(8):
            r, c = row + _ROWS[step], column + _COLUMNS[step]
            if not (0 <= r < height and 0 <= c < width) or costs[r, c] == BLOCKED or marks[r, c] & _CLOSED:
                continue
            if step >= 4 and (costs[row, c] == BLOCKED or costs[r, column] == BLOCKED):
                continue
            cost = spent[row, column] + costs[r, c] * (_DIAGONAL if step >= 4 else 1.0)
            if marks[r, c] == _UNSEEN or cost < spent[r, c]:
                marks[r, c], spent[r, c] = step + 1, cost
                down, across = abs(goal_row - r), abs(goal_column - c)
                left = max(down, across) + (_DIAGONAL - 1) * min(down, across)
                _rise(keys, cells, size, cost + greed * left, r * width + c)
                size += 1
    return np.empty((0, 2), np.int64)


@kernel
def _rise(keys: Array, cells: Array, at: int, key: float, cell: int) -> None:
    """Add an entry to a binary heap of `at` entries."""
    while at and keys[(at - 1) // 2] > key:
        keys[at], cells[at] = keys[(at - 1) // 2], cells[(at - 1) // 2]
        at = (at - 1) // 2
    keys[at], cells[at] = key, cell


@kernel
def _sink(keys: Array, cells: Array, size: int) -> None:
    """Put the entry that lies just beyond the heap in the place of its top."""
    key, cell, at = keys[size], cells[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[at], cells[at] = keys[child], cells[child]
        at = child
    keys[at], cells[at] = key, cell


@kernel
def _trace_back(marks: Array, row: int, column: int) -> Array:
    way = [(row, column)]
    while marks[row, column] != _CLOSED:
        step = marks[row, column] - _CLOSED - 1
        row, column = row - _ROWS[step], column - _COLUMNS[step]
        way.append((row, column))
    return np.array(way)


@kernel
def _corners(costs: Array, way: Array) -> Array:
    spent = np.zeros(len(way))
    for i in range(1, len(way)):
        spent[i] = spent[i - 1] + _line_cost(costs, way[i - 1], way[i])
    kept = [0]
    while kept[-1] < len(way) - 1:
        here, there = kept[-1], len(way) - 1
        while there > here + 1 and _line_cost(costs, way[here], way[there]) > _SIMPLER * (spent[there] - spent[here]):
            there -= 1
        kept.append(there)
    return np.array(kept)


@kernel
def _line_cost(costs: Array, start: Array, end: Array) -> float:
    down, across = end[0] - start[0], end[1] - start[1]
    steps, total = max(abs(down), abs(across)), 0
    row, column = start[0], start[1]
    for step in range(1, steps + 1):
        r, c = int(start[0] + down * step / steps + 0.5), int(start[1] + across * step / steps + 0.5)
        if costs[r, c] == BLOCKED or (r != row and c != column and BLOCKED in (costs[row, c], costs[r, column])):
            return math.inf
        row, column, total = r, c, total + costs[r, c]
    return total * math.hypot(down, across) / max(steps, 1)
