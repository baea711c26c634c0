"""What a leaf shows to people. Pictures draw marks by their kind, so no leaf needs drawing code."""

from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.grid import Grid

Frame = Literal["map", "vehicle"]

_ROWS = {"points": (2,), "line": (2,), "discs": (3,), "segments": (4,)}


@dataclass(frozen=True, eq=False)
class Mark:
    """`data` is (n, 2) for points and a line, (n, 4) for segments, (n, 3) for discs, a Grid, or a number.

    It must not change after it is shown: observers on other threads read it, and take the same object to mean
    the same picture. An `alert` is drawn as something wrong.
    """

    kind: Literal["points", "line", "segments", "discs", "grid", "number"]
    data: Array | Grid | float
    frame: Frame = "map"
    alert: bool = False

    @property
    def defect(self) -> str | None:
        """Why it cannot be drawn, if it cannot."""
        data = self.data
        if self.frame not in ("map", "vehicle"):
            return "its frame is neither `map` nor `vehicle`"
        if row := _ROWS.get(self.kind):
            if isinstance(data, np.ndarray) and data.dtype.kind in "iuf" and (data.shape[1:] == row or not data.size):
                return None
            return f"`{self.kind}` needs a numpy array of shape (n, {row[0]})"
        if self.kind == "grid":
            return None if isinstance(data, Grid) and data.cells.ndim == 2 else "`grid` needs a 2D Grid"
        if self.kind == "number":
            return None if isinstance(data, float | Real) else "`number` needs a number"
        return f"there is no kind `{self.kind}`"
