"""A lane whose edges are mapped kerbs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import scipy
from pydantic import NonNegativeFloat, PositiveFloat, PrivateAttr

from autonomy.core.arrays import Array
from autonomy.core.kerbs import KerbLine
from autonomy.core.lane import Lane
from autonomy.core.path import Path

_SPACING = 0.5  # m at most between the kerbs' points, and between the places on the path that look for them


class KerbedLane(Lane):
    """A side reaches to the nearest kerb, and no further than `left` or `right`. With no kerb it is a plain lane's."""

    margin: NonNegativeFloat = 0.1
    """Kept from a kerb, m."""
    reach: PositiveFloat = 6.0
    """A kerb further from the path belongs to another road, m."""

    _kerbs: Any = PrivateAttr()  # a cKDTree; naming its type would import it at every start

    def between(self, kerbs: Sequence[KerbLine]) -> "KerbedLane":
        lane, lines = self.model_copy(), (Path(each.points) for each in kerbs)
        lane._kerbs = scipy.spatial.cKDTree(np.concatenate([line.points_at(_stations(line)) for line in lines]))
        return lane

    def along(self, path: Path, vehicle_width: float) -> Path:
        """Each point gets the least room of the two stretches that meet there."""
        plain = super().along(path, vehicle_width).widths
        assert plain is not None
        s = _stations(path)
        stretches = np.minimum(np.searchsorted(path.s, s, side="right"), len(path.s) - 1) - 1
        rooms, widths = self._rooms(path, s) - self.margin, np.full(plain.shape, np.inf)
        for ends in (stretches, (stretches + 1) % len(plain)):
            is_bounded = np.array([self.left is not None, self.right is not None]) | np.isinf(rooms)
            np.minimum.at(widths, ends, np.where(is_bounded, np.minimum(rooms, plain[ends]), rooms))
        return replace(path, widths=np.maximum(widths, 0.0))

    def _rooms(self, path: Path, s: Array) -> Array:
        """Metres to the left and to the right at each arc length; +inf where no kerb is in reach."""
        centres, headings = path.points_at(s), path.headings_at(s)
        pairs = scipy.spatial.cKDTree(centres).sparse_distance_matrix(self._kerbs, self.reach, output_type="ndarray")
        here = pairs["i"]
        (dx, dy), cos, sin = (self._kerbs.data[pairs["j"]] - centres[here]).T, np.cos(headings), np.sin(headings)
        is_abeam = np.abs(cos[here] * dx + sin[here] * dy) <= _SPACING
        left, rooms = (cos[here] * dy - sin[here] * dx)[is_abeam], np.full((len(s), 2), np.inf)
        np.minimum.at(rooms, (here[is_abeam], (left < 0).astype(int)), np.abs(left))
        return rooms


def _stations(path: Path) -> Array:
    """Arc lengths that are near together, with one on every stretch."""
    return np.union1d(np.linspace(0, path.length, math.ceil(path.length / _SPACING) + 1), path.s[:-1])
