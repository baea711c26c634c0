"""The option `origin`, and the georeference file that it may name."""

import os
import re
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path as FilePath
from typing import Any

import yaml
from pydantic import Field

from autonomy.core.errors import InputError, Place
from autonomy.core.georeference import Georeference
from autonomy.core.settings import Settings
from autonomy.formats import files
from autonomy.formats.validation import FORMAT_VERSION, check_version, shown, validated
from autonomy.formats.yaml_file import read_yaml

_PAIR = re.compile(r"([-+]?[0-9.]+), *([-+]?[0-9.]+)")  # as a web map copies a place


class _Origin(Settings):
    version: int = FORMAT_VERSION
    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)
    yaw: float = Field(0.0, ge=-7, le=7)
    x: float = 0.0
    y: float = 0.0
    utm: bool = False
    fit: dict[str, float] | None = None  # how well it was measured, for people to read


def origin_from(value: Any, place: Place) -> Georeference | None:
    """From a georeference file's name, [latitude, longitude], or a mapping with the keys of that file."""
    if value is None or isinstance(value, Georeference):
        return value
    if isinstance(value, str) and (pair := _PAIR.fullmatch(value)):
        value = pair.groups()
    if isinstance(value, str | os.PathLike):
        value = read_yaml(files.find(value, place))
        check_version(value)
        place = value.place
    elif isinstance(value, list | tuple) and len(value) == 2:
        value = {"latitude": value[0], "longitude": value[1]}
    elif not isinstance(value, Mapping):
        remedy = "Give [latitude, longitude], or the name of a georeference file."
        raise InputError.at(place, f"`origin` is {shown(value)}", remedy)
    return Georeference(**validated(_Origin, value, place).model_dump(exclude={"version", "fit"}))


def write_georeference(georeference: Georeference, fit: Mapping[str, float], file: FilePath) -> None:
    data = {"version": FORMAT_VERSION, **asdict(georeference), "fit": dict(fit)}
    files.write_atomically(file, yaml.safe_dump(data, sort_keys=False).encode())
