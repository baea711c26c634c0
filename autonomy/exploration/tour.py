"""A short open tour through viewpoints that together see every target: the covering salesman problem (Current and
Schilling, 1989).

It is built greedily, by what a viewpoint reveals for the detour that it costs. Then the order is improved, and each
stop slides to the best place that still sees what no other stop does.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from autonomy.core.arrays import Array

MOST_STOPS = 24
_STOP_COST = 1.0  # m added to each detour, so that a glimpse on the way does not beat a wide view
_ROUNDS = 2
_WORTH_IT = 0.2  # m that a change has to save, so that one plan follows on from the last


def covering_tour(
    sees: Array, weights: Array, from_start: Array, ways: Callable[[int], Array], earlier: Sequence[int] = ()
) -> list[int]:
    """The viewpoints to visit, in order. It starts from the tour `earlier`.

    `sees` is (viewpoints, targets). `from_start` has the distance to each viewpoint from the robot, and `ways` gives
    that from another viewpoint.
    """
    tour = _Tour(sees, from_start, cache(ways), list(dict.fromkeys(earlier)))
    tour.drop_needless()
    tour.cover(weights)
    for _ in range(_ROUNDS):
        tour.reorder()
        tour.drop_needless()
        tour.slide()
    return tour.stops


class _Tour:
    def __init__(self, sees: Array, from_start: Array, ways: Callable[[int], Array], stops: list[int]) -> None:
        self._sees, self._from_start, self._ways, self.stops = sees, from_start, ways, stops

    def cover(self, weights: Array) -> None:
        left = np.flatnonzero(self._sees.any(axis=0) & ~self._sees[self.stops].any(axis=0))
        gains = self._sees[:, left] @ weights[left]
        while len(left) and len(self.stops) < MOST_STOPS:
            detours = self._detours(self.stops)
            best = int(np.argmax(gains / (detours.min(axis=0).clip(0) + _STOP_COST)))
            self.stops.insert(int(detours[:, best].argmin()), best)
            seen = self._sees[best, left]
            gains, left = gains - self._sees[:, left[seen]] @ weights[left[seen]], left[~seen]

    def drop_needless(self) -> None:
        for stop in list(self.stops):
            if not self._seen_only_by(stop).any():
                self.stops.remove(stop)

    def slide(self) -> None:
        """A stop may take any place in the order as it does so."""
        for stop in list(self.stops):
            able = np.asarray(self._sees[:, self._seen_only_by(stop)].all(axis=1))
            others = [other for other in self.stops if other != stop]
            able[others] = False
            detours = self._detours(others)
            place, best = divmod(int(np.where(able, detours, np.inf).argmin()), len(able))
            if detours[place, best] < detours[self.stops.index(stop), stop] - _WORTH_IT:
                self.stops = [*others[:place], best, *others[place:]]

    def reorder(self) -> None:
        """Reverse a part of the tour, or move one, for as long as that shortens it (2-opt and Or-opt)."""
        count = len(self.stops)
        table = np.zeros((count + 2, count + 2))  # the robot, the stops, and an end that is near to everywhere
        table[:-1, 1:-1] = [ways[self.stops] for ways in (self._from_start, *map(self._ways, self.stops))]
        order, changes = np.arange(count + 2), _changes(count)
        for _ in range(2 * count):
            orders = order[changes]
            lengths = table[orders[:, :-1], orders[:, 1:]].sum(axis=1)
            if lengths.min() > lengths[0] - _WORTH_IT:
                break
            order = orders[lengths.argmin()]
        self.stops = [self.stops[number - 1] for number in order[1:-1]]

    def _detours(self, stops: list[int]) -> Array:
        """How much longer the tour through `stops` gets, for each place in it and each viewpoint put in there."""
        detours = np.array([self._from_start, *map(self._ways, stops)])
        detours[:-1] += detours[1:] - detours[range(len(stops)), stops][:, None]
        return detours

    def _seen_only_by(self, stop: int) -> Array:
        return self._sees[stop] & (self._sees[self.stops].sum(axis=0) == 1)


@cache
def _changes(count: int) -> Array:
    """Orders of a start, `count` stops and an end. The first is as they are; each other reverses or moves one part."""
    same = list(range(count + 2))
    orders = [same]
    for first in range(1, count + 1):
        for last in range(first + 1, count + 2):
            part, rest = same[first:last], same[:first] + same[last:]
            places = range(1, len(rest)) if len(part) <= 3 else dict.fromkeys((1, first, len(rest) - 1))
            orders += [rest[:place] + part[::way] + rest[place:] for place in places for way in (1, -1)]
    return np.array(orders, np.int8)
