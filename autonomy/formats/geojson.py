"""GeoJSON (RFC 7946): lines and points, as longitude then latitude."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from autonomy.core.errors import InputError, Place
from autonomy.formats.fixes import Fixes
from autonomy.formats.sheet import number
from autonomy.formats.text import read_text
from autonomy.formats.trace import PathOptions, Trace, chosen_line
from autonomy.formats.validation import shown

SUFFIXES = (".geojson", ".json")
MAX_CHARACTERS = 20_000_000

_WGS84 = ("CRS84", "4326", "4979")
_DEPTHS = {"Point": 0, "MultiPoint": 1, "LineString": 1, "MultiLineString": 2, "Polygon": 2}  # of lists of positions


@dataclass(frozen=True, eq=False)
class Feature:
    """One line, or one point. The keys of `properties` are in lower case, and none of its values is null."""

    positions: list[Any]
    properties: dict[str, Any]
    is_line: bool

    @property
    def name(self) -> str:
        return str(self.properties.get("name", self.properties.get("id", "")))


def read_geojson_trace(file: FilePath, options: PathOptions) -> Trace:
    """A line; without one, the points in their order."""
    features = read_features(file)
    lines = [(each.name, each.positions) for each in features if each.is_line]
    positions = chosen_line(lines or [("", [each.positions[0] for each in features])], options.track, Place(file))
    return Trace.of_fixes(fixes_of(positions, file), options.origin)


def read_features(file: FilePath) -> list[Feature]:
    """At least one. A polygon counts as its outline."""
    text = read_text(file)
    if len(text) > MAX_CHARACTERS:
        raise InputError.at(Place(file), f"the file is over {MAX_CHARACTERS:,} characters", "Thin it out, or split it.")
    try:
        data = json.loads(text, parse_int=lambda digits: int(digits) if len(digits) < 30 else float(digits))
        crs = str(data.get("crs") or _WGS84[0])
        features = list(_features(data, {}))
    except json.JSONDecodeError as error:
        raise InputError.at(Place(file, error.lineno), f"not valid JSON: {error.msg}", "Correct it.") from None
    except (AttributeError, LookupError, TypeError, RecursionError):
        remedy = "Give a FeatureCollection, a Feature or a geometry, with `type` and `coordinates`."
        raise InputError.at(Place(file), "this is not GeoJSON", remedy) from None
    if not any(name in crs for name in _WGS84):
        raise InputError.at(Place(file), f"the `crs` is {shown(crs)}", "Export it in WGS84 (EPSG:4326).")
    if not features:
        raise InputError.at(Place(file), "there is no line and no point", "Add a LineString.")
    return features


def fixes_of(positions: list[Any], file: FilePath) -> Fixes:
    def place(row: int) -> Place:
        return Place(file, label=f"point {row + 1}")

    degrees = []
    for row, position in enumerate(positions):
        values = [number(str(value)) for value in position[:2]] if isinstance(position, list) else []
        if len(values) < 2 or None in values:
            raise InputError.at(place(row), f"the position is {shown(position)}", "Write [longitude, latitude].")
        degrees.append(values[::-1])
    return Fixes(np.array(degrees), place)


def _features(data: Any, properties: dict[str, Any]) -> Iterator[Feature]:
    kind = data["type"]
    if kind in ("FeatureCollection", "GeometryCollection"):
        for part in data["features" if kind == "FeatureCollection" else "geometries"]:
            yield from _features(part, properties)
    elif kind == "Feature" and data["geometry"]:
        given = {"id": data.get("id"), **(data.get("properties") or {})}
        yield from _features(data["geometry"], {key.lower(): each for key, each in given.items() if each is not None})
    elif kind in _DEPTHS:
        parts = data["coordinates"]
        for _ in range(2 - _DEPTHS[kind]):
            parts = [parts]
        for part in parts[: 1 if kind == "Polygon" else None]:
            if kind.endswith("Point"):
                yield from (Feature([position], properties, is_line=False) for position in part)
            elif part:
                yield Feature(list(part), properties, is_line=True)
