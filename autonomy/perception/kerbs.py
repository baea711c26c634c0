"""Kerbs, from the points that count as ground, and their map from many frames.

A point is on a kerb's face if it lies half way up between a low level and a high one around it. A low step, as of a
dropped kerb, counts only if the stone also reflects otherwise than the road. Paint has the contrast and no step.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from autonomy.core.arrays import Array, frozen
from autonomy.core.geometry import Pose, step_lengths, wrap_angle
from autonomy.core.kerbs import KerbLine
from autonomy.core.kernel import kernel
from autonomy.perception.ground_field import SLOPE_X
from autonomy.perception.segmentation import Segmented
from autonomy.perception.squares import grouped

_AROUND = 0.6  # m; a ring that meets a kerb 12 m off runs about this far along its face
_LEAST_POINTS = 3  # on each level
_MOST_BETWEEN = 0.25  # of the points around that lie between the levels; on a bank it is a third
_THING = 0.3  # m above the ground; next to anything higher, a step is that thing's foot
_SQUARE, _RIDGE, _SPACING = 0.2, 0.22, 0.2  # m: of the votes, of their smoothing, and of a line's points
_STRAY = 0.25  # of the votes of the best place around; with fewer, noise lifted a point beside a kerb
_LINK, _SHORTEST = 1.5, 1.5  # m: the widest gap in a line, and the shortest line
_BRIDGE, _STRAIGHT = 0.4, 0.25  # m from which a link bridges a gap, and rad by which it may turn from the next

X, Y, STEP, COUNT, FRAMES = range(5)  # a square's votes are a row: the mean of the first three, and how many
NO_VOTES = frozen(np.empty((0, FRAMES + 1)))


@dataclass(frozen=True)
class Tuning:
    """As the parameters of the leaf `map_kerbs`."""

    step: float = 0.08
    faint_step: float = 0.04
    contrast: float = 1.5
    reach: float = 12.0
    frames: int = 3


def faces(seen: Segmented, tuning: Tuning) -> Array:
    """The points on kerbs, (n, 3): x and y in the vehicle's frame, and the step."""
    is_near = (np.abs(seen.points[:, :2]) < tuning.reach).all(axis=1)
    points, heights = seen.points[is_near], seen.heights[is_near]
    # A kerb beside the way tilts the ground's cells sideways, so only their slope along the way can be trusted.
    slopes = frozen(seen.ground.under(points)[:, SLOPE_X])
    return _faces(points, heights, slopes, *map(float, (tuning.reach, tuning.step, tuning.faint_step, tuning.contrast)))


def voted(votes: Array, seen: Segmented, pose: Pose, tuning: Tuning) -> Array:
    """`votes` with those of one more frame, taken at `pose` on the map."""
    found = faces(seen, tuning)
    new = _pooled(np.column_stack((pose.to_world(found[:, :2]), found[:, STEP], np.ones((len(found), 2)))))
    new[:, FRAMES] = 1
    return frozen(_pooled(np.concatenate((votes, new))))


def lines(votes: Array, tuning: Tuning) -> tuple[KerbLine, ...]:
    """The kerbs that enough frames agree on."""
    if not len(votes):
        return ()
    tree = scipy.spatial.cKDTree(votes[:, :2])
    i, j = tree.query_pairs(_RIDGE, output_type="ndarray").T
    weighted = np.column_stack((votes[:, :COUNT] * votes[:, COUNT, None], votes[:, COUNT:]))
    sums = weighted.copy()
    np.add.at(sums, i, weighted[j])
    np.add.at(sums, j, weighted[i])
    strongest, (i, j) = sums[:, COUNT].copy(), tree.query_pairs(_AROUND + _SQUARE, output_type="ndarray").T
    np.maximum.at(strongest, np.concatenate((i, j)), sums[np.concatenate((j, i)), COUNT])
    sums = sums[(sums[:, FRAMES] >= tuning.frames) & (sums[:, COUNT] > _STRAY * strongest)]
    ridge = (sums[:, :COUNT] / sums[:, COUNT, None])[np.argsort(-sums[:, COUNT], kind="stable")]
    ridge = ridge[_spaced(ridge[:, :2])]
    pieces = (piece for chain in _chains(ridge[:, :2]) for piece in _without_short_cuts(ridge[chain]))
    found = (KerbLine(piece[:, :2], float(np.median(piece[:, STEP]))) for piece in pieces)
    return tuple(line for line in found if step_lengths(line.points).sum() >= _SHORTEST)


