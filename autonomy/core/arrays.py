"""The array types that values hold, and how they are frozen."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]


def frozen(values: ArrayLike, dtype: DTypeLike = np.float64) -> Array:
    """A read-only, C-ordered copy. One layout for all values also means that a kernel compiles once."""
    array = np.array(values, dtype, order="C")
    array.setflags(write=False)
    return array
