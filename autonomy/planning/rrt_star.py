"""RRT and RRT* on a mask of free cells (Karaman and Frazzoli, 2011).

Everything is in cells: x is the column and y the row, and cell (0, 0) spans 0 to 1 in both. The cost of a path is
its length, weighted by the cells under its nodes, plus a cost for each bend.
"""

import math
from dataclasses import dataclass

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel
from autonomy.planning.free_region import FreeRegion

_ATTEMPTS_PER_NODE = 6  # bounds the work where few samples can be reached
_PATH_BIAS = 0.2  # the share of samples beside the best path so far, where they can shorten it

# The columns of a node's numbers, and of its links.
_X, _Y, _COST, _UX, _UY, _WEIGHT, _ROOM = range(7)
_PARENT, _CHILD, _SIBLING, _NEXT_IN_BUCKET = range(4)


@dataclass(frozen=True)
class Growth:
    nodes: int
    step: float  # the longest edge
    bend_cost: float = 0.0  # of a turn of about one radian; it grows with the square
    rewire: bool = True  # without it, plain RRT, which ends at its first solution
    goal_bias: float = 0.1  # the share of samples at the goal until it is reached
    relaxed_goal_bias: float = 0.01  # and near it afterwards


@dataclass(frozen=True, eq=False)
class SearchTree:
    points: Array
    parents: Array  # -1 at the root
    costs: Array
    goal: int  # -1 if it was not reached

    @property
    def path(self) -> Array | None:
        if self.goal < 0:
            return None
        chain = [self.goal]
        while chain[-1]:
            chain.append(self.parents[chain[-1]])
        return self.points[chain[::-1]]


def grow(
    region: FreeRegion,
    start: Array,
    goal: Array,
    growth: Growth,
    random: np.random.Generator,
    heading: float | None = None,
    warm: Array | None = None,
) -> SearchTree:
    """Grow a tree from `start`. The points of `warm`, such as the last path, are offered to it before any sample."""
    ends = np.array((start, goal), dtype=np.float64)
    if not region.holds(ends).all():
        return SearchTree(ends[:1], np.array([-1]), np.zeros(1), -1)
    warm = np.empty((0, 2)) if warm is None else np.array(warm[region.holds(warm)], dtype=np.float64)
    nodes, links = np.zeros((growth.nodes, 7)), np.full((growth.nodes, 4), -1, np.int32)
    nodes[0, [_X, _Y]] = ends[0]
    if heading is not None:
        nodes[0, [_UX, _UY]] = math.cos(heading), math.sin(heading)
    dice = random.random((_ATTEMPTS_PER_NODE * growth.nodes, 4), dtype=np.float32)
    numbers = map(float, (growth.step, growth.bend_cost, growth.goal_bias, growth.relaxed_goal_bias))
    count, reached = _grow(
        nodes, links, region.room, region.weights, region.cells, ends[1], warm, dice, growth.rewire, *numbers
    )
    return SearchTree(nodes[:count, [_X, _Y]], links[:count, _PARENT], nodes[:count, _COST], reached)


