"""The base of every section of a user's file."""

from pydantic import BaseModel, ConfigDict


class Settings(BaseModel):
    """Frozen, finite, with no unknown keys. A field's docstring is its description in the schema."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )
