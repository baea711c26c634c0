"""Where a simulation pauses by itself: when a node takes a status, or when an expression becomes true."""

import itertools
from collections.abc import Callable, Collection
from dataclasses import dataclass

from py_trees.common import Status

from autonomy.core.errors import InputError, Place, suggest
from autonomy.engine.expression import Expression
from autonomy.engine.runtime import Runtime
from autonomy.engine.spec import NodeSpec


@dataclass(eq=False)
class Breakpoint:
    id: int
    label: str
    holds: Callable[[Runtime], bool]
    path: str | None = None
    status: str | None = None
    held: bool = False  # after the last tick


class Breakpoints:
    """They name nodes by their paths, so they outlast an edit and a new run."""

    def __init__(self) -> None:
        self._all: dict[int, Breakpoint] = {}
        self._ids = itertools.count(1)

    def listed(self) -> list[Breakpoint]:
        return list(self._all.values())

    def on_status(self, node: NodeSpec, status: str, now: Status | None) -> None:
        """If that is its status `now`, the run pauses the next time that the node takes it."""
        wanted = Status(status.upper())

        def holds(runtime: Runtime) -> bool:
            return node.path in runtime.nodes and runtime.nodes[node.path].status is wanted

        self._add(Breakpoint(next(self._ids), f"`{node.name}`: {status}", holds, node.path, status, now is wanted))

    def when(self, text: str, keys: Collection[str]) -> None:
        expression = Expression(text, Place())
        for key in expression.keys:
            if key not in keys:
                raise InputError.at(Place(), f"The tree has no key `{key}`", suggest(key, [*keys, "time", "speed"]))
        self._add(Breakpoint(next(self._ids), f"`{text}`", lambda runtime: expression.holds(runtime.root.lookup)))

    def remove(self, number: int) -> None:
        self._all.pop(number, None)

    def begin(self) -> None:
        for each in self.listed():
            each.held = False

    def hit(self, runtime: Runtime) -> str | None:
        """Call it after every tick. It says in words which have just come to hold."""
        hits = []
        for each in self.listed():
            try:
                before, each.held = each.held, each.holds(runtime)
            except Exception as error:  # the expression's fault, as when it compares a path with a number
                self.remove(each.id)
                hits.append(f"{each.label}, which raised “{error}” and was removed")
                continue
            if each.held and not before:
                hits.append(each.label)
        return f"Paused at the breakpoint {' and '.join(hits)}." if hits else None

    def _add(self, added: Breakpoint) -> None:
        self._all[added.id] = added
