"""From BehaviorTree.CPP's XML to the data of tree files, one for each BehaviorTree that the main one reaches."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path as FilePath
from typing import Any

from autonomy.core.errors import InputError, Place, suggest
from autonomy.engine.btcpp.conditions import HOOKS, with_hooks
from autonomy.engine.btcpp.known import REWRITES, TWINS, Data, Source, twin_of, with_children
from autonomy.engine.btcpp.script import NotExpressible, literal
from autonomy.engine.node import Node
from autonomy.engine.parser import bound_key
from autonomy.formats import files
from autonomy.formats.document import plain
from autonomy.formats.xml_file import Element, read_xml
from autonomy.formats.yaml_file import parse_yaml

_WRAPPERS = {"Action": "leaf", "Condition": "leaf", "Decorator": "decorator", "Control": "composite"}
_DIRECTIONS = {"input_port": "input", "output_port": "output", "inout_port": "inout", "bidirectional_port": "inout"}
_SHARING = ("_autoremap", "__autoremap", "__shared_blackboard")
_NOT_PORTS = {"ID", "name", "_description", "_uid", "_fullpath", *_SHARING, *HOOKS}
_ROOT = "root_"  # stands for the `@` of a key on the main tree's blackboard
_MAX_NESTING = 30


@dataclass
class _Tree:
    """One BehaviorTree as far as it is converted."""

    file_name: str
    is_main: bool
    root: Any = None
    keys: dict[str, None] = field(default_factory=dict)
    outputs: set[str] = field(default_factory=set)
    mapped: set[str] = field(default_factory=set)  # keys that a parent gives
    external: Data = field(default_factory=dict)

    def key(self, name: str) -> str:
        name = name.strip()
        if name.startswith("@"):
            name = name[1:] if self.is_main else _ROOT + name[1:]
        key = re.sub(r"\W|^(?=\d)|^$", "_", name)
        self.keys[key] = None
        return key

    def value(self, port: str, element: Element) -> Any:
        text = element.attributes[port]
        if found := re.fullmatch(r"\s*\$?\{(.+)\}\s*|(=)", text):
            return "$" + self.key(port if "=" in found.groups() else found[1])
        if bound_key(text):
            raise InputError.at(element.place, f"the text `{text}` would be read as a key", "Write it without `$`.")
        return literal(text)


class _Importer:
    def __init__(self, out_name: str, native: Mapping[str, type[Node]]) -> None:
        self.definitions: dict[str, Element] = {}
        self.models: dict[str, Element] = {}
        self.trees: dict[str, _Tree] = {}
        self._out, self._native = FilePath(out_name), native
        self._read: set[FilePath] = set()
        self._old: set[FilePath] = set()  # files of version 3
        self._open: list[str] = []

    def read(self, file: FilePath) -> Element:
        top = read_xml(file, "root", keep_case=True)
        self._read.add(file.resolve())
        if top.attributes.get("BTCPP_format", "3") == "3":
            self._old.add(top.file)
        for element in top.children:
            if element.tag == "BehaviorTree":
                name = element.attributes.get("ID", "MainTree")
                if self.definitions.setdefault(name, element) is not element:
                    raise InputError.at(element.place, f"two trees are called `{name}`", "Rename one.")
            elif element.tag == "TreeNodesModel":
                self.models |= {model.attributes.get("ID", ""): model for model in element.children}
            elif element.tag == "include":
                if "ros_pkg" in element.attributes:
                    raise InputError.at(element.place, "`ros_pkg` is not looked up", "Give the file's own `path`.")
                if (included := files.find(element.value("path"), element.place)).resolve() not in self._read:
                    self.read(included)
        return top

    def tree(self, name: str, place: Place) -> _Tree:
        if name not in self.definitions:
            raise InputError.at(place, f"there is no BehaviorTree `{name}`", suggest(name, self.definitions))
        if name in self._open or len(self._open) > _MAX_NESTING:
            raise InputError.at(place, f"`{name}` contains itself, or nests too deep", "Use Repeat to loop.")
        if name not in self.trees:
            definition, safe = self.definitions[name], re.sub(r"\W", "_", name)
            if len(definition.children) != 1:
                raise InputError.at(definition.place, f"`{name}` has not exactly one root", "Wrap them in a Sequence.")
            file_name = f"{self._out.stem}.{len(self.trees)}_{safe}.yaml" if self.trees else self._out.name
            tree = self.trees[name] = _Tree(file_name, is_main=not self.trees)
            self._open.append(name)
            tree.root = self._node(definition.children[0], tree, "")
            self._open.pop()
        return self.trees[name]

    def _node(self, element: Element, tree: _Tree, parent: str) -> Data:
        kind = element.attributes.get("ID", "") if element.tag in _WRAPPERS else element.tag
        if not kind:
            raise InputError.at(element.place, f"`{element.tag}` has no ID", "Add it.")
        if kind in ("SubTree", "SubTreePlus") or (kind in self.definitions and kind not in TWINS):
            node = self._subtree(element, tree)
        else:
            text = {port: value for port, value in element.attributes.items() if port not in _NOT_PORTS}
            children = [self._node(child, tree, kind) for child in element.children]
            source = Source({port: tree.value(port, element) for port in text}, text, children, tree.key)
            node = self._converted(kind, element, source) or self._external(kind, element, source, tree)
        if element.attributes.get("name", kind) not in (kind, ""):
            next(iter(node.values()))["name"] = element.attributes["name"]
        return with_hooks(node, element, parent, tree.key)

    def _converted(self, kind: str, element: Element, source: Source) -> Data | None:
        if kind in TWINS:
            _check_children(element, kind, TWINS[kind].shape)
            return twin_of(TWINS[kind], source)
        if kind in REWRITES:
            _check_children(element, kind, REWRITES[kind][0])
            try:
                return REWRITES[kind][1](source)
            except NotExpressible:
                return None
        if (ours := self._native.get(kind)) and ours.shape in _WRAPPERS.values():  # as `autonomy export` writes them
            _check_children(element, kind, ours.shape)
            values = {port: _structured(value) for port, value in source.values.items()}
            return {kind: with_children(values, ours.shape, source.children)}
        return None

    def _external(self, kind: str, element: Element, source: Source, tree: _Tree) -> Data:
        model, count = self.models.get(kind), len(source.children)
        guess = "leaf" if not count else "decorator" if count == 1 else "composite"
        shape = _WRAPPERS.get(model.tag if model else element.tag, guess)
        known = {port.value("name"): _DIRECTIONS.get(port.tag, "inout") for port in model.children} if model else {}
        kind = kind.capitalize() if kind in self._native else kind
        declared = tree.external.setdefault(kind, {"shape": shape, "ports": {}})
        if {declared["shape"], shape} == {"decorator", "composite"}:
            declared["shape"] = "composite"  # with no model, a control node with one child looks like a decorator
        _check_children(element, kind, declared["shape"])
        for port, value in source.values.items():
            key = bound_key(value)
            direction = known.get(port, "inout" if key else "input")
            if direction == "output" and not key:  # the old way to name an output's key
                key = tree.key(str(value))
                source.values[port] = f"${key}"
            declared["ports"][port] = direction if declared["ports"].get(port, direction) == direction else "inout"
            if key and direction == "output":
                tree.outputs.add(key)
        return {kind: with_children(source.values, declared["shape"], source.children)}

    def _subtree(self, element: Element, tree: _Tree) -> Data:
        inner = self.tree(element.attributes.get("ID", element.tag), element.place)
        shares = any(literal(element.attributes.get(flag, "")) in (True, 1) for flag in _SHARING)
        names_keys = element.tag == "SubTree" and element.file in self._old  # version 3 writes them bare
        inputs = {}
        for key in inner.keys:
            if key.startswith(_ROOT):
                inputs[key] = f"${tree.key('@' + key.removeprefix(_ROOT))}"
            elif shares and not key.startswith("_"):
                inputs[key] = f"${tree.key(key)}"
        for port in [port for port in element.attributes if port not in _NOT_PORTS]:
            value = tree.value(port, element)
            is_bare_key = names_keys and not bound_key(value)
            inputs[inner.key(port)] = f"${tree.key(element.attributes[port])}" if is_bare_key else value
        inner.mapped |= inputs.keys()
        return {"subtree": {"tree": inner.file_name, **({"inputs": inputs} if inputs else {})}}


def import_trees(
    file: FilePath, out_name: str, native: Mapping[str, type[Node]], models: Iterable[FilePath] = (), main: str = ""
) -> dict[str, Data]:
    """The data of each tree file by its name, the main tree's first. `models` are files with a TreeNodesModel."""
    importer = _Importer(out_name, native)
    for model in models:
        importer.read(model)
    top = importer.read(file)
    own = [name for name, element in importer.definitions.items() if element.file == top.file]
    if not own:
        remedy = "Give a file with a tree; a file that only lists nodes goes with it as --model."
        raise InputError.at(top.place, "the file has no BehaviorTree", remedy)
    main = main or top.attributes.get("main_tree_to_execute", "") or (own[0] if len(own) == 1 else "")
    if not main:
        raise InputError.at(top.place, "it does not say which tree is the main one", f"Give --main: {', '.join(own)}.")
    importer.tree(main, top.place)
    return {tree.file_name: _file_data(name, tree, file) for name, tree in importer.trees.items()}


