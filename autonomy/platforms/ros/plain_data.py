"""Any ROS 2 message as what JSON can hold, and back."""

import array
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from autonomy.core.errors import suggest
from autonomy.platforms.ros.session import interface

_LIST = re.compile(r"sequence<(.+?)(?:, \d+)?>|(.+)\[\d+\]")


def to_plain(value: Any) -> Any:
    if hasattr(value, "get_fields_and_field_types"):
        return {name: to_plain(getattr(value, name)) for name in value.get_fields_and_field_types()}
    if isinstance(value, np.ndarray | np.generic | array.array):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    return value[0] if isinstance(value, bytes) else value


def from_plain(kind: type, data: Any) -> Any:
    """A message of class `kind`; fields that `data` leaves out keep their defaults. Raises ValueError."""
    message = kind()
    fields = message.get_fields_and_field_types()
    if not isinstance(data, Mapping):
        raise ValueError(f"a {kind.__name__} is a mapping of {', '.join(fields)}, and not {data!r}.")
    for name, value in data.items():
        if name not in fields:
            raise ValueError(f"{kind.__name__} has no field `{name}`. {suggest(name, fields)}")
        try:
            setattr(message, name, _field(fields[name], value))
        except (TypeError, AssertionError, OverflowError):
            raise ValueError(f"`{name}` of {kind.__name__} is a {fields[name]}, which {value!r} is not.") from None
    return message


def _field(kind: str, value: Any) -> Any:
    # Checked here because newer messages do not check their fields, and a wrong one aborts the process when sent.
    if listed := _LIST.fullmatch(kind):
        _require(isinstance(value, list) and (not listed[2] or kind.endswith(f"[{len(value)}]")))
        return [_field(listed[1] or listed[2], item) for item in value]
    if "/" in kind:
        return from_plain(interface(kind.replace("/", "/msg/")), value)
    if kind in ("float", "double"):
        _require(isinstance(value, int | float))
        return float(value)
    if kind == "boolean" or "string" in kind:
        _require(isinstance(value, bool if kind == "boolean" else str))
        return value
    whole = np.iinfo("uint8" if kind == "octet" else kind)
    _require(isinstance(value, int | float) and whole.min <= value <= whole.max and value == int(value))
    return bytes([int(value)]) if kind == "octet" else int(value)


def _require(condition: bool) -> None:
    if not condition:
        raise TypeError
