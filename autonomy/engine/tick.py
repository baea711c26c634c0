"""The record of one tick, and those who watch."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from py_trees.common import Status

from autonomy.core.command import Command, Decision, Intervention, Proposal
from autonomy.core.geometry import Pose
from autonomy.core.marks import Mark
from autonomy.core.messages import Message
from autonomy.core.observation import Observation

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Tick:
    """Everything that went into a command. Nothing here changes afterwards, so other threads may read it."""

    index: int
    observation: Observation
    finished_jobs: tuple[str, ...]
    statuses: tuple[Status, ...]  # of each node, in the order of `tree.root.walk()`
    notes: tuple[str, ...]  # each node's `feedback_message`, likewise
    writes: Mapping[str, Any]  # the keys written in this tick; the first also has the inputs
    marks: Mapping[tuple[str, str], Mark]  # by node path and name
    proposals: tuple[Proposal, ...]
    decision: Decision
    interventions: tuple[Intervention, ...]
    command: Command
    outbox: tuple[Message, ...]
    status: Status  # of the root; FAILURE for good after an exception
    error: str | None
    duration: float  # wall seconds from observation to command; the one part that a replay does not repeat

    @property
    def pose(self) -> Pose | None:
        """The tree's estimate: what it wrote to a key called `pose` in this tick."""
        for key, value in self.writes.items():
            if isinstance(value, Pose) and key.rpartition("/")[2] == "pose":
                return value
        return None


class Observer(Protocol):
    def observe(self, tick: Tick) -> None: ...

    def close(self) -> None: ...


class Observers:
    """Shows each tick to its observers, after the command has gone out. One that raises is reported and dropped."""

    def __init__(self, observers: Iterable[Observer] = ()) -> None:
        self._all = list(observers)
        self._sound = list(self._all)

    def observe(self, tick: Tick) -> None:
        for observer in tuple(self._sound):
            try:
                observer.observe(tick)
            except Exception:
                _log.exception("%s failed and is dropped; the vehicle is not affected", type(observer).__name__)
                self._sound.remove(observer)

    def close(self) -> None:
        for observer in self._all:
            try:
                observer.close()
            except Exception:
                _log.exception("%s failed to close", type(observer).__name__)