def _file_data(name: str, tree: _Tree, origin: FilePath) -> Data:
    # Whoever starts a tree there may put any key on its blackboard, so those that no port writes are inputs.
    inputs = {key: {"default": None} for key in tree.keys if key in tree.mapped or key not in tree.outputs}
    external = {
        kind: {part: value for part, value in declared.items() if value not in ("leaf", {})}
        for kind, declared in sorted(tree.external.items())
    }
    parts = {"inputs": inputs, "external": external, "root": _tidy(tree.root, tree.external)}
    return {"version": 1, "doc": f"{name}, from {origin.name}.", **{key: part for key, part in parts.items() if part}}


def _tidy(node: Any, external: Data) -> Any:
    """The short forms: a bare name, and a composite as a list."""
    if isinstance(node, str):
        return node
    ((kind, body),) = node.items()
    if kind == "set":
        return node
    body = {key: body[key] for key in sorted(body, key=lambda key: (key != "name") + (key in ("do", "children")))}
    if isinstance(body.get("do"), dict | str) and external.get(kind, {}).get("shape") == "composite":
        body["children"] = [body.pop("do")]
    if external.get(kind, {}).get("shape") != "leaf":
        if "do" in body:
            body["do"] = _tidy(body["do"], external)
        if "children" in body:
            body["children"] = [_tidy(child, external) for child in body["children"]]
            if len(body) == 1:
                return {kind: body["children"]}
    return {kind: body} if body else kind


def _structured(value: Any) -> Any:
    """A list or a mapping that was exported as JSON."""
    if isinstance(value, str) and value.startswith(("[", "json:")):
        return plain(parse_yaml(value.removeprefix("json:"), Place()))
    return value


def _check_children(element: Element, kind: str, shape: str) -> None:
    count = len(element.children)
    if count != {"leaf": 0, "decorator": 1}.get(shape, max(count, 1)):
        wanted = {"leaf": "none", "decorator": "exactly one"}.get(shape, "at least one")
        raise InputError.at(element.place, f"`{kind}` has {count} children", f"Give it {wanted}.")
