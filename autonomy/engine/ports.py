"""How a node declares its parameters, and the keys that it reads and writes."""

from dataclasses import dataclass, is_dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, get_args, get_origin, get_type_hints

from pydantic import Field

from autonomy.engine.values import members

REQUIRED: Any = object()


@dataclass(frozen=True)
class Key:
    """A binding to the blackboard. A subtree's own keys have its path in front."""

    name: str


class Port:
    """One declared attribute of a node. On an instance it is the parameter's value, or that of its key."""

    def __init__(
        self,
        role: Literal["param", "reads", "writes"],
        default: Any,
        doc: str,
        bounds: dict[str, float] | None = None,
        fresh: float | None = None,
    ) -> None:
        self.role, self.default, self.doc, self.bounds, self.fresh = role, default, doc, bounds or {}, fresh

    def __set_name__(self, owner: type, name: str) -> None:
        self._owner, self.name = owner, name

    @cached_property
    def annotation(self) -> Any:
        hint = get_type_hints(self._owner, include_extras=True).get(self.name, Any)
        return Annotated[hint, Field(**self.bounds)] if self.bounds else hint  # type: ignore[call-overload]

    @cached_property
    def optional(self) -> bool:
        """Whether the node can do without a value."""
        return type(None) in members(self.annotation)

    @cached_property
    def exact(self) -> frozenset[type]:
        """The classes whose values need no check: any of them will do, and reading them is on the tick's path."""
        options = members(self.annotation)
        if self.bounds or any(get_origin(each) is Annotated for each in (self.annotation, *get_args(self.annotation))):
            return frozenset()
        plain = {each for each in options if isinstance(each, type) and not get_args(each)}
        return frozenset(plain - {float} | {tuple for each in options if _holds_objects(each)})

    def __get__(self, node: Any, owner: type | None = None) -> Any:
        return self if node is None else node.read_port(self)

    def __set__(self, node: Any, value: Any) -> None:
        node.write_port(self, value)


def _holds_objects(annotation: Any) -> bool:
    """Whether it is a tuple of values that only a leaf can have written, such as obstacles."""
    return get_origin(annotation) is tuple and is_dataclass(get_args(annotation)[0])


def param(
    default: Any = REQUIRED,
    doc: str = "",
    *,
    gt: float | None = None,
    ge: float | None = None,
    lt: float | None = None,
    le: float | None = None,
) -> Any:
    """A parameter: a value in the tree, or `$key` to follow the blackboard. Without a default it is required."""
    bounds = {"gt": gt, "ge": ge, "lt": lt, "le": le}
    return Port("param", default, doc, {name: bound for name, bound in bounds.items() if bound is not None})


def reads(key: str, doc: str = "", *, fresh: float | None = None) -> Any:
    """A parameter that follows `$key` unless the tree says otherwise.

    Until the key has a value the leaf waits and stops the vehicle, unless its type allows None. With `fresh`,
    a value that was written more than that many seconds ago counts as none.
    """
    return Port("reads", Key(key), doc, fresh=fresh)


def writes(key: str | None, doc: str = "") -> Any:
    """An output: assigning to it sets `$key`, or the key that the tree names. With None the tree must name one."""
    return Port("writes", REQUIRED if key is None else Key(key), doc)
