"""Plain py_trees behaviours as leaves, unchanged."""

import inspect
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, get_type_hints

from py_trees.behaviour import Behaviour
from py_trees.common import Status

from autonomy.core.errors import Problem
from autonomy.core.vehicle import Vehicle
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import INVALID, kind_for
from autonomy.engine.ports import REQUIRED, Port, param
from autonomy.engine.spec import NodeSpec


class Adopted(Leaf):
    """Ticks `behaviour`, whose blackboard keys become those of the tree."""

    source: ClassVar[type[Behaviour]]
    fixed: ClassVar[dict[str, Any]]
    renamed: ClassVar[dict[str, str]]  # port ▶ constructor argument

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        if any(base.__module__.partition(".")[0] == "py_trees_ros" for base in cls.source.__mro__):
            cause = f"`{spec.kind}` holds the ROS node itself: what it sends bypasses the guard and will not replay"
            yield Problem(spec.place, cause, "Prefer the bundled topic, service and action leaves.", warning=True)

    def prepare(self) -> None:
        arguments = {self.renamed[name]: getattr(self, name) for name in self.ports} | self.fixed
        if "name" in inspect.signature(self.source).parameters:
            arguments["name"] = self.name
        self.behaviour = self.source(**arguments)
        self._adopt_keys()
        takes = inspect.signature(self.behaviour.setup).parameters
        takes_any = any(each.kind is each.VAR_KEYWORD for each in takes.values())
        self.behaviour.setup(**{k: v for k, v in self.context.setup_arguments.items() if takes_any or k in takes})
        self._adopt_keys()

    def update(self) -> Status:
        self.behaviour.tick_once()
        self.feedback_message = str(self.behaviour.feedback_message)
        if self.behaviour.status is INVALID:
            raise TypeError(f"{self.source.__name__}.update returned no status")
        return self.behaviour.status

    def terminate(self, new_status: Status) -> None:
        if new_status is INVALID:
            self.behaviour.stop(INVALID)

    def shutdown(self) -> None:
        self.behaviour.shutdown()

    def _adopt_keys(self) -> None:
        for behaviour in self.behaviour.iterate():
            for client in behaviour.blackboards:
                self.context.blackboard.adopt(client, self.spec.scope.resolve)


def adopt(behaviour: type[Behaviour], kind: str | None = None, **fixed: Any) -> type[Leaf]:
    """A leaf that runs a py_trees behaviour. Its constructor's arguments, other than `fixed`, are the parameters."""
    try:
        hints = get_type_hints(behaviour.__init__)
    except NameError:  # annotations that name what is imported for type checkers only
        hints = {}
    ports: dict[str, Port] = {}
    renamed, annotations = {}, {}
    for name, argument in inspect.signature(behaviour).parameters.items():
        if name == "name" or name in fixed or argument.kind in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL):
            continue
        port = f"{name}_" if hasattr(Adopted, name) or name in ("status", "id", "parent", "behaviour") else name
        ports[port] = param(REQUIRED if argument.default is argument.empty else argument.default)
        renamed[port], annotations[port] = name, hints.get(name, Any)
    declaration = {"kind": kind or kind_for(behaviour.__name__), "source": behaviour, "fixed": fixed}
    described = {"__doc__": behaviour.__doc__, "__annotations__": annotations, "renamed": renamed}
    return type(behaviour.__name__, (Adopted,), {**ports, **declaration, **described})


def as_written(node: type) -> type:
    """The class that its author wrote: the py_trees behaviour behind an adopted node, or else the node itself."""
    return node.source if issubclass(node, Adopted) else node
