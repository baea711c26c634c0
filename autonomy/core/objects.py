"""What a perception system says is around the vehicle."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.marks import Frame


@dataclass(frozen=True, eq=False)
class ObjectList:
    """Discs (n, 3: x, y, radius), on the map or round the footprint's centre. No discs means a clear road.

    `kinds` says what each is, if the source does. A `defect` says why the message could not be understood.
    """

    stamp: float
    discs: Array
    kinds: tuple[str, ...] | None = None
    frame: Frame = "vehicle"
    defect: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "discs", frozen(np.reshape(self.discs, (-1, 3))))

    @cached_property
    def valid(self) -> bool:
        """One object that is nowhere spoils the list: it might be anywhere."""
        return not self.defect and math.isfinite(self.stamp + self.discs.sum()) and bool((self.discs[:, 2] >= 0).all())