@kernel
def _grow(
    nodes: Array,
    links: Array,
    room: Array,
    weights: Array,
    cells: Array,
    goal: Array,
    warm: Array,
    dice: Array,
    rewire: bool,
    step: float,
    bend: float,
    bias: float,
    relaxed_bias: float,
) -> tuple[int, int]:
    height, width = room.shape
    gamma = 2 * math.sqrt(1.5 * len(cells) / math.pi)  # the least that keeps RRT* asymptotically optimal
    size = max(min(step, gamma * math.sqrt(math.log(len(nodes)) / len(nodes))), 1.0)
    buckets = np.full((int(height / size) + 1, int(width / size) + 1), -1, np.int32)
    near, lengths = np.empty(len(nodes), np.int32), np.empty(len(nodes))
    pioneers, stack = np.zeros(len(nodes), np.int32), np.empty(len(nodes), np.int32)  # the first node of each bucket
    _place(nodes, links, buckets, size, room, weights, 0, nodes[0, _X], nodes[0, _Y])
    count, settled, reached = 1, 1, -1
    for attempt in range(-len(warm), len(dice)):
        if count == len(nodes) or (reached >= 0 and not rewire):
            break
        if attempt < 0:
            x, y = warm[attempt, 0], warm[attempt, 1]
        elif reached < 0 and dice[attempt, 0] < bias:
            x, y = goal[0], goal[1]
        elif reached >= 0 and dice[attempt, 0] < relaxed_bias + _PATH_BIAS:
            centre = reached if dice[attempt, 0] < relaxed_bias else _ancestor(links, reached, dice[attempt, 1])
            x = nodes[centre, _X] + (2 * dice[attempt, 2] - 1) * size / 2
            y = nodes[centre, _Y] + (2 * dice[attempt, 3] - 1) * size / 2
        else:
            row, column = divmod(cells[int(np.float64(dice[attempt, 1]) * len(cells))], width)
            x, y = column + np.float64(dice[attempt, 2]), row + np.float64(dice[attempt, 3])
        if not (0 <= x < width and 0 <= y < height):
            continue

        radius = min(step, gamma * math.sqrt(math.log(count + 1) / (count + 1)))
        found = _gather(nodes, links, buckets, size, x, y, radius, near, lengths)
        if found == 0:
            nearest, distance = _nearest(nodes, pioneers[:settled], x, y)
            if distance > radius:
                share = 0.999 * radius / distance
                x, y = x + (1 - share) * (nodes[nearest, _X] - x), y + (1 - share) * (nodes[nearest, _Y] - y)
            if not in_sight(room, nodes[nearest, _X], nodes[nearest, _Y], x, y):
                continue
            found = _gather(nodes, links, buckets, size, x, y, radius, near, lengths)
        if room[int(y), int(x)] == 0:
            continue

        nodes[count, _X], nodes[count, _Y] = x, y
        nodes[count, _WEIGHT], nodes[count, _ROOM] = weights[int(y), int(x)], room[int(y), int(x)] - 1
        parent = _choose_parent(nodes, room, count, near[:found], lengths, bend, rewire)
        if parent < 0:
            continue
        if rewire:
            parent = _skip_parent(nodes, links, room, count, parent, step, bend)
        if _place(nodes, links, buckets, size, room, weights, count, x, y):
            pioneers[settled], settled = count, settled + 1
        _attach(nodes, links, stack, count, parent, bend)
        if rewire:
            for i in range(found):
                other, length = near[i], lengths[i]
                if nodes[count, _COST] + length < nodes[other, _COST] and length > 0:
                    cheaper = _cost_through(nodes, count, other, length, bend) < nodes[other, _COST]
                    if cheaper and _joins(nodes, room, count, other, length):
                        _attach(nodes, links, stack, other, count, bend)
        if x == goal[0] and y == goal[1]:
            reached = count
        count += 1
    if rewire and reached >= 0:
        _pull_taut(nodes, links, room, stack, reached, step, bend)
    return count, reached


@kernel
def _pull_taut(nodes: Array, links: Array, room: Array, stack: Array, node: int, step: float, bend: float) -> None:
    """Let each node of the path to `node` skip the ancestors that it can, which a small tree has had no time to do."""
    while node > 0:
        parent = links[node, _PARENT]
        upper = _skip_parent(nodes, links, room, node, parent, step, bend)
        if upper == parent:
            node = parent
        else:
            _attach(nodes, links, stack, node, upper, bend)


@kernel
def _ancestor(links: Array, node: int, share: float) -> int:
    """The node that lies `share` of the way from `node` to the root."""
    depth, upper = 0, node
    while upper > 0:
        depth, upper = depth + 1, links[upper, _PARENT]
    for _ in range(int(share * depth)):
        node = links[node, _PARENT]
    return node


@kernel
def _place(
    nodes: Array, links: Array, buckets: Array, size: float, room: Array, weights: Array, node: int, x: float, y: float
) -> bool:
    """Put a node in its bucket, and say whether it is the first there."""
    nodes[node, _WEIGHT], nodes[node, _ROOM] = weights[int(y), int(x)], room[int(y), int(x)] - 1
    row, column = int(y / size), int(x / size)
    links[node, _NEXT_IN_BUCKET], buckets[row, column] = buckets[row, column], node
    return links[node, _NEXT_IN_BUCKET] < 0


@kernel
def _gather(
    nodes: Array, links: Array, buckets: Array, size: float, x: float, y: float, radius: float, near: Array, far: Array
) -> int:
    found = 0
    for row in range(max(int((y - radius) / size), 0), min(int((y + radius) / size) + 1, buckets.shape[0])):
        for column in range(max(int((x - radius) / size), 0), min(int((x + radius) / size) + 1, buckets.shape[1])):
            node = buckets[row, column]
            while node >= 0:
                square = (nodes[node, _X] - x) ** 2 + (nodes[node, _Y] - y) ** 2
                near[found], far[found] = node, square
                found += square <= radius * radius
                node = links[node, _NEXT_IN_BUCKET]
    for i in range(found):
        far[i] = math.sqrt(far[i])
    return found


