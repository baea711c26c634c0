"""Racelines in the layout that F1TENTH teams exchange. `waypoints.read_path` reads them back."""

import math
import os
from pathlib import Path as FilePath

import numpy as np

from autonomy.core.path import Path
from autonomy.formats import files

_HEADER = "# s_m; x_m; y_m; psi_rad; kappa_radpm; vx_mps; ax_mps2"


def write_raceline(line: Path, file: str | os.PathLike[str]) -> None:
    """A closed line with speeds. The last row repeats the first point; `psi_rad` is from the x axis, 0 to 2π."""
    assert line.closed and line.speeds is not None
    accelerations = (np.roll(line.speeds, -1) ** 2 - line.speeds**2) / (2 * np.diff(line.s))
    table = np.column_stack((line.points, line.headings % math.tau, line.curvatures, line.speeds, accelerations))
    table = np.column_stack((line.s, np.vstack((table, table[0]))))
    rows = ("; ".join(f"{value:.6f}" for value in row) for row in table.tolist())
    files.write_atomically(FilePath(file), "\n".join((_HEADER, *rows, "")).encode())
