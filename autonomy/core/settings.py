"""The base of every section of a user's file."""

import ast
import inspect
import textwrap
from itertools import pairwise
from typing import Any

from pydantic import BaseModel, ConfigDict, GetJsonSchemaHandler


class Settings(BaseModel):
    """Frozen, finite, with no unknown keys. A field's docstring is its description in the schema."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        # Pydantic's `use_attribute_docstrings` would parse the source at import, which slows every command.
        schema = handler(core)
        properties = handler.resolve_ref_schema(schema).get("properties", {})
        for base in cls.__mro__[: cls.__mro__.index(Settings)]:
            for name, words in _field_docstrings(base).items():
                if (field := cls.model_fields.get(name)) and (key := field.alias or name) in properties:
                    properties[key].setdefault("description", words)
        return schema


def _field_docstrings(model: type) -> dict[str, str]:
    try:
        statements = ast.parse(textwrap.dedent(inspect.getsource(model))).body[0].body  # type: ignore[attr-defined]
    except OSError:  # it was made by `create_model`
        return {}
    return {
        ast.unparse(field.target): inspect.cleandoc(ast.literal_eval(after.value))
        for field, after in pairwise(statements)
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr) and isinstance(after.value, ast.Constant)
    }
