"""`--set KEY=VALUE`: a dotted key and a YAML value."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from autonomy.core.errors import InputError, Place
from autonomy.formats.document import with_value
from autonomy.formats.yaml_file import parse_yaml


@dataclass(frozen=True)
class Override:
    keys: tuple[str, ...]
    value: Any
    place: Place

    @classmethod
    def parse(cls, text: str) -> "Override":
        place = Place(label=f"--set {text}")
        key, equals, value = text.partition("=")
        keys = tuple(key.strip().split("."))
        if not equals or not all(keys):
            raise InputError.at(place, "this is not KEY=VALUE", "Write it like `inputs.speed=3`.")
        return cls(keys, parse_yaml(value, place), place)


def parsed(overrides: Iterable[str | Override]) -> list[Override]:
    return [Override.parse(each) if isinstance(each, str) else each for each in overrides]


def split(overrides: Iterable[Override], section: str) -> tuple[list[Override], list[Override]]:
    """Those that reach inside `section`, relative to it, and the rest."""
    inside, rest = [], []
    for override in overrides:
        if override.keys[0] == section and len(override.keys) > 1:
            inside.append(replace(override, keys=override.keys[1:]))
        else:
            rest.append(override)
    return inside, rest


def apply(data: Any, overrides: Iterable[Override]) -> Any:
    for override in overrides:
        data = with_value(data, override.keys, override.value, override.place)
    return data