@kernel
def _nearest(nodes: Array, among: Array, x: float, y: float) -> tuple[int, float]:
    best, least = 0, math.inf
    for node in among:
        square = (nodes[node, _X] - x) ** 2 + (nodes[node, _Y] - y) ** 2
        if square < least:
            best, least = node, square
    return best, math.sqrt(least)


@kernel
def _choose_parent(nodes: Array, room: Array, node: int, near: Array, lengths: Array, bend: float, best: bool) -> int:
    """The neighbour in sight that is cheapest to come through, or for plain RRT the nearest."""
    parent, least = -1, math.inf
    for i in range(len(near)):
        other, length = near[i], lengths[i]
        if length < 1e-9:
            return -1
        if best and nodes[other, _COST] + length >= least:
            continue
        cost = _cost_through(nodes, other, node, length, bend) if best else length
        if cost < least and _joins(nodes, room, other, node, length):
            parent, least = other, cost
    return parent


@kernel
def _skip_parent(nodes: Array, links: Array, room: Array, node: int, parent: int, step: float, bend: float) -> int:
    """The parent's own parent, if that is cheaper and in sight. It straightens paths beyond the search radius."""
    upper = links[parent, _PARENT]
    if upper < 0:
        return parent
    near = math.hypot(nodes[node, _X] - nodes[parent, _X], nodes[node, _Y] - nodes[parent, _Y])
    far = math.hypot(nodes[node, _X] - nodes[upper, _X], nodes[node, _Y] - nodes[upper, _Y])
    cheaper = _cost_through(nodes, upper, node, far, bend) < _cost_through(nodes, parent, node, near, bend)
    return upper if 0 < far <= step and cheaper and _joins(nodes, room, upper, node, far) else parent


@kernel
def _cost_through(nodes: Array, parent: int, node: int, length: float, bend: float) -> float:
    ux, uy = nodes[parent, _UX], nodes[parent, _UY]
    cosine = (ux * (nodes[node, _X] - nodes[parent, _X]) + uy * (nodes[node, _Y] - nodes[parent, _Y])) / length
    turn = 2 * (1 - cosine) if ux != 0 or uy != 0 else 0.0
    return nodes[parent, _COST] + length * (nodes[parent, _WEIGHT] + nodes[node, _WEIGHT]) / 2 + bend * turn


@kernel
def _attach(nodes: Array, links: Array, stack: Array, node: int, parent: int, bend: float) -> None:
    """Make `node` a child of `parent`, and carry the new cost down to all that hangs from it."""
    old = links[node, _PARENT]
    if old >= 0:
        if links[old, _CHILD] == node:
            links[old, _CHILD] = links[node, _SIBLING]
        else:
            elder = links[old, _CHILD]
            while links[elder, _SIBLING] != node:
                elder = links[elder, _SIBLING]
            links[elder, _SIBLING] = links[node, _SIBLING]
    links[node, _PARENT], links[node, _SIBLING], links[parent, _CHILD] = parent, links[parent, _CHILD], node
    stack[0], depth = node, 1
    while depth:
        depth -= 1
        lower = stack[depth]
        upper = links[lower, _PARENT]
        dx, dy = nodes[lower, _X] - nodes[upper, _X], nodes[lower, _Y] - nodes[upper, _Y]
        length = math.sqrt(dx * dx + dy * dy)
        nodes[lower, _COST] = _cost_through(nodes, upper, lower, length, bend)
        nodes[lower, _UX], nodes[lower, _UY] = dx / length, dy / length
        child = links[lower, _CHILD]
        while child >= 0:
            stack[depth] = child
            depth += 1
            child = links[child, _SIBLING]


@kernel
def _joins(nodes: Array, room: Array, a: int, b: int, length: float) -> bool:
    if length < nodes[a, _ROOM] + nodes[b, _ROOM]:
        return True
    return in_sight(room, nodes[a, _X], nodes[a, _Y], nodes[b, _X], nodes[b, _Y])


@kernel
def in_sight(room: Array, x0: float, y0: float, x1: float, y1: float) -> bool:
    """Whether every cell that the segment touches is free (Amanatides and Woo, 1987). Its ends must be on the grid."""
    column, row, last_column, last_row = int(x0), int(y0), int(x1), int(y1)
    across, up = 1 / abs(x1 - x0), 1 / abs(y1 - y0)
    to_column = across * (column + 1 - x0 if x1 > x0 else x0 - column)
    to_row = up * (row + 1 - y0 if y1 > y0 else y0 - row)
    while room[row, column] > 0:
        if column != last_column and (row == last_row or to_column < to_row):
            column, to_column = column + (1 if x1 > x0 else -1), to_column + across
        elif row != last_row:
            row, to_row = row + (1 if y1 > y0 else -1), to_row + up
        else:
            return True
    return False