def _pooled(votes: Array) -> Array:
    rows, starts, _ = grouped(votes, _SQUARE)
    if len(rows):
        rows[:, :COUNT] *= rows[:, COUNT, None]
        rows = np.add.reduceat(rows, starts)
        rows[:, :COUNT] /= rows[:, COUNT, None]
    return rows


def _spaced(points: Array) -> list[int]:
    """The first of each crowd."""
    kept, is_free = [], np.ones(len(points), bool)
    for n, crowd in enumerate(scipy.spatial.cKDTree(points).query_ball_point(points, _SPACING)):
        if is_free[n]:
            kept.append(n)
            is_free[crowd] = False
    return kept


def _chains(points: Array) -> list[list[int]]:
    """Joined end to end, the nearest first."""
    pairs = scipy.spatial.cKDTree(points).query_pairs(_LINK, output_type="ndarray")
    gaps = np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)
    links: list[list[int]] = [[] for _ in points]
    far_end = list(range(len(points)))
    for a, b in pairs[np.argsort(gaps, kind="stable")].tolist():
        if len(links[a]) < 2 and len(links[b]) < 2 and far_end[a] != b:
            links[a].append(b)
            links[b].append(a)
            one, other = far_end[a], far_end[b]
            far_end[one], far_end[other] = other, one
    chains = [[n, near[0]] for n, near in enumerate(links) if len(near) == 1 and n < far_end[n]]
    for chain in chains:
        while len(near := links[chain[-1]]) == 2:
            chain.append(near[0] if near[1] == chain[-2] else near[1])
    return chains


def _without_short_cuts(rows: Array) -> list[Array]:
    """A gap is bridged only where the line runs straight on. At a bend, the bridge would cut the corner."""
    steps = np.diff(rows[:, :2], axis=0)
    is_bent = np.abs(wrap_angle(np.diff(np.arctan2(steps[:, 1], steps[:, 0])))) > _STRAIGHT
    is_cut = (np.hypot(*steps.T) > _BRIDGE) & (np.append(False, is_bent) | np.append(is_bent, False))
    return np.split(rows, np.flatnonzero(is_cut) + 1)


@kernel
def _faces(
    points: Array, heights: Array, slopes: Array, reach: float, step: float, faint_step: float, contrast: float
) -> Array:
    side = int(2 * reach / _AROUND) + 3
    newest, before = np.full((side, side), -1), np.empty(len(points), np.int64)  # the points of each square, as a chain
    for n in range(len(points)):
        i, j = int((points[n, 0] + reach) / _AROUND) + 1, int((points[n, 1] + reach) / _AROUND) + 1
        before[n], newest[i, j] = newest[i, j], n
    found, count = np.empty((len(points), 3)), 0
    rises, around = np.empty(len(points)), np.empty(len(points), np.int64)
    for n in range(len(points)):
        if heights[n] > _THING:
            continue
        i, j = int((points[n, 0] + reach) / _AROUND) + 1, int((points[n, 1] + reach) / _AROUND) + 1
        size, lowest, highest = 0, 0.0, 0.0
        for square in range(9):
            k = newest[i + square // 3 - 1, j + square % 3 - 1]
            while k >= 0:
                dx, dy = points[k, 0] - points[n, 0], points[k, 1] - points[n, 1]
                if dx * dx + dy * dy < _AROUND**2:
                    rise = math.inf if heights[k] > _THING else points[k, 2] - points[n, 2] - slopes[n] * dx
                    rises[size], around[size], size = rise, k, size + 1
                    lowest, highest = min(lowest, rise), max(highest, rise)
                k = before[k]
        third = (highest - lowest) / 3
        if not faint_step < highest - lowest < _THING or min(-lowest, highest) < third * 0.6:
            continue
        lows = highs = 0
        low = high = road = stone = below = above = 0.0
        for k in range(size):
            if rises[k] < lowest + third:
                lows, low, road = lows + 1, low + rises[k], road + points[around[k], 3]
                below += points[n, 2] - points[around[k], 2]
            elif rises[k] > highest - third:
                highs, high, stone = highs + 1, high + rises[k], stone + points[around[k], 3]
                above += points[around[k], 2] - points[n, 2]
        if min(lows, highs) < _LEAST_POINTS or size - lows - highs > _MOST_BETWEEN * size:
            continue
        low, high, road, stone = low / lows, high / highs, road / lows, stone / highs
        differs = max(road, stone) > contrast * min(road, stone)
        # It must lie between the levels without the slope too, for where a pavement ends the slope is wrong.
        between = min(-low, high, below / lows, above / highs)
        if high - low > (faint_step if differs else step) and between > (high - low) / 4:
            found[count, 0], found[count, 1], found[count, 2] = points[n, 0], points[n, 1], high - low
            count += 1
    return found[:count]
