import numpy as np
import pytest

from autonomy import (
    FAILURE,
    RUNNING,
    SUCCESS,
    InputError,
    Leaf,
    Observation,
    Odometry,
    Runtime,
    Scan,
    load_tree,
    load_vehicle,
    param,
)

LETTERS = {"S": SUCCESS, "F": FAILURE, "R": RUNNING}


class Bench:
    """Ticks a tree written as YAML on open ground, ten times a second. `script` leaves log what is done to them."""

    def __init__(self, folder):
        self.folder, self.log, self.runtimes = folder, [], []
        log = self.log

        class Script(Leaf):
            shorthand = "results"
            results: str = param(doc="A letter for each update; the last one repeats.")

            def prepare(self):
                self.updates = 0

            def initialise(self):
                log.append(f"start {self.name}")

            def update(self):
                log.append(self.name)
                self.updates += 1
                return LETTERS[self.results[min(self.updates, len(self.results)) - 1]]

            def terminate(self, new_status):
                log.append(f"{'halt' if new_status.name == 'INVALID' else 'end'} {self.name}")

        class Go(Leaf):
            shorthand = "speed"
            speed: float = param(gt=0)

            def update(self):
                self.propose.drive(self.speed)
                return RUNNING

        self.plugins = [Script, Go]
        self.vehicle = load_vehicle("f1tenth")

    def load(self, text, inputs=None, plugins=(), **options):
        file = self.folder / "tree.yaml"
        file.write_text(text if "root:" in text else f"root: {text}", encoding="utf-8")
        return load_tree(file, inputs, vehicle=self.vehicle, plugins=[*self.plugins, *plugins], **options)

    def problems(self, text, **options):
        with pytest.raises(InputError) as caught:
            self.load(text, **options)
        return [(problem.place.line, f"{problem.cause}. {problem.remedy}") for problem in caught.value.problems]

    def start(self, text, inputs=None, plugins=(), **options):
        self.runtime = Runtime(self.load(text, inputs, plugins), self.vehicle, **options)
        self.runtimes.append(self.runtime)
        self.ticks = 0
        return self.runtime

    def observation(self, time, messages=(), speed=0.0):
        scan = Scan.from_sensor(time, np.full(90, np.inf), -2.35, 4.7 / 89, 0, 30)
        return Observation(time, {"scan": scan, "odom": Odometry(time, speed=speed)}, tuple(messages))

    def tick(self, *messages, **options):
        self.ticks += 1
        return self.runtime.tick(self.observation(100 + (self.ticks - 1) / 10, messages, **options))

    def statuses(self, text, limit=12):
        """The root's status in each tick until it ends, as letters."""
        self.start(text)
        letters = ""
        while len(letters) < limit and not self.runtime.finished:
            letters += self.tick().status.name[0]
        assert self.runtime.error is None
        return letters

    def updates(self):
        return " ".join(entry for entry in self.log if " " not in entry)


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    yield bench
    for runtime in bench.runtimes:
        runtime.close()
