"""Scenarios that extend one another."""

import os
from collections.abc import Mapping
from pathlib import Path as FilePath
from typing import Any

from autonomy.core.errors import InputError, Place
from autonomy.formats.bundled import locate
from autonomy.formats.document import Table, merged, place_of, placed
from autonomy.formats.validation import check_version
from autonomy.formats.yaml_file import read_yaml

ScenarioSource = str | os.PathLike[str] | Mapping[str, Any]

MOST_ANCESTORS = 50
_SECTIONS = ("inputs", "world", "until", "expect")  # these merge key by key; anything else is replaced whole


def read_scenario(source: ScenarioSource) -> Table:
    """The YAML of a bundled name, a file or a mapping, laid over that of the scenarios that it extends.

    Each value keeps its place, so a file name stays relative to the scenario that has it.
    """
    return _inherited(placed(source, Place()) if isinstance(source, Mapping) else read_yaml(locate("scenario", source)))


def _inherited(data: Table, heirs: tuple[FilePath | None, ...] = ()) -> Table:
    check_version(data)
    if data.get("extends") is None:
        return data
    place, heirs = place_of(data, "extends"), (*heirs, data.place.file)
    if not isinstance(data["extends"], str | os.PathLike):
        raise InputError.at(place, "`extends` is not a name", "Give one bundled scenario or one file.")
    file = locate("scenario", data["extends"], place)
    if file in heirs:
        raise InputError.at(place, f"`{file.name}` ends up extending itself", "Extend another scenario.")
    if len(heirs) > MOST_ANCESTORS:
        raise InputError.at(place, f"scenarios extend one another over {MOST_ANCESTORS} deep", "Merge some of them.")
    base = _inherited(read_yaml(file), heirs)
    result = _laid_over(base, data, "extends")
    for name in _SECTIONS:
        if isinstance(base.get(name), Table) and isinstance(data.get(name), Table):
            result[name] = _laid_over(base[name], data[name])
    return result


def _laid_over(base: Table, changes: Table, *dropped: str) -> Table:
    """A key that is changed to null is removed."""
    result = merged(base, Table())
    result.place = changes.place
    for key, value in changes.items():
        if value is None or key in dropped:
            result.pop(key, None)
            result.places.pop(key, None)
        else:
            result.put(key, value, changes.places[key])
    return result
