import numpy as np
import pytest

from autonomy.core.command import Decision
from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.observation import Observation
from autonomy.core.vehicle import Vehicle
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.platforms.sim.simulator import Simulator
from autonomy.platforms.sim.world import World
from autonomy.safety.guard import Guard

RESOLUTION, HALF = 0.05, 30


class Rig:
    """The guard on a simulated vehicle at the origin, among solid boxes (x0, y0, x1, y1), with no tree."""

    def __init__(self, vehicle="f1tenth", boxes=(), discs=(), armed=True, seed=0, **changes):
        self.vehicle = Vehicle.model_validate(_merged(load_vehicle(vehicle).model_dump(), changes))
        walls = None
        if boxes:
            cells = np.full((round(2 * HALF / RESOLUTION),) * 2, FREE, np.int8)
            for x0, y0, x1, y1 in np.round((np.array(boxes) + HALF) / RESOLUTION).astype(int):
                cells[y0:y1, x0:x1] = OCCUPIED
            walls = Grid(cells, RESOLUTION, Pose(-HALF, -HALF))
        self.simulator = Simulator(self.vehicle, World(walls, obstacles=tuple(discs)), seed)
        self.guard = Guard(self.vehicle, armed)

    @property
    def state(self):
        return self.simulator.state

    def run(self, seconds, drive=None, limit=None, stop=None, fault=None, messages=(), **spoil):
        """The verdicts. `drive` may be a function of the true state; `spoil` maps a sensor's name to a function."""
        verdicts = []
        for _ in range(max(round(seconds * self.vehicle.rate), 1)):
            seen = self.simulator.observe()
            readings = {name: spoil.get(name, lambda same: same)(each) for name, each in seen.sensors.items()}
            sensors = {name: each for name, each in readings.items() if each}
            self.guard.observe(Observation(seen.time, sensors, () if verdicts else tuple(messages)))
            wish = drive(self.state) if callable(drive) else drive
            verdicts.append(self.guard.judge(Decision(wish, limit, stop), fault))
            self.simulator.step(verdicts[-1].command)
        assert self.simulator.collision is None
        return verdicts


def _merged(old, new):
    return old | {key: _merged(old[key], new[key]) if isinstance(old.get(key), dict) else new[key] for key in new}


@pytest.fixture
def rig():
    return Rig
