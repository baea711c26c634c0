"""A factor on the speed of each bend of a road, raised or lowered after each pass by the margin that it left."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.path import Path

_SAMPLES_A_WIDTH = 8
_DISTINCT = 0.05  # of a curvature of one over the road's width: a smaller dip does not part two bends
_TOLERATED = 0.02  # of the grip's limit, within which the speed is right


@dataclass(frozen=True)
class Learning:
    """As the parameters of the leaf `learn_speeds`."""

    margin: float
    lateral_acceleration: float
    step: float
    lowest: float
    highest: float


def bend_starts(road: Path) -> Array:
    """The arc lengths at which the road is straightest between two bends. The first is 0 on an open road."""
    assert road.widths is not None
    width = float(np.median(road.widths.sum(axis=1)))
    s = np.linspace(0, road.length, max(round(_SAMPLES_A_WIDTH * road.length / width), 2), endpoint=False)
    mode = "wrap" if road.closed else "nearest"
    bends = np.abs(scipy.ndimage.gaussian_filter1d(road.interpolate(road.curvatures, s), 2.0, mode=mode))
    shift = int(bends.argmax()) if road.closed else 0
    dips = (scipy.signal.find_peaks(-np.roll(bends, -shift), prominence=_DISTINCT / width)[0] + shift) % len(s)
    return np.unique(s[dips] if road.closed and len(dips) else np.append(0.0, s[dips]))


class BendSpeeds:
    def __init__(self, road: Path, learning: Learning) -> None:
        self.road, self._learning = road, learning
        self._starts = bend_starts(road)
        self.by_bend = np.ones(len(self._starts))
        self.factors = np.ones(len(road.points))
        self._bend: int | None = None
        self._whole = False
        self._margin, self._lateral = math.inf, 0.0

    def observe(self, s: float, margin: float, lateral_acceleration: float) -> None:
        """`margin` is the room between the footprint and the road's edge, at the arc length `s`."""
        bend = int(self._bends_at(s % self.road.length if self.road.closed else s))
        if bend != self._bend:
            follows = self._bend is not None and bend == (self._bend + 1) % len(self._starts)
            if self._bend is not None and self._whole and follows:
                self._adjust(self._bend)
            self._bend, self._whole, self._margin, self._lateral = bend, follows, math.inf, 0.0
        self._margin, self._lateral = min(self._margin, margin), max(self._lateral, abs(lateral_acceleration))

    def _bends_at(self, s: Array | float) -> Array:
        return (np.searchsorted(self._starts, s, side="right") - 1) % len(self._starts)

    def _adjust(self, bend: int) -> None:
        learning = self._learning
        by_grip = math.sqrt(learning.lateral_acceleration / max(self._lateral, 1e-6)) - 1
        by_room = learning.step * (self._margin / learning.margin - 1)
        change = min(max(min(by_grip - _TOLERATED, by_room), -2 * learning.step), learning.step)
        self.by_bend[bend] = min(max(self.by_bend[bend] * (1 + change), learning.lowest), learning.highest)
        self.factors = self.by_bend[self._bends_at(self.road.s[: len(self.road.points)])]
