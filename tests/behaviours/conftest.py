from dataclasses import dataclass, field

import numpy as np
import pytest

from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.engine.registry import Registry
from autonomy.formats.map_server import write_map
from autonomy.scenario.loader import load_scenario
from autonomy.scenario.report import Report
from autonomy.scenario.run import Run


@dataclass
class Simulated:
    """A finished run. `states[n]` is the true state that `ticks[n]` saw."""

    report: Report = None
    ticks: list = field(default_factory=list)
    states: list = field(default_factory=list)

    @property
    def metrics(self):
        return self.report.metrics


@pytest.fixture(scope="session")
def simulate():
    """Run a scenario written as keywords. `tree` is a bundled name, a whole tree, or just its root node."""
    bundled = Registry()

    def simulate(tree, vehicle="f1tenth", time_limit=30, *, sets=(), plugins=(), out=None, **keys):
        if isinstance(tree, dict) and "root" not in tree:
            tree = {"root": tree}
        written = {"vehicle": vehicle, "tree": tree, "time_limit": time_limit, **keys}
        result = Simulated()
        with Run(load_scenario(written, sets, plugins=plugins or bundled), out) as run:
            while not run.finished:
                result.states.append(run.simulator.state)
                result.ticks.append(run.step())
            result.report = run.finish()
        return result

    return simulate


@pytest.fixture
def room(tmp_path):
    """Write the map of a walled room from (0, 0) to `size`, with solid boxes (x0, y0, x1, y1), and return its name."""

    def room(size=(10, 6), boxes=(), resolution=0.05, name="room"):
        cells = np.full((round(size[1] / resolution), round(size[0] / resolution)), FREE)
        for x0, y0, x1, y1 in np.round(np.reshape(boxes, (-1, 4)) / resolution).astype(int):
            cells[y0:y1, x0:x1] = OCCUPIED
        walled = np.pad(cells, 2, constant_values=OCCUPIED)
        write_map(Grid(walled, resolution, Pose(-2 * resolution, -2 * resolution)), tmp_path / f"{name}.yaml")
        return str(tmp_path / f"{name}.yaml")

    return room
