"""Pause, step and pace a simulation, and reach into it. The run has a thread; anyone else only leaves word here."""

import threading
import time
from collections import deque
from typing import Literal

from autonomy.core import messages
from autonomy.core.errors import Place
from autonomy.core.messages import Message
from autonomy.engine.spec import Tree
from autonomy.formats.document import plain
from autonomy.formats.yaml_file import parse_yaml
from autonomy.platforms.sim.world import Disc
from autonomy.scenario.run import LONGEST_CATCH_UP, Run
from autonomy.viewer.breakpoints import Breakpoints
from autonomy.viewer.controls import Controls
from autonomy.viewer.history import LiveHistory

Result = Literal["running", "success", "failure"]

_KEPT_TICKS = 30_000
_OBSTACLE_SHARE = 0.6  # a dropped obstacle's radius, in widths of the vehicle


class Debugger:
    """Of one run. A `pace` of 0 is as fast as it can. One that starts `paused` makes one tick, to have a picture."""

    def __init__(self, run: Run, breakpoints: Breakpoints, pace: float, paused: bool = False) -> None:
        self.breakpoints, self.pace, self.paused = breakpoints, pace, paused
        self.tree: Tree = run.runtime.tree
        self.controls = Controls(run.scenario.vehicle, run.scenario.vehicle.cruise.speed)
        self.history = LiveHistory(_KEPT_TICKS, run.stage.truth)
        self.forced: dict[str, Result] = {}
        self.remark = ""  # why it is paused, or what waits for the next tick
        self._run, self._steps, self._quit = run, int(paused), False
        self._dropped: deque[Disc] = deque()
        self._changed = threading.Condition()
        self._last_due = time.monotonic()
        run.watch(self.history)
        breakpoints.begin()

    def drive(self) -> None:
        """Run on this thread until the scenario ends or `quit` is called."""
        run = self._run
        while not run.finished and self._may_step():
            while self._dropped:
                run.simulator.add_obstacle(self._dropped.popleft())
            self.remark = ""
            run.step(self.controls.take())
            if hit := self.breakpoints.hit(run.runtime):
                with self._changed:
                    self.paused, self._steps, self.remark = True, 0, hit

    def pause(self, paused: bool = True) -> None:
        with self._changed:
            self.paused, self._steps = paused, 0
            self._changed.notify()

    def step(self) -> None:
        with self._changed:
            self.paused, self._steps = True, self._steps + 1
            self._changed.notify()

    def set_pace(self, pace: float) -> None:
        with self._changed:
            self.pace = pace
            self._changed.notify()

    def quit(self) -> None:
        with self._changed:
            self._quit = True
            self._changed.notify()

    def force(self, path: str, status: Result | None) -> None:
        self.controls.post(Message(messages.FORCE, {"node": path, "status": status}))
        others = {other: result for other, result in self.forced.items() if other != path}
        self.forced = {**others, path: status} if status else others
        self._waits("The forced result" if status else "The node's release")

    def set(self, key: str, text: str) -> None:
        """`text` is YAML. A value that the key cannot take is refused here, where the user can be told."""
        value = plain(parse_yaml(text, Place()))
        self.tree.value_for(key, value, Place())
        self.controls.post(Message(messages.SET, {key: value}))
        self._waits(f"The new value of `{key}`")

    def drop_obstacle(self, x: float, y: float) -> None:
        self._dropped.append(Disc(at=(x, y), radius=_OBSTACLE_SHARE * self._run.scenario.vehicle.width))
        self._waits("The obstacle")

    def _waits(self, what: str) -> None:
        if self.paused:
            self.remark = f"{what} comes with the next tick."

    def _may_step(self) -> bool:
        """Wait until the next tick is due. Unlike a sleep, this hears of a pause or another pace at once."""
        with self._changed:
            while not self._quit:
                now = time.monotonic()
                due = self._last_due + self._run.scenario.vehicle.period / self.pace if self.pace else now
                if self._steps:
                    self._steps -= 1
                    return True
                if self.paused:
                    self.history.flush()
                    self._changed.wait()
                    self._last_due = time.monotonic()
                elif now < due:
                    self._changed.wait(due - now)
                else:
                    self._last_due = max(due, now - LONGEST_CATCH_UP)
                    return True
            return False
