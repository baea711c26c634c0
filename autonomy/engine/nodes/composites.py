"""Nodes with a list of children."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Literal

from py_trees import common, composites
from py_trees.behaviour import Behaviour
from pydantic import PositiveInt

from autonomy.core.errors import Problem
from autonomy.core.vehicle import Vehicle
from autonomy.engine.node import FAILURE, INVALID, RUNNING, SUCCESS, Node, goes_on
from autonomy.engine.parser import NodeReader
from autonomy.engine.ports import param
from autonomy.engine.spec import NodeSpec


class Composite(Node, composites.Composite):
    shape = "composite"
    shorthand = "children"

    @classmethod
    def parse(cls, reader: NodeReader) -> None:
        reader.child_list("children")

    @classmethod
    def structure_schema(cls, node: dict[str, Any]) -> dict[str, Any]:
        return {"properties": {"children": {"type": "array", "items": node, "minItems": 1}}, "required": ["children"]}


class _Ordered(Composite):
    """py_trees does the ticking."""

    resumes: ClassVar[bool]

    @classmethod
    def create(cls, spec: NodeSpec, children: list[Node]) -> Node:
        return cls(spec.name, memory=cls.resumes, children=children)  # type: ignore[call-arg]


class Sequence(_Ordered, composites.Sequence):
    """Run the children in order, resuming at the running one. FAILURE at the first failure, else SUCCESS."""

    resumes = True

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        for child in spec.children[:-1]:
            if child.node.continuous:
                cause = f"`{child.kind}` works only while it is ticked, and `sequence` moves on from it"
                yield Problem(child.place, cause, "Use `reactive_sequence`.", warning=True)


class ReactiveSequence(_Ordered, composites.Sequence):
    """Like `sequence`, but start from the first child every tick, and halt a child that is no longer reached."""

    resumes = False


class Fallback(_Ordered, composites.Selector):
    """Try the children in order, resuming at the running one. SUCCESS at the first success, else FAILURE."""

    resumes = True


class ReactiveFallback(_Ordered, composites.Selector):
    """Like `fallback`, but start from the first child every tick, and halt a child that is no longer reached."""

    resumes = False


class Parallel(Composite, composites.Parallel):
    """Tick all children. SUCCESS when enough have succeeded, FAILURE when too few still can; the rest are halted.

    A child that has ended keeps its result, except leaves such as `localize` that work only while they are ticked.
    """

    success: Literal["all", "any"] | PositiveInt = param("all", "How many must succeed.")
    failure: int | None = param(None, "How many failures end it, even if enough could still succeed.", ge=1)

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        if isinstance(count := known.get("success"), int) and count > len(spec.children):
            cause = f"`success` is {count}, and there are {len(spec.children)} children"
            yield Problem(spec.place, cause, "Lower it, or write `all`.")

    @classmethod
    def create(cls, spec: NodeSpec, children: list[Node]) -> Node:
        return cls(spec.name, policy=common.ParallelPolicy.SuccessOnAll(), children=children)

    def tick(self) -> Iterator[Behaviour]:
        # py_trees' own policies cannot count, and fail at the first failure.
        if self.status is not RUNNING:
            self.stop(INVALID)
        self.status, count = RUNNING, len(self.children)
        wanted = self.success if isinstance(self.success, int) else count if self.success == "all" else 1
        bearable = min(count - wanted, (self.failure or count) - 1)
        ended = [child.status for child in self.children if not goes_on(child)]
        successes, failures = ended.count(SUCCESS), ended.count(FAILURE)
        for child in filter(goes_on, self.children):
            self.current_child = child
            yield from child.tick()
            successes, failures = successes + (child.status is SUCCESS), failures + (child.status is FAILURE)
            if successes >= wanted or failures > bearable:
                self.stop(SUCCESS if successes >= wanted else FAILURE)
                break
        yield self
