"""The node reference, from the nodes' own declarations."""

import json
from typing import Any

from pydantic_core import to_jsonable_python

from autonomy.engine.adopted import as_written
from autonomy.engine.node import Node
from autonomy.engine.ports import REQUIRED, Key, Port
from autonomy.engine.registry import Registry

_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}
_PREFACE = """# Nodes

`autonomy nodes --markdown` writes this page from the nodes' declarations. [Trees](trees.md) explains the syntax.
Any parameter may be given as `$key`. A default of `$key` reads that key, and → marks an output.
"""


def describe_nodes(registry: Registry) -> list[dict[str, Any]]:
    """Each node as plain data, the engine's own first, then by module."""
    ordered = sorted(registry.nodes.values(), key=lambda node: (_group(node) != "Control", _group(node), node.kind))
    return [
        {
            "kind": node.kind,
            "group": _group(node),
            "shape": node.shape,
            "summary": " ".join(node.doc().split("\n\n")[0].split()),
            "doc": node.doc(),
            "needs": list(node.needs),
            "shorthand": node.shorthand,
            "ports": [_describe_port(port, registry) for port in node.ports.values()],
        }
        for node in ordered
    ]


def markdown(nodes: list[dict[str, Any]], preface: bool = True) -> str:
    parts, group = [_PREFACE] if preface else [], None
    for node in nodes:
        if node["group"] != group and preface:
            group = node["group"]
            parts.append(f"## {group}\n")
        parts += [f"### `{node['kind']}`\n", f"{node['doc']}\n"]
        if node["needs"]:
            parts.append(f"Needs a sensor of kind {' and '.join(f'`{kind}`' for kind in node['needs'])}.\n")
        if node["ports"]:
            rows = ["| parameter | type | default | |", "|---|---|---|---|", *map(_row, node["ports"])]
            parts.append("\n".join(rows) + "\n")
    return "\n".join(parts)


def written_default(port: Port) -> Any:
    """A port's default as a tree file would spell it."""
    if isinstance(port.default, Key):
        return f"${port.default.name}"
    return None if port.default is REQUIRED else to_jsonable_python(port.default, fallback=str)


def _group(node: type[Node]) -> str:
    module = as_written(node).__module__
    if module.startswith("autonomy.engine."):
        return "Control"
    return module.rpartition(".")[2].replace("_", " ").capitalize() if module.startswith("autonomy.") else "Plugins"


def _describe_port(port: Port, registry: Registry) -> dict[str, Any]:
    bounds = [f"{_BOUNDS[name]} {bound:g}" for name, bound in port.bounds.items()]
    return {
        "name": port.name,
        "role": port.role,
        "type": ", ".join([registry.values.describe(port.annotation), *bounds]),
        "required": port.default is REQUIRED,
        "default": written_default(port),
        "doc": port.doc,
    }


def _row(port: dict[str, Any]) -> str:
    default = port["default"]
    text = default if isinstance(default, str) and default else json.dumps(default)
    shown = "required" if port["required"] else "" if default is None else f"`{text}`"
    cells = (f"{'→ ' if port['role'] == 'writes' else ''}`{port['name']}`", port["type"], shown, port["doc"])
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"
