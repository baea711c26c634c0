"""A tree after it was read and checked: data that any number of runtimes can be built from."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path as FilePath
from typing import TYPE_CHECKING, Any

from autonomy.core.errors import InputError, Place, Problem, suggest
from autonomy.engine.values import Values

if TYPE_CHECKING:
    from autonomy.engine.node import Node


@dataclass(frozen=True)
class Scope:
    """The keys of one tree file. A subtree's are its own, except the inputs that were bound to its parent's."""

    prefix: str = ""
    aliases: Mapping[str, str] = field(default_factory=dict)

    def resolve(self, key: str) -> str:
        return self.aliases.get(key, self.prefix + key)


@dataclass(frozen=True)
class Use:
    """A place where a key is read or written. `needed` is false for a reader that can do without."""

    key: str
    annotation: Any
    place: Place
    needed: bool = True


@dataclass(frozen=True, eq=False)
class NodeSpec:
    """`path` names a node for good: the names from the root down, joined by `/`."""

    node: "type[Node]"
    name: str
    path: str
    place: Place
    scope: Scope
    arguments: Mapping[str, Any]  # a value or a Key for each port
    children: "tuple[NodeSpec, ...]" = ()
    structure: Any = None  # whatever else the node's own `parse` found, such as transitions
    written: Mapping[str, Any] = field(default_factory=dict)  # its mapping as the file has it

    @property
    def kind(self) -> str:
        return self.node.kind

    def walk(self) -> "Iterator[NodeSpec]":
        """This node and all below it, parents first. Ticks report statuses in this order."""
        yield self
        for child in self.children:
            yield from child.walk()


@dataclass(frozen=True, eq=False)
class Tree:
    """A checked tree with its inputs. `source` and `inputs` are as the user wrote them, with their places."""

    root: NodeSpec
    doc: str
    file: FilePath | None
    source: Mapping[str, Any]
    inputs: Mapping[str, Any]
    initial: Mapping[str, Any]  # the blackboard before the first tick
    uses: tuple[Use, ...]  # what each key must be: its declaration as an input, then its readers
    keys: frozenset[str]
    values: Values
    warnings: tuple[Problem, ...]

    def value_for(self, key: str, value: Any, place: Place) -> Any:
        """A value for `key` that comes from outside while the tree runs, checked against everything that reads it."""
        if key not in self.keys:
            raise InputError.at(place, f"the tree has no key `{key}`", suggest(key, self.keys))
        for use in self.uses:
            if use.key == key and (value is not None or use.needed):
                value = self.values.convert(use.annotation, value, place, key)
        return value
