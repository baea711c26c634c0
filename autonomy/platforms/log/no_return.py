"""The reading that means "nothing there", in logs that do not state the lidar's range."""

import numpy as np

from autonomy.core.arrays import Array

_STEP = 0.01  # m
_FARTHEST = 1000.0  # m
_LEAST_COUNT = 3
_LEAST_SHARE = 1e-4
_SAME_CODE = 1.002  # a SICK lidar has several codes at the top of its range, from 81.83 to 81.91 m
_STRAYS = 0.01  # the readings above it may be this many, as a share of its own count


class NoReturn:
    """Counts readings, and finds the top value that keeps recurring."""

    def __init__(self) -> None:
        self._counts = np.zeros(round(_FARTHEST / _STEP) + 1, np.int64)

    def add(self, ranges: Array) -> None:
        readings = ranges[np.isfinite(ranges) & (ranges > 0)]
        np.add.at(self._counts, np.rint(np.minimum(readings, _FARTHEST) / _STEP).astype(np.intp), 1)

    @property
    def range_max(self) -> float:
        """Just below that value, or just above every reading if none recurs."""
        values = np.flatnonzero(self._counts)
        if not len(values):
            return _FARTHEST
        counts = self._counts[values]
        above = counts.sum() - np.cumsum(counts)[np.searchsorted(values, values * _SAME_CODE, side="right") - 1]
        recurs = (counts >= max(_LEAST_COUNT, _LEAST_SHARE * counts.sum())) & (above <= _STRAYS * counts)
        return round(float(values[recurs][0] - 1 if recurs.any() else values[-1] + 1) * _STEP, 2) or _STEP
