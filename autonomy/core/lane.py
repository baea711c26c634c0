"""The room on either side of a path."""

from dataclasses import replace

import numpy as np
from pydantic import NonNegativeFloat

from autonomy.core.path import Path
from autonomy.core.settings import Settings


class Lane(Settings):
    """A side that is left out has the width that came with the path, or else that of the vehicle."""

    left: NonNegativeFloat | tuple[NonNegativeFloat, ...] | None = None
    """Metres from the path to the lane's left edge: one number, or one for each point of the path."""
    right: NonNegativeFloat | tuple[NonNegativeFloat, ...] | None = None
    """The same to its right edge."""

    def misfit(self, path: Path) -> str | None:
        """Why it cannot be this path's lane, if so."""
        for name, side in (("left", self.left), ("right", self.right)):
            if isinstance(side, tuple) and len(side) not in (len(path.points), len(path.vertices)):
                return f"the lane has {len(side)} `{name}` gaps, and the path has {len(path.points)} distinct points"
        return None

    def along(self, path: Path, vehicle_width: float) -> Path:
        """`path` with this lane as its `widths`."""
        widths = np.full(path.points.shape, vehicle_width) if path.widths is None else path.widths.copy()
        for column, side in enumerate((self.left, self.right)):
            if side is not None:
                widths[:, column] = side[: len(widths)] if isinstance(side, tuple) else side
        return replace(path, widths=widths)
