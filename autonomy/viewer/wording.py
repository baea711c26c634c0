"""Any value in a few words."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from itertools import islice
from pathlib import PurePath
from typing import Any

import numpy as np

from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.path import Path

LONGEST = 200
_MOST_ITEMS = 6
_DEEPEST = 2


def clipped(text: str, length: int) -> str:
    """One printable line of at most `length` characters."""
    line = "".join(character if character.isprintable() else " " for character in text[: length + 1])
    return line if len(line) <= length else line[: length - 1] + "…"


def key_text(key: str) -> str:
    """A subtree's own key has the subtree's whole path in front, of which the last name is enough."""
    return "/".join(key.split("/")[-2:])


def value_text(value: Any) -> str:
    """Its cost does not grow with the value."""
    return clipped(_text(value, 0), LONGEST)


def _text(value: Any, depth: int) -> str:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) >= 1000 else f"{value:.4g}"
    if isinstance(value, int | str):
        return str(value)
    if isinstance(value, PurePath):
        return value.name
    if isinstance(value, Pose):
        return f"[{value.x:.2f}, {value.y:.2f}, {value.yaw:.2f}]"
    if isinstance(value, Path):
        return f"{'closed' if value.closed else 'open'} path, {value.length:.1f} m"
    if isinstance(value, Grid):
        return f"map, {value.cells.shape[1]} × {value.cells.shape[0]} cells of {value.resolution:g} m"
    if isinstance(value, np.ndarray):
        return f"array, {' × '.join(map(str, value.shape))}"
    return _collection(value, depth) if depth < _DEEPEST else "…"


def _collection(value: Any, depth: int) -> str:
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        parts, brackets = [f"{key}: {_text(value[key], depth + 1)}" for key in islice(value, _MOST_ITEMS)], "{}"
    elif isinstance(value, list | tuple | set | frozenset):
        parts, brackets = [_text(item, depth + 1) for item in islice(value, _MOST_ITEMS)], "[]"
    else:
        return str(value) if type(value).__str__ is not object.__str__ else type(value).__name__
    more = [f"… {len(value)} in all"] if len(value) > _MOST_ITEMS else []
    return brackets[0] + ", ".join(parts + more) + brackets[1]
