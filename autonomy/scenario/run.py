"""Run a scenario: its tree on the simulated vehicle, with the guard between."""

import os
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path as FilePath

from autonomy.core.messages import Message
from autonomy.engine.runtime import Runtime
from autonomy.engine.tick import Observer, Observers, Tick
from autonomy.formats.files import keeping_files
from autonomy.scenario.loader import Scenario
from autonomy.scenario.report import Report
from autonomy.scenario.stage import Stage

LONGEST_CATCH_UP = 0.25  # s; a paced run that falls further behind, as in a pause, goes on from where it is


class Run:
    """A run that its caller steps. Making it does all the set-up; use it in a `with`, so that it is closed."""

    def __init__(self, scenario: Scenario, out: str | os.PathLike[str] | None = None) -> None:
        if scenario.tree is None:
            raise ValueError("the scenario was loaded without its tree")
        self.scenario = scenario
        self._observers: list[Observers] = []
        self._closing = ExitStack()
        with keeping_files() as read_in_set_up:
            self.runtime = Runtime(scenario.tree, scenario.vehicle, seed=scenario.seed, out=out)
        self._closing.callback(self.runtime.close)
        self.files = {**scenario.files, **read_in_set_up}
        try:
            self.stage = Stage(scenario, out, self.runtime)
            self._closing.callback(self.stage.close)
            if self.stage.out:
                self._record(self.stage.out / "run.mcap")
        except BaseException:
            self.close()
            raise
        self.simulator = self.stage.simulator

    @property
    def finished(self) -> bool:
        return self.stage.outcome is not None

    def watch(self, observer: Observer) -> None:
        """Show it every later tick, while the simulator is still in the state that the tick saw. The run closes it."""
        self._observers.append(Observers([observer]))
        self._closing.callback(self._observers[-1].close)

    def step(self, messages: Iterable[Message] = ()) -> Tick:
        """One tick of the tree, which gets `messages`, and one period of the simulator."""
        tick = self.runtime.tick(self.stage.observe(messages))
        for observer in self._observers:
            observer.observe(tick)
        self.stage.step(tick.command, tick)
        return tick

    def finish(self) -> Report:
        """Close the run, judge it, and write its report and picture."""
        self.close()
        return self.stage.finish()

    def close(self) -> None:
        self._closing.close()

    def _record(self, file: FilePath) -> None:
        from autonomy.recording.recorder import Recorder

        self.watch(Recorder(file, self.runtime, files=self.files, world=self.stage.scenery(), truth=self.stage.truth))

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Pacer:
    """Holds a loop back, so that simulated time passes `pace` times as fast as real time."""

    def __init__(self, pace: float) -> None:
        self.pace = pace
        self._due = time.monotonic()

    def wait(self, simulated_seconds: float) -> None:
        now = time.monotonic()
        self._due = max(self._due + simulated_seconds / self.pace, now - LONGEST_CATCH_UP)
        time.sleep(max(self._due - now, 0.0))


def run_scenario(
    scenario: Scenario,
    out: str | os.PathLike[str] | None = None,
    *,
    observers: Iterable[Observer] = (),
    pace: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> Report:
    """Run to the end, as fast as it can unless `pace` (1 is real time). `progress` is told the share done."""
    with Run(scenario, out) as run:
        for observer in observers:
            run.watch(observer)
        pacer = Pacer(pace) if pace else None
        while not run.finished:
            run.step()
            if progress:
                progress(run.stage.share_done)
            if pacer:
                pacer.wait(scenario.vehicle.period)
        return run.finish()
