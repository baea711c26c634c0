"""From a checked tree to BehaviorTree.CPP 4's XML, with the node model that Groot2 needs to draw it."""

import json
import re
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from autonomy.engine.btcpp.known import TWINS
from autonomy.engine.btcpp.script import from_assignments, from_expression
from autonomy.engine.parser import bound_key
from autonomy.engine.ports import Key
from autonomy.engine.spec import NodeSpec, Tree

_STRUCTURE = ("children", "do", "run", "tasks", "states")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def export_tree(tree: Tree) -> bytes:
    return _Exporter().document(tree)


class _Exporter:
    def __init__(self) -> None:
        self._top = Element("root", BTCPP_format="4")
        self._models: dict[str, Element] = {}
        self._names: dict[Any, str] = {}  # of the trees, by file

    def document(self, tree: Tree) -> bytes:
        self._top.set("main_tree_to_execute", self._tree(tree.file, tree.root))
        SubElement(self._top, "TreeNodesModel").extend(self._models[name] for name in sorted(self._models))
        ElementTree.indent(self._top)
        return ElementTree.tostring(self._top, encoding="utf-8", xml_declaration=True) + b"\n"

    def _tree(self, file: Any, root: NodeSpec) -> str:
        if file not in self._names:
            name = _camel(file.stem) + "Tree" if file else "MainTree"
            name = self._names[file] = f"{name}{len(self._names)}" if name in self._names.values() else name
            SubElement(self._top, "BehaviorTree", ID=name).append(self._node(root))
        return self._names[file]

    def _node(self, spec: NodeSpec) -> Element:
        ports = {str(port): value for port, value in spec.written.items() if value is not None}
        if spec.kind == "subtree":
            tag, ports = "SubTree", {"ID": self._tree(spec.structure, spec.children[0]), **ports.get("inputs", {})}
        elif spec.kind == "set":
            tag, ports = "Script", {"code": from_assignments(ports)}
        else:
            # There a port has no key of its own accord.
            wired = {
                name: f"${port.default.name}" for name, port in spec.node.ports.items() if isinstance(port.default, Key)
            }
            ports = {port: value for port, value in (wired | ports).items() if port not in _STRUCTURE}
            tag, ports = _counterpart(spec, ports) or (self._modelled(spec, ports), ports)
        named = {"name": spec.name} if spec.name != spec.kind else {}
        element = Element(tag, {port: _attribute(value) for port, value in (named | ports).items()})
        element.extend(self._node(child) for child in spec.children if spec.kind != "subtree")
        return element

    def _modelled(self, spec: NodeSpec, ports: dict[str, Any]) -> str:
        """Declare one of our own nodes. Those that XML cannot carry get another name, and import as external."""
        shape = spec.node.shape
        name = spec.kind if shape in ("leaf", "decorator", "composite") else _camel(spec.kind)
        if shape == "state" and not spec.children:
            name, shape = "FinalState", "leaf"
        tag = {"leaf": "Action", "decorator": "Decorator", "state": "Decorator"}.get(shape, "Control")
        model = self._models.setdefault(name, Element(tag, ID=name))
        for port in dict.fromkeys([*spec.node.ports, *ports]):
            if all(known.get("name") != port for known in model):
                declared = spec.node.ports.get(port)
                direction = "output_port" if declared and declared.role == "writes" else "input_port"
                SubElement(model, direction, name=port).text = declared.doc if declared else None
        return name


def _counterpart(spec: NodeSpec, ports: dict[str, Any]) -> tuple[str, dict[str, Any]] | None:
    """The built-in node there that does the same, with its ports."""
    seconds = ports.get("seconds")
    if spec.kind in ("wait", "timeout") and isinstance(seconds, int | float):
        return "Sleep" if spec.kind == "wait" else "Timeout", {"msec": round(1000 * seconds)}
    if spec.kind == "condition":
        return "ScriptCondition", {"code": from_expression(spec.structure.text)}
    if spec.kind == "parallel" and not any(map(bound_key, ports.values())):
        success = ports.get("success", "all")
        success = {"all": len(spec.children), "any": 1}.get(success, success)
        failure = min(ports.get("failure", len(spec.children)), len(spec.children) - success + 1)
        return "Parallel", {"success_count": success, "failure_count": failure}
    for name, twin in TWINS.items():
        if twin.kind == spec.kind and all(ports.get(port) == value for port, value in twin.fixed.items()):
            given = {"times": -1} | ports
            return name, {theirs: given[ours] for theirs, ours in twin.ports.items() if ours in given}
    return None


def _attribute(value: Any) -> str:
    if key := bound_key(value):
        return f"{{{key}}}"
    text = value if isinstance(value, str) else ("json:" if isinstance(value, dict) else "") + json.dumps(value)
    return _NOT_IN_XML.sub("\ufffd", text)


def _camel(name: str) -> str:
    return "".join(word[:1].upper() + word[1:] for word in re.split(r"[\W_]+", name))
