"""Follow the gap: of the runs of directions with room beyond a threshold, take the best and aim at its deep part."""

import numpy as np

from autonomy.control.free_space import Aim, FreeSpace
from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel

NEARLY_DEEPEST = 0.8  # where nothing is as deep as the threshold, this share of the deepest room stands in for it
ASIDE = 0.25  # in that, room counts for less by this much for each rad² that it lies to the side
DEEP_ENOUGH = 2.0  # thresholds; more room than this does not make a gap better


def best_gap(space: FreeSpace, threshold: float, toward: float = 0.0) -> tuple[int, int]:
    """The first and one past the last direction of the gap that is widest, deepest and nearest to `toward`."""
    return _best_gap(space.angles, space.room, float(threshold), float(toward))


def aim_into(space: FreeSpace, gap: tuple[int, int]) -> Aim:
    """The middle of a gap, with its deeper directions counting for more."""
    return Aim(*_aim_into(space.angles, space.room, *gap))


@kernel
def _best_gap(angles: Array, room: Array, threshold: float, toward: float) -> tuple[int, int]:
    worths, deepest = np.empty(len(room)), 0.0
    for i in range(len(room)):
        worths[i] = min(room[i], DEEP_ENOUGH * threshold) / (1 + (angles[i] - toward) ** 2)
        deepest = max(deepest, room[i] / (1 + ASIDE * (angles[i] - toward) ** 2))
    threshold = min(threshold, NEARLY_DEEPEST * deepest)
    best, most, first, worth = (0, 0), 0.0, 0, 0.0
    for i in range(len(room)):
        if room[i] < threshold:
            first, worth = i + 1, 0.0
            continue
        worth += worths[i] ** 2
        if worth > most:
            best, most = (first, i + 1), worth
    return best


@kernel
def _aim_into(angles: Array, room: Array, first: int, end: int) -> tuple[float, float]:
    moment, weight, deepest = 0.0, 0.0, 0.0
    for i in range(first, end):
        moment, weight, deepest = moment + angles[i] * room[i] ** 2, weight + room[i] ** 2, max(deepest, room[i])
    return moment / weight if weight else 0.0, deepest
