"""A tree as its pictures need it: numbered nodes with their labels. A node's number is its place in a tick."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from autonomy.engine.expression import Expression
from autonomy.engine.nodes.state_machine import Chart, Transition
from autonomy.engine.ports import Key
from autonomy.engine.spec import NodeSpec
from autonomy.viewer.wording import value_text

_KIND_SIGNS = {"sequence": "→", "reactive_sequence": "↻→", "fallback": "?", "reactive_fallback": "↻?", "parallel": "⇉"}
_SHAPE_SIGNS = {"decorator": "◇", "subtree": "▣", "state_machine": "⇄", "composite": "≡"}


@dataclass(frozen=True)
class Exit:
    """A transition, as seen from the state that it leaves."""

    target: int
    label: str


@dataclass(frozen=True, eq=False)
class Item:
    number: int
    spec: NodeSpec
    parent: int | None
    children: tuple[int, ...]
    exits: tuple[Exit, ...]
    initial: bool  # the state that its machine starts in

    @property
    def sign(self) -> str:
        """A symbol for how the node treats its children. Leaves and states have none."""
        if not self.children or self.is_state:
            return ""
        return _KIND_SIGNS.get(self.spec.kind) or _SHAPE_SIGNS.get(self.spec.node.shape, "≡")

    @property
    def is_state(self) -> bool:
        return self.spec.node.shape == "state"

    @property
    def detail(self) -> str:
        """What tells this node from others of its kind: its expression, or the parameters that are not defaults."""
        spec = self.spec
        if isinstance(spec.structure, Expression):
            return spec.structure.text
        if spec.node.shape == "subtree":
            return str(spec.structure.stem)
        if spec.node.shape == "set":
            return ", ".join(_argument(spec, key, value) for key, value in spec.structure.items())
        given = [(name, value) for name, value in spec.arguments.items() if not _is_default(spec, name, value)]
        return ", ".join(_argument(spec, name, value) for name, value in given)


class Outline:
    def __init__(self, root: NodeSpec) -> None:
        specs = list(root.walk())
        self.numbers = {spec.path: number for number, spec in enumerate(specs)}
        parents = {child.path: spec for spec in specs for child in spec.children}
        self.items = [self._item(spec, parents.get(spec.path)) for spec in specs]

    def ancestry(self, item: Item) -> Iterator[tuple[Item, Item]]:
        """Each node from `item` up to below the root, with its parent."""
        while item.parent is not None:
            yield item, self.items[item.parent]
            item = self.items[item.parent]

    def _item(self, spec: NodeSpec, parent: NodeSpec | None) -> Item:
        exits: tuple[Exit, ...] = ()
        initial = False
        if parent and isinstance(chart := parent.structure, Chart):
            states = {state.name: self.numbers[state.path] for state in parent.children}
            leaving = [each for each in chart.transitions if each.source == spec.name]
            exits = tuple(Exit(states[each.target], _cause(each)) for each in leaving)
            initial = chart.initial == spec.name
        children = tuple(self.numbers[child.path] for child in spec.children)
        above = self.numbers[parent.path] if parent else None
        return Item(self.numbers[spec.path], spec, above, children, exits, initial)


def _cause(transition: Transition) -> str:
    after = f"after {transition.after}" if transition.after else ""
    return f"{after} when {transition.when.text}".strip() if transition.when else after


def _is_default(spec: NodeSpec, name: str, value: Any) -> bool:
    default = spec.node.ports[name].default if name in spec.node.ports else None
    if isinstance(default, Key):
        return isinstance(value, Key) and value.name == spec.scope.resolve(default.name)
    return value is default or (isinstance(value, str | int | float) and value == default)


def _argument(spec: NodeSpec, name: str, value: Any) -> str:
    name = name.removeprefix(spec.scope.prefix)
    if not isinstance(value, Key):
        return f"{name}: {value_text(value)}"
    key = value.name.removeprefix(spec.scope.prefix)
    return f"${key}" if key == name else f"{name}: ${key}"
