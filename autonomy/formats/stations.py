"""Stations: from a table, from GeoJSON points, from a list, or from a mapping that adds an `origin` to any of them."""

import os
import unicodedata
from collections.abc import Mapping
from pathlib import Path as FilePath
from typing import Any

import numpy as np
from pydantic import AliasChoices, Field, StrictInt

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place
from autonomy.core.georeference import Georeference
from autonomy.core.settings import Settings
from autonomy.core.stations import Station, Stations
from autonomy.formats import files, geojson
from autonomy.formats.document import place_of, placed
from autonomy.formats.fixes import LATITUDES, Fixes, fixes_in
from autonomy.formats.origin import origin_from
from autonomy.formats.sheet import Sheet, number, read_sheet
from autonomy.formats.units import LENGTH
from autonomy.formats.validation import shown, validated
from autonomy.formats.waypoint_columns import X_NAMES, Y_NAMES, is_in_degrees

_NAMES = ("name", "station_name", "station", "stop_name", "stop", "label")
_IDS = ("id", "station_id", "stop_id", "number", "no")
_HEADER = "Start the file with the header `id,name,x,y` or `id,name,latitude,longitude`."

_Label = tuple[object, object, Place]  # the id if there is one, the name, and where they were written


class _Source(Settings):
    file: str | FilePath | None = None
    stations: list[Any] | None = None
    origin: Any = None


class _Entry(Settings):
    id: StrictInt | str | None = None
    name: str | StrictInt
    x: float | None = None
    y: float | None = None
    latitude: float | None = Field(None, validation_alias=AliasChoices("latitude", "lat"))
    longitude: float | None = Field(None, validation_alias=AliasChoices("longitude", "lon"))


def read_stations(file: str | os.PathLike[str]) -> Stations:
    return stations_from(file, Place())


def has_stations(file: FilePath) -> bool:
    """Whether a table or a GeoJSON file is of points that each have a name of their own, and so no path."""
    if file.suffix.lower() in geojson.SUFFIXES:
        return all(not each.is_line and "name" in each.properties for each in geojson.read_features(file))
    sheet = _sheet(file)
    column = sheet.find(*_NAMES)
    if column is None:
        return False
    names = sheet.texts(column)
    return len({name for name in names if number(name) is None}) >= len(names) / 2


def _sheet(file: FilePath) -> Sheet:
    return read_sheet(file, {*_NAMES, *X_NAMES, *LATITUDES})


def stations_from(value: Any, place: Place) -> Stations:
    """The stations written at `place`: a file's name, a list, or a mapping of `file` or `stations`, and `origin`."""
    if isinstance(value, str | os.PathLike):
        value = {"file": os.fspath(value)}
    elif isinstance(value, list):
        value = {"stations": value}
    elif not isinstance(value, Mapping):
        remedy = "Give a file, or a list as in [{id: 1, name: Gate, x: 0, y: 0}]."
        raise InputError.at(place, f"the stations are {shown(value)}", remedy)
    value = placed(value, place)
    source = validated(_Source, value, place)
    origin = origin_from(value.get("origin"), place_of(value, "origin", default=place))
    if source.file is not None and source.stations is None:
        file = files.find(source.file, place_of(value, "file", default=place))
        labels, positions = _in_geojson(file) if file.suffix.lower() in geojson.SUFFIXES else _in_table(file, origin)
    elif source.stations and source.file is None:
        labels, positions = _in_list(value["stations"])
    else:
        raise InputError.at(place, "there must be either a `file` or a list of `stations`", "Give one, not empty.")
    if isinstance(positions, Fixes):
        points, frame = positions.projected(origin)
        return Stations(_named(labels, points), frame, settled=origin is not None)
    return Stations(_named(labels, positions), origin)


def _in_table(file: FilePath, origin: Georeference | None) -> tuple[list[_Label], Array | Fixes]:
    sheet = _sheet(file)
    name, id_ = sheet.require(*_NAMES, remedy=_HEADER), sheet.find(*_IDS)
    labels: list[_Label] = [
        (None if id_ is None else cells[id_], cells[name], sheet.place(row)) for row, cells in enumerate(sheet.rows)
    ]
    if is_in_degrees(sheet, origin):
        return labels, fixes_in(sheet)
    columns = [sheet.require(*names, remedy=_HEADER) for names in (X_NAMES, Y_NAMES)]
    return labels, np.column_stack([sheet.numbers(column, LENGTH) for column in columns])


def _in_geojson(file: FilePath) -> tuple[list[_Label], Array | Fixes]:
    points = [each for each in geojson.read_features(file) if not each.is_line]
    if not points:
        raise InputError.at(Place(file), "there is no point", "Add a Point with a `name` for each station.")
    fixes = geojson.fixes_of([each.positions[0] for each in points], file)
    return [(each.properties.get("id"), each.name, fixes.place(row)) for row, each in enumerate(points)], fixes


def _in_list(items: list[Any]) -> tuple[list[_Label], Array | Fixes]:
    places = [place_of(items, row) for row in range(len(items))]
    entries = [validated(_Entry, item, place) for item, place in zip(items, places, strict=True)]
    keys = ("x", "y") if entries[0].latitude is None else ("latitude", "longitude")
    for entry, place in zip(entries, places, strict=True):
        if entry.model_dump(exclude={"id", "name"}, exclude_none=True).keys() != set(keys):
            remedy = "Give every station `x` and `y`, or every one `latitude` and `longitude`."
            raise InputError.at(place, f"`{entry.name}` is not placed by just `{keys[0]}` and `{keys[1]}`", remedy)
    labels: list[_Label] = [(entry.id, entry.name, place) for entry, place in zip(entries, places, strict=True)]
    positions = np.array([[getattr(entry, key) for key in keys] for entry in entries])
    return labels, positions if keys[0] == "x" else Fixes(positions, places.__getitem__)


def _named(labels: list[_Label], points: Array) -> tuple[Station, ...]:
    """Stations without ids are numbered from 1."""
    stations: list[Station] = []
    taken: dict[tuple[str, str], str] = {}
    for (written_id, name, place), (x, y) in zip(labels, points.tolist(), strict=True):
        text = str(len(stations) + 1 if written_id is None else written_id).strip()
        whole = text.removesuffix(".0")
        id_ = int(whole) if whole.isdecimal() and len(whole) < 20 else text
        station = Station(id_, unicodedata.normalize("NFC", " ".join(str(name).split())), x, y)
        for key, value in (("id", str(station.id)), ("name", station.name)):
            if not value:
                raise InputError.at(place, f"the station has no {key}", "Give it one.")
            if other := taken.get((key, value.casefold())):
                cause = f"the {key} `{value}` is also that of {other}"
                raise InputError.at(place, cause, f"Give each station its own {key}.")
            taken[key, value.casefold()] = f"station {station.id}, `{station.name}`"
        stations.append(station)
    return tuple(stations)
