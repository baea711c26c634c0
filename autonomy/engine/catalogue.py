"""Nodes by kind, some of which are imported only when they are first asked for."""

from collections.abc import Callable, Iterator, Mapping

from autonomy.core.errors import InputError, Place
from autonomy.engine.adopted import as_written
from autonomy.engine.node import Node


class Catalogue(Mapping[str, type[Node]]):
    def __init__(self) -> None:
        self._nodes: dict[str, type[Node]] = {}
        self._deferred: dict[str, Callable[[], None]] = {}

    def add(self, node: type[Node]) -> None:
        known = self.get(node.kind, node)
        if as_written(known) is not as_written(node):
            cause = f"two nodes are called `{node.kind}`, from {known.__module__} and {node.__module__}"
            raise InputError.at(Place(), cause, "Rename one class, or give it another `kind`.")
        self._nodes[node.kind] = known

    def defer(self, kinds: tuple[str, ...], load: Callable[[], None]) -> None:
        """Know of `kinds` by name alone. `load` adds them all, and is called when one is needed."""
        if any(kind in self for kind in kinds):
            load()  # only the classes tell a clash from a pack that is named twice
        else:
            self._deferred.update(dict.fromkeys(kinds, load))

    def __getitem__(self, kind: str) -> type[Node]:
        if load := self._deferred.get(kind):
            before = self._deferred
            self._deferred = {other: its for other, its in before.items() if its is not load}
            try:
                load()
            except InputError:
                self._deferred = before  # so that the next tree to name it is told the same
                raise
        return self._nodes[kind]

    def __contains__(self, kind: object) -> bool:
        return kind in self._nodes or kind in self._deferred

    def __iter__(self) -> Iterator[str]:
        return iter(sorted({*self._nodes, *self._deferred}))

    def __len__(self) -> int:
        return len({*self._nodes, *self._deferred})
