"""JSON Schema of each kind of YAML file, for editors."""

from typing import Any

from autonomy.core.vehicle import Vehicle
from autonomy.engine.registry import Registry
from autonomy.engine.schema import tree_schema
from autonomy.formats.bundled import bundled
from autonomy.scenario.model import ScenarioFile

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}


def schema_of(kind: str, registry: Registry) -> dict[str, Any]:
    if kind == "vehicle":
        schema = _without_required(Vehicle.model_json_schema())
        schema["properties"]["extends"] = {"type": "string", "examples": list(bundled("vehicle"))}
        sensors = schema["properties"]["sensors"]
        sensors["additionalProperties"] = {"anyOf": [*sensors["additionalProperties"]["oneOf"], {"type": "null"}]}
        return _DIALECT | schema
    tree = tree_schema(registry)
    if kind == "tree":
        return _DIALECT | tree
    schema = ScenarioFile.model_json_schema()
    schema["anyOf"] = [{"required": schema.pop("required")}, {"required": ["extends"]}]
    schema["properties"]["extends"]["examples"] = list(bundled("scenario"))
    schema["$defs"] |= tree.pop("$defs")
    schema["properties"]["tree"]["anyOf"] = [{"type": "string", "examples": list(bundled("tree"))}, tree]
    schema["properties"]["vehicle"]["examples"] = list(bundled("vehicle"))
    return _DIALECT | schema


def _without_required(schema: Any) -> Any:
    """A file that extends another may leave out any key."""
    if isinstance(schema, dict):
        return {key: _without_required(value) for key, value in schema.items() if key != "required"}
    return schema
