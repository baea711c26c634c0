"""Composites that keep a place among their children, as BehaviorTree.CPP and Nav2 have them."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from autonomy.core.errors import Problem
from autonomy.core.vehicle import Vehicle
from autonomy.engine.node import FAILURE, INVALID, RUNNING, SUCCESS
from autonomy.engine.nodes.composites import Composite
from autonomy.engine.ports import param
from autonomy.engine.spec import NodeSpec


class _Stepping(Composite):
    sizes: ClassVar[tuple[int, ...]] = ()  # the numbers of children that it can have, if not any

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        if cls.sizes and (count := len(spec.written.get("children") or ())) not in cls.sizes:
            yield Problem(
                spec.place, f"`{cls.kind}` has {count} children", f"Give it {' or '.join(map(str, cls.sizes))}."
            )

    def prepare(self) -> None:
        self._at = 0

    def tick(self) -> Iterator[Behaviour]:
        if self.status is not RUNNING:
            self.stop(INVALID)
            self.initialise()
        status = self.step()
        if status is RUNNING:
            self.status = RUNNING
        else:
            for child in self.children:
                if child.status is RUNNING:
                    child.stop(INVALID)
            self.stop(status)
        yield self

    @abstractmethod
    def step(self) -> Status: ...

    def _tick_child(self, index: int) -> Status:
        self.current_child = self.children[index]
        self.current_child.tick_once()
        return self.current_child.status


class SequenceWithMemory(_Stepping):
    """Like `sequence`, but after a failure or a halt it goes on at the child where it was."""

    def step(self) -> Status:
        while self._at < len(self.children):
            if (status := self._tick_child(self._at)) is not SUCCESS:
                return status
            self._at += 1
        self._at = 0
        return SUCCESS


class PipelineSequence(_Stepping):
    """Like `sequence`, but the children before the running one are ticked again, and may run beside it."""

    def initialise(self) -> None:
        self._at = 0

    def step(self) -> Status:
        for index in range(len(self.children)):
            status = self._tick_child(index)
            if status is FAILURE or (status is RUNNING and index >= self._at):
                self._at = index
                return status
        return SUCCESS


class Recovery(_Stepping):
    """Run the first child; when it fails, run the second and then the first again. FAILURE if the second fails."""

    sizes = (2,)
    retries: int = param(1, "How often the first child is tried again.", ge=0)

    def initialise(self) -> None:
        self._at, self._retried = 0, 0

    def step(self) -> Status:
        while True:
            status = self._tick_child(self._at)
            if self._at == 0 and status is FAILURE and self._retried < self.retries:
                self._at = 1
            elif self._at == 1 and status is SUCCESS:
                self._at, self._retried = 0, self._retried + 1
            else:
                return status
            self.children[self._at].stop(INVALID)


class RoundRobin(_Stepping):
    """Like `fallback`, but after a success the next run starts at the next child. FAILURE when all have failed."""

    wrap_around: bool = param(True, "Go on from the last child to the first. Without it, FAILURE once the last ends.")

    def initialise(self) -> None:
        self._failures = 0

    def step(self) -> Status:
        while self._failures < len(self.children):
            if (status := self._tick_child(self._at)) is RUNNING:
                return RUNNING
            self._at = (self._at + 1) % len(self.children)
            if self._at == 0 and not self.wrap_around:
                break
            if status is SUCCESS:
                return SUCCESS
            self._failures += 1
        self._at = 0
        return FAILURE

    def terminate(self, new_status: Status) -> None:
        if new_status is INVALID and self.status is RUNNING:
            self._at = 0


class IfThenElse(_Stepping):
    """Run the first child, then the second if it succeeded, else the third. With no third, that is FAILURE."""

    sizes = (2, 3)
    reactive: bool = param(False, "Ask the first child again every tick, and halt the branch that it no longer picks.")

    def initialise(self) -> None:
        self._at = 0

    def step(self) -> Status:
        if self._at == 0 or self.reactive:
            if (answer := self._tick_child(0)) is RUNNING:
                return RUNNING
            branch = 1 if answer is SUCCESS else 2
            if self._at not in (0, branch):
                self.children[self._at].stop(INVALID)
            self._at = branch
        return self._tick_child(self._at) if self._at < len(self.children) else FAILURE
