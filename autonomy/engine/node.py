"""What every node has, leaf or not: its declaration, its ports and the tree's clock."""

import inspect
import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import py_trees
from py_trees.common import Status

from autonomy.core.errors import InputError, Place, Problem
from autonomy.core.vehicle import Vehicle
from autonomy.engine.context import Context
from autonomy.engine.ports import REQUIRED, Key, Port
from autonomy.engine.spec import NodeSpec

if TYPE_CHECKING:
    from autonomy.engine.parser import NodeReader

SUCCESS, FAILURE, RUNNING, INVALID = Status.SUCCESS, Status.FAILURE, Status.RUNNING, Status.INVALID

_ROUNDING = 1e-9
_TAKEN = {"name", "id", "status", "parent", "children", "logger", "iterator", "context", "spec", "do", "propose"}


class NodeError(Exception):
    """A node raised. The cause is the original exception."""

    def __init__(self, spec: NodeSpec, error: BaseException) -> None:
        what = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        super().__init__(f"`{spec.name}` ({spec.place}) raised {what}")
        self.path = spec.path


def kind_for(class_name: str) -> str:
    """`FollowGap` is `follow_gap`."""
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "_", class_name).lower()


def goes_on(child: py_trees.behaviour.Behaviour) -> bool:
    """Whether a parent that ticks its children side by side ticks this one again."""
    return child.status is RUNNING or child.status is INVALID or getattr(child, "continuous", False)


class Node(py_trees.behaviour.Behaviour):
    """A py_trees behaviour that a tree file can name. Its docstring and its ports are its reference."""

    kind: ClassVar[str]  # the name in tree files; by default the class's, in snake case
    ports: ClassVar[dict[str, Port]] = {}
    shape: ClassVar[str] = "leaf"  # or composite, decorator, or one of the node's own
    shorthand: ClassVar[str | None] = None  # the parameter that `kind: VALUE` sets
    needs: ClassVar[tuple[str, ...]] = ()  # the kinds of sensor it cannot do without
    extras: ClassVar[tuple[str, ...]] = ()  # the package's extras that it cannot do without, such as `vision`
    continuous: ClassVar[bool] = False  # it works only while ticked, so `parallel` ticks it on after SUCCESS

    spec: NodeSpec
    context: Context

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "kind" not in vars(cls):
            cls.kind = kind_for(cls.__name__)
        own = {name: port for name, port in vars(cls).items() if isinstance(port, Port)}
        for name in own:
            if name in _TAKEN or (name not in cls.ports and any(name in vars(base) for base in cls.__mro__[1:])):
                raise TypeError(f"{cls.__name__} declares `{name}`, which every node already has; rename it")
        cls.ports = {**cls.ports, **own}

    @classmethod
    def doc(cls) -> str:
        return inspect.cleandoc(cls.__doc__ or "")

    @classmethod
    def parse(cls, reader: "NodeReader") -> None:
        """Take children and other structure from the node's mapping. What is left there are its parameters."""

    @classmethod
    def structure_schema(cls, node: dict[str, Any]) -> dict[str, Any]:
        """JSON Schema of what `parse` takes. `node` is the schema of any node."""
        return {}

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        """Further faults. `known` has the parameters whose values are settled before the first tick."""
        return iter(())

    @classmethod
    def create(cls, spec: NodeSpec, children: list["Node"]) -> "Node":
        return cls(spec.name, children) if issubclass(cls, py_trees.composites.Composite) else cls(spec.name)

    def attach(self, spec: NodeSpec, context: Context) -> None:
        self.spec, self.context = spec, context
        self._checked: dict[str, tuple[Any, Any]] = {}
        self._began = 0.0

    def prepare(self) -> None:
        """Set-up before time zero, with the parameters in place: build state, and call each kernel once."""

    @property
    def time(self) -> float:
        """The tree's clock: seconds since the vehicle was first armed with all its sensors heard, and 0 until then."""
        return self.context.time

    def has_run_for(self, seconds: float) -> bool:
        """Whether that long has passed since the node last began."""
        return self.time - self._began >= seconds - _ROUNDING

    def lookup(self, name: str) -> Any:
        """The value of a name in one of this node's expressions."""
        if name == "time":
            return self.time
        return self.context.speed if name == "speed" else self.context.blackboard.get(self.spec.scope.resolve(name[1:]))

    def read_port(self, port: Port) -> Any:
        argument = self.spec.arguments[port.name]
        if argument.__class__ is not Key:
            return argument
        blackboard = self.context.blackboard
        value = blackboard.get(argument.name)
        if value is None or (port.fresh is not None and blackboard.age(argument.name) > port.fresh):
            return None if port.role != "param" or port.default is REQUIRED else port.default
        if value.__class__ in port.exact:
            return value
        raw, checked = self._checked.get(port.name, (None, None))
        if value is not raw:
            checked = self.context.values.convert(port.annotation, value, Place(label=f"${argument.name}"), port.name)
            self._checked[port.name] = (value, checked)
        return checked

    def write_port(self, port: Port, value: Any) -> None:
        if port.role != "writes":
            raise AttributeError(f"`{port.name}` is a parameter; keep state under another name, or declare `writes`")
        self.context.blackboard.set(self.spec.arguments[port.name].name, value)
