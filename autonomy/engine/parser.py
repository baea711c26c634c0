"""From a tree's YAML to its nodes, gathering every problem on the way."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, MutableMapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path as FilePath
from typing import Any

from autonomy.core.errors import InputError, Place, Problem, suggest
from autonomy.engine.declarations import Input, TreeFile
from autonomy.engine.expression import Expression
from autonomy.engine.node import Node
from autonomy.engine.ports import REQUIRED, Key, Port
from autonomy.engine.spec import NodeSpec, Scope, Use
from autonomy.engine.values import Values
from autonomy.formats.document import Items, Table, merged, place_of
from autonomy.formats.validation import check_version, shown, validated

MAX_NODES = 20_000
MAX_DEPTH = 60

KEY_NAME = re.compile(r"[^\W\d]\w*")


def bound_key(value: Any) -> str | None:
    """The key that a value written as `$key` names."""
    is_bound = isinstance(value, str) and value.startswith("$") and KEY_NAME.fullmatch(value[1:])
    return value[1:] if is_bound else None


@dataclass
class Parser:
    """What is learnt of one tree and its subtrees. A node that cannot be read is left out, and reading goes on."""

    nodes: MutableMapping[str, type[Node]]
    values: Values
    problems: list[Problem] = field(default_factory=list)
    reads: list[Use] = field(default_factory=list)
    writes: list[Use] = field(default_factory=list)
    declared: list[Use] = field(default_factory=list)
    initial: dict[str, Any] = field(default_factory=dict)
    initial_places: dict[str, Place] = field(default_factory=dict)
    open_trees: list[Table] = field(default_factory=list)  # the file being read, and those that include it
    subtrees: dict[tuple[str, FilePath], Table] = field(default_factory=dict)  # by name, and the folder that names it
    guesses: list[type[Node]] = field(default_factory=list)  # what misspelt nodes probably meant
    declare: "Callable[[Parser, TreeFile, Table], None] | None" = None  # adds the nodes that a file declares
    _paths: Counter[str] = field(default_factory=Counter)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems += error.problems

    def report(self, place: Place, cause: str, remedy: str, warning: bool = False) -> None:
        self.problems.append(Problem(place, cause, remedy, warning))

    def tree(self, data: Table, given: Table | None, parent: str = "", outer: Scope | None = None) -> NodeSpec | None:
        """A tree file with the inputs `given`; with None they are left open. A subtree has an `outer` scope."""
        check_version(data)
        with self.gathering():
            file = validated(TreeFile, data)
            if self.declare:
                self.declare(self, file, data)
        declared = data["inputs"] if isinstance(data.get("inputs"), Table) else Table()
        aliases = {}
        for name, value in (given or {}).items():
            if name not in declared:
                remedy = suggest(name, map(str, declared), "" if declared else "Declare it under its `inputs:`.")
                self.report(place_of(given, name), f"the tree has no input `{name}`", remedy)
            elif outer and (key := bound_key(value)):
                aliases[name] = outer.resolve(key)
        scope = Scope(f"{parent}/" if outer else "", aliases)
        for name in declared:
            self._input(str(name), declared, given, scope)
        if "root" not in data:
            return None
        self.open_trees.append(data)
        root = self.node(data["root"], place_of(data, "root"), parent, scope)
        self.open_trees.pop()
        return root

    def node(self, data: Any, place: Place, parent: str, scope: Scope) -> NodeSpec | None:
        with self.gathering():
            kind, body, place, name = _head(data, place)
            if kind in self.nodes:
                return self.build(self.nodes[kind], body, place, parent, scope, name)
            remedy = suggest(kind, self.nodes, "`autonomy nodes` lists them; load your own with --plugin.")
            self.report(place, f"there is no node `{kind}`", remedy)
            self.guesses += [self.nodes[known] for known in self.nodes if f"`{known}`" in remedy]
            below = body.get("children", [body["do"]] if "do" in body else []) if isinstance(body, dict) else body
            for index, child in enumerate(below if isinstance(below, list) else ()):
                self.node(child, place_of(below, index, default=place), parent, scope)
        return None

    def build(self, node: type[Node], body: Any, place: Place, parent: str, scope: Scope, name: Any = None) -> NodeSpec:
        body = _as_mapping(node, body, place)
        name = str(body.pop("name", None) or name or node.kind)
        path = f"{parent}/{name.replace('/', '_')}" if parent else name.replace("/", "_")
        self._paths[path] += 1
        if self._paths[path] > 1:
            path += f"#{self._paths[path]}"
            self._paths[path] += 1
        if len(self._paths) > MAX_NODES or path.count("/") > MAX_DEPTH:
            raise TooLarge(place)
        written = dict(body)
        reader = NodeReader(self, node, body, place, path, scope)
        with self.gathering():
            node.parse(reader)
        arguments, children = reader.arguments(), tuple(reader.children)
        return NodeSpec(node, name, path, place, scope, arguments, children, reader.structure, written)

    def _input(self, name: str, declared: Table, given: Table | None, scope: Scope) -> None:
        key, place, annotation = scope.resolve(name), place_of(declared, name), Any
        try:
            entry = Input.model_validate(declared.get(name))
        except ValueError:  # reported with the rest of the file
            self.writes.append(Use(key, Any, place))
            return
        if entry.type in self.values.by_name:
            annotation = entry.annotation(self.values.by_name[entry.type].python)
        else:
            self.report(place, f"there is no type `{entry.type}`", suggest(entry.type, self.values.by_name))
        if name in scope.aliases:
            self.reads.append(Use(key, annotation, place_of(given, name), needed=entry.required))
            return
        self.writes.append(Use(key, annotation, place))
        self.declared.append(Use(key, annotation, place))
        if given is not None and given.get(name) is not None:
            value, place = given[name], place_of(given, name)
        elif not entry.required:
            value = declared[name]["default"]
        else:
            if given is not None:
                where = given.place if given.place.file else place
                self.report(where, f"the input `{name}` ({entry.type}) is not given", f"Set `inputs.{name}`.")
            return
        with self.gathering():
            self.initial[key] = self.values.convert(annotation, value, place, name)
            self.initial_places[key] = place


class TooLarge(Exception):
    """Ends the reading at once, where other problems are gathered."""

    def __init__(self, place: Place) -> None:
        cause = f"the tree has over {MAX_NODES:,} nodes or {MAX_DEPTH} levels"
        self.problem = Problem(place, cause, "Make it smaller or flatter.")


@dataclass
class NodeReader:
    """One node's mapping, for its class's `parse` to take structure from."""

    parser: Parser
    node: type[Node]
    body: Table
    place: Place
    path: str
    scope: Scope
    children: list[NodeSpec] = field(default_factory=list)
    structure: Any = None
    _taken: list[str] = field(default_factory=list)

    def take(self, key: str, required: bool = True) -> tuple[Any, Place]:
        """Remove `key` from the parameters. If it is missing, that is reported and its value is None."""
        self._taken.append(key)
        if required and self.body.get(key) is None:
            self.parser.report(self.place, f"`{self.node.kind}` has no `{key}`", "Add it.")
        return self.body.pop(key, None), self.body.places.get(key, self.place)

    def child(self, data: Any, place: Place) -> None:
        if spec := self.parser.node(data, place, self.path, self.scope):
            self.children.append(spec)

    def child_list(self, key: str) -> None:
        items, place = self.take(key)
        if items is not None and not (isinstance(items, list) and items):
            raise InputError.at(place, f"`{self.node.kind}` has no list of nodes", "Give at least one, as `- NODE`.")
        for index, item in enumerate(items or ()):
            self.child(item, place_of(items, index, default=place))

    def expression(self, text: Any, place: Place) -> Expression:
        expression = Expression(text, place)
        self.parser.reads += [Use(self.scope.resolve(key), Any, place) for key in expression.keys]
        return expression

    def arguments(self) -> dict[str, Any]:
        ports, arguments = self.node.ports, {}
        remedies = {name: suggest(name, [*ports, *self._taken]) for name in self.body if name not in ports}
        for name, remedy in remedies.items():
            self.parser.report(self.body.places[name], f"`{self.node.kind}` has no parameter `{name}`", remedy)
        for name, port in ports.items():
            with self.parser.gathering():
                if name in self.body:
                    arguments[name] = self._argument(port, self.body[name], self.body.places[name])
                elif isinstance(port.default, Key):
                    arguments[name] = self._bind(port, port.default.name, self.place, not port.optional)
                elif port.default is not REQUIRED:
                    arguments[name] = port.default
                elif f"Did you mean `{name}`?" not in remedies.values():
                    self.parser.report(self.place, f"`{self.node.kind}` needs `{name}`", f"Add it. {port.doc}".strip())
        return arguments

    def _argument(self, port: Port, value: Any, place: Place) -> Any:
        if key := bound_key(value):
            return self._bind(port, key, place, True)
        if port.role == "writes":
            raise InputError.at(
                place, f"`{port.name}` is an output, and is given {shown(value)}", "Write it as `$key`."
            )
        return self.parser.values.convert(port.annotation, value, place, port.name)

    def _bind(self, port: Port, key: str, place: Place, needed: bool) -> Key:
        use = Use(self.scope.resolve(key), port.annotation, place, needed)
        (self.parser.writes if port.role == "writes" else self.parser.reads).append(use)
        return Key(use.key)


def _head(data: Any, place: Place) -> tuple[str, Any, Place, Any]:
    """A node's kind, what follows it, where it stands, and a name that was written beside the kind."""
    if isinstance(data, str):
        return data, None, place, None
    kinds = [key for key in data if key != "name"] if isinstance(data, dict) else []
    if len(kinds) == 1:
        return str(kinds[0]), data[kinds[0]], place_of(data, kinds[0], default=place), data.get("name")
    if kinds:
        remedy = f"Indent the parameters under `{kinds[0]}`, and start each node with `- `."
        raise InputError.at(place_of(data, kinds[1]), f"`{kinds[1]}` stands beside the node `{kinds[0]}`", remedy)
    remedy = (
        "Put the list under a composite such as `sequence`." if isinstance(data, list) else "Write NAME or NAME: {…}."
    )
    raise InputError.at(place, f"{shown(data)} is not a node", remedy)


def _as_mapping(node: type[Node], body: Any, place: Place) -> Table:
    if isinstance(body, Table):
        return merged(body, Table())
    table = Table(place)
    if body is not None:
        if node.shorthand is None:
            remedy = "Put its child under `do:`." if node.shape == "decorator" else "Give parameters as {name: value}."
            what = "a list" if isinstance(body, Items) else shown(body)
            raise InputError.at(place, f"`{node.kind}` is followed by {what}", remedy)
        table.put(node.shorthand, body, place)
    return table
