from types import SimpleNamespace

import numpy as np
import pytest

from autonomy.core.geometry import Pose
from autonomy.core.grid import OCCUPIED, Grid
from autonomy.core.messages import RELEASE, SET, STOP, Message
from autonomy.engine.loader import load_tree
from autonomy.engine.runtime import Runtime
from autonomy.formats.files import keeping_files
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.platforms.sim.simulator import Simulator
from autonomy.platforms.sim.world import World
from autonomy.recording.recorder import Recorder

WEAVE = '''
import numpy as np
from autonomy import RUNNING, Grid, Leaf, Mark, Message, Pose, param, writes


class Weave(Leaf):
    """Uses every kind of input: scan, odometry, the seed, messages and jobs."""

    needs = ("scan", "odometry")
    speed: float = param(1.0)
    latency: float = param(0.3)
    pose: Pose = writes("pose")
    nearest: float = writes("nearest")

    def prepare(self):
        self.job, self.bias = None, 0.0
        self.route = Mark("line", np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 2.0]]))

    def update(self):
        if self.job and self.job.done:
            self.job, self.bias = None, self.job.result
        self.job = self.job or self.start_job(float, self.random.normal(0, 0.05), latency=self.latency)
        for message in self.received("nudge"):
            self.bias += message.data["by"]
            self.send(Message("thanks", [self.bias]))
        self.pose, self.nearest = self.observation.odometry.pose, float(np.nanmin(self.scan.ranges))
        self.feedback_message = f"bias {self.bias:.3f}"
        self.show("route", self.route)
        self.show("cloud", Mark("points", self.random.normal(size=(2000, 2))))
        self.propose.drive(self.speed, self.bias + 0.01 * self.nearest, np.array([[0.0, 0.0], [0.5, 0.0]]))
        return RUNNING


class Ponder(Leaf):
    """Drives at 1 m/s until its job says 2."""

    def initialise(self):
        self.job = self.start_job(float, 2, latency=0.4)

    def update(self):
        self.propose.drive(self.job.result if self.job.done else 1)
        return RUNNING


class Hoard(Leaf):
    """Goes on changing the list that it writes, and shows a mark that makes no sense."""

    times: list = writes("times")

    def prepare(self):
        self.own = []

    def update(self):
        self.own.append(self.time)
        self.times = self.own
        self.show("broken", Mark("grid", Grid([1, 2], 0.1)))
        return RUNNING
'''


@pytest.fixture(scope="session")
def weave(tmp_path_factory):
    file = tmp_path_factory.mktemp("plugin") / "weave.py"
    file.write_text(WEAVE)
    return file


@pytest.fixture(scope="session")
def record(weave):
    """Simulate a tree in an empty hall and record it. `messages` are by tick; `after` sees each tick."""
    cells = np.full((150, 200), OCCUPIED)
    cells[2:-2, 2:-2] = 0
    hall = Grid(cells, 0.2, Pose(-5, -15, 0))

    def record(file, tree=None, inputs=None, ticks=60, messages=None, live=False, seed=1, after=lambda tick: None):
        vehicle = load_vehicle("f1tenth")
        simulator = Simulator(vehicle, World(walls=hall), seed)
        with keeping_files() as kept:
            loaded = load_tree(tree or {"root": "weave"}, inputs, vehicle=vehicle, plugins=[weave])
            runtime = Runtime(loaded, vehicle, seed=seed, live=live)

        def truth():
            return {"pose": simulator.state.pose, "speed": simulator.state.speed}

        run = SimpleNamespace(file=file, ticks=[], truths=[], hall=hall)
        with runtime:
            run.recorder = Recorder(file, runtime, files=kept, live=live, world={"map": hall}, truth=truth)
            for index in range(ticks):
                tick = runtime.tick(simulator.observe((messages or {}).get(index, ())))
                run.recorder.observe(tick)
                run.ticks.append(tick)
                run.truths.append(truth())
                simulator.step(tick.command)
                after(tick)
            run.recorder.close()
        return run

    return record


@pytest.fixture(scope="session")
def run(record, tmp_path_factory):
    """Six seconds of `weave`, with a message, a change of speed, and a stop that is released."""
    tree = {"inputs": {"speed": {"type": "float", "default": 1.0}}, "root": {"weave": {"speed": "$speed"}}}
    messages = {
        20: [Message("nudge", {"by": 0.1})],
        40: [Message(SET, {"speed": 1.5})],
        100: [Message(STOP, "a test")],
        120: [Message(RELEASE)],
    }
    return record(tmp_path_factory.mktemp("run") / "run.mcap", tree, ticks=150, messages=messages)
