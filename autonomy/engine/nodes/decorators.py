"""Nodes with one child, under `do`. py_trees' own timers read the wall clock, so these keep the tree's."""

from collections.abc import Iterator
from typing import Any, ClassVar

from py_trees import decorators
from py_trees.behaviour import Behaviour
from py_trees.common import Status

from autonomy.engine.node import FAILURE, INVALID, RUNNING, SUCCESS, Node
from autonomy.engine.parser import NodeReader
from autonomy.engine.ports import param
from autonomy.engine.spec import NodeSpec


class Decorator(Node, decorators.Decorator):
    """`update` decides whether and how often the child is ticked. A child still running at the end is halted."""

    shape = "decorator"

    @classmethod
    def parse(cls, reader: NodeReader) -> None:
        child, place = reader.take("do")
        if child is not None:
            reader.child(child, place)

    @classmethod
    def structure_schema(cls, node: dict[str, Any]) -> dict[str, Any]:
        return {"properties": {"do": node}, "required": ["do"]}

    @classmethod
    def create(cls, spec: NodeSpec, children: list[Node]) -> Node:
        return cls(spec.name, children[0])

    def tick(self) -> Iterator[Behaviour]:
        if self.status is not RUNNING:
            self._began, self.feedback_message = self.time, ""
            self.initialise()
        status = self.update()
        if status is RUNNING:
            self.status = RUNNING
        else:
            self.stop(status)
        yield self

    def tick_child(self) -> Status:
        self.decorated.tick_once()
        return self.decorated.status


class _Mapping(Decorator):
    results: ClassVar[dict[Status, Status]]

    def update(self) -> Status:
        status = self.tick_child()
        return self.results.get(status, status)


class Invert(_Mapping):
    """Swap the child's SUCCESS and FAILURE."""

    results: ClassVar = {SUCCESS: FAILURE, FAILURE: SUCCESS}


class ForceSuccess(_Mapping):
    """SUCCESS however the child ends."""

    results: ClassVar = {FAILURE: SUCCESS}


class ForceFailure(_Mapping):
    """FAILURE however the child ends."""

    results: ClassVar = {SUCCESS: FAILURE}


class _Loop(Decorator):
    again_after: ClassVar[Status]
    times: int | None = param(None, "How many runs in all. Endless without it.", ge=1)

    def initialise(self) -> None:
        self._runs = 0

    def update(self) -> Status:
        while True:
            resumed = self.decorated.status is RUNNING
            if not resumed:
                self.decorated.stop(INVALID)
            status = self.tick_child()
            if status is not self.again_after:
                return status
            self._runs += 1
            if self.times is not None:
                self.feedback_message = f"{self._runs} of {self.times} runs ended"
                if self._runs >= self.times:
                    return status
            # The next run starts in this tick, so the vehicle is never without a command; but only one may.
            if not resumed:
                return RUNNING


class Repeat(_Loop):
    """Run the child again each time it succeeds. FAILURE when it fails, SUCCESS after the last run."""

    again_after = SUCCESS


class Retry(_Loop):
    """Run the child again each time it fails. SUCCESS when it succeeds, FAILURE after the last try."""

    again_after = FAILURE


class Timeout(Decorator):
    """The child's result, or FAILURE when it has run for too long."""

    seconds: float = param(doc="How long the child may run, s.", gt=0)

    def update(self) -> Status:
        if self.has_run_for(self.seconds):
            self.feedback_message = f"not done in {self.seconds:g} s"
            return FAILURE
        return self.tick_child()


class Every(Decorator):
    """Start the child at most once a period, and tick it while it runs. In between, repeat its last result."""

    seconds: float = param(doc="The period, s.", gt=0)

    def prepare(self) -> None:
        self._result: Status | None = None
        self._started = 0.0

    def update(self) -> Status:
        if self.decorated.status is not RUNNING:
            self._began = self._started
            if self._result in (SUCCESS, FAILURE) and not self.has_run_for(self.seconds):
                return self._result
            self._started = self.time
        self._result = self.tick_child()
        return self._result
