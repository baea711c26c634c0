"""What a leaf shows to people. Pictures draw marks by their kind, so no leaf needs drawing code."""

from dataclasses import dataclass
from typing import Literal

from autonomy.core.arrays import Array
from autonomy.core.grid import Grid

Frame = Literal["map", "vehicle"]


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
