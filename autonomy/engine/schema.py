"""JSON Schema of tree files, for completion and hints in editors."""

from typing import Any

from pydantic import PydanticInvalidForJsonSchema

from autonomy.engine.declarations import TreeFile
from autonomy.engine.node import Node
from autonomy.engine.ports import REQUIRED, Port
from autonomy.engine.reference import written_default
from autonomy.engine.registry import Registry
from autonomy.engine.values import adapter

Schema = dict[str, Any]

NODE: Schema = {"$ref": "#/$defs/node"}
_KEY: Schema = {"type": "string", "pattern": r"^\$\w+$"}


def tree_schema(registry: Registry) -> Schema:
    schema = TreeFile.model_json_schema()
    definitions = schema.setdefault("$defs", {})
    bodies = {kind: _body(node, registry, definitions) for kind, node in sorted(registry.nodes.items())}
    bare = [{"const": kind, "description": body["description"]} for kind, body in bodies.items() if _may_be_bare(body)]
    mapping: Schema = {
        "type": "object",
        "properties": {**bodies, "name": {"type": "string"}},
        "additionalProperties": False,
        "minProperties": 1,
        "maxProperties": 2,
    }
    # By custom, external nodes keep the capitals of the tools that they come from.
    mapping["patternProperties"] = {"^[A-Z]": {}}
    definitions["node"] = {"anyOf": [*bare, {"type": "string", "pattern": "^[A-Z]"}, mapping]}
    definitions["Input"]["properties"]["type"]["enum"] = sorted(registry.values.by_name)
    schema["properties"]["root"] = NODE
    return schema


def _may_be_bare(body: Schema) -> bool:
    return {"type": "null"} in body["anyOf"]


def _body(node: type[Node], registry: Registry, definitions: Schema) -> Schema:
    mapping = node.structure_schema(NODE)
    properties = {name: _port(port, registry, definitions) for name, port in node.ports.items()}
    properties |= {"name": {"type": "string"}, **mapping.get("properties", {})}
    required = [*mapping.get("required", ()), *(name for name, port in node.ports.items() if port.default is REQUIRED)]
    forms = [
        {"type": "object", "additionalProperties": False, **mapping, "properties": properties, "required": required}
    ]
    if node.shorthand:
        forms.append(properties[node.shorthand])
    if not required and "minProperties" not in mapping:
        forms.append({"type": "null"})
    return {"description": node.doc(), "anyOf": forms}


def _port(port: Port, registry: Registry, definitions: Schema) -> Schema:
    kind, literal = registry.values.of(port.annotation), dict[str, Any]()
    if not (kind and (kind.read or kind.build)):
        try:
            literal = adapter(port.annotation).json_schema()
        except PydanticInvalidForJsonSchema:  # a Python object, which can only come through a key
            literal = _KEY
        definitions |= literal.pop("$defs", {})
    forms = [_KEY] if port.role == "writes" else [literal, _KEY]
    default = {} if (value := written_default(port)) is None else {"default": value}
    return {"description": port.doc, "anyOf": forms, **default}
