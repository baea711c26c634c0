import math

import numpy as np
import pytest

from autonomy import load_vehicle
from autonomy.core.geometry import Pose
from autonomy.core.path import Path
from autonomy.formats.overrides import Override
from autonomy.platforms.sim.simulator import Simulator
from autonomy.platforms.sim.world import Block, World

LINE = Path(np.array(((-30.0, 0.0), (70.0, 0.0))))


@pytest.fixture(scope="session")
def shuttle():
    return load_vehicle("ez10_3d")


@pytest.fixture(scope="session")
def look(shuttle):
    """The shuttle's observation at a pose, in a world along the x axis in which s is x + 30."""

    def look(pose=Pose(), sets=(), seed=0, **world):
        vehicle = load_vehicle("ez10_3d", map(Override.parse, sets)) if sets else shuttle
        return Simulator(vehicle, World(path=LINE, start=pose, **world), seed).observe()

    return look


@pytest.fixture(scope="session")
def yard():
    """Buildings all round the origin."""
    bearings = np.arange(6) * math.tau / 6 + 0.4
    return tuple(Block(at=(16 * math.cos(a), 16 * math.sin(a)), size=(9, 7), yaw=3 * a, height=8) for a in bearings)
