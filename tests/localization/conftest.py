import math

import numpy as np
import pytest

from autonomy.core.grid import FREE, OCCUPIED
from autonomy.core.raycast import RayCaster
from autonomy.core.scan import Scan


@pytest.fixture(scope="session")
def scan_from():
    """An exact scan of a grid, all round, from a vehicle at `pose` with its lidar at `lidar`."""

    def scan_from(grid, pose, stamp=0.0, reach=30.0, lidar=(0.0, 0.0)):
        layout = (-math.pi, math.tau / 720, 0.0, reach, lidar)
        eye = pose.compose(pose._make((*lidar, 0.0)))
        return Scan(stamp, RayCaster(grid).cast(eye, Scan(0.0, np.ones(720), *layout).directions, reach), *layout)

    return scan_from


@pytest.fixture
def hall():
    """The cells, of 5 cm, of a room of 10 × 6 m that looks different from everywhere. Its walls are one cell thick."""
    cells = np.pad(np.full((120, 200), FREE), 1, constant_values=OCCUPIED)
    cells[80:, 150] = cells[30, :45] = OCCUPIED
    return np.pad(cells, 20, constant_values=FREE)
