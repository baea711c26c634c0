"""Paths: from a file, from a list of points, or from a mapping that adds options to either."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path as FilePath
from typing import Any

import numpy as np
from pydantic import Field

from autonomy.core.bezier import BezierRoad
from autonomy.core.errors import InputError, Place
from autonomy.core.path import Path
from autonomy.formats import files, geojson
from autonomy.formats.bezier_road import is_bezier_road, read_bezier_road
from autonomy.formats.document import place_of, placed
from autonomy.formats.gpx import read_gpx_trace
from autonomy.formats.origin import origin_from
from autonomy.formats.sheet import format_sheet
from autonomy.formats.trace import PathOptions, Trace, path_of
from autonomy.formats.validation import shown, validated
from autonomy.formats.waypoint_columns import read_table_trace

# By file suffix. Whatever is not listed is read as a delimited table.
READERS: dict[str, Callable[[FilePath, PathOptions], Trace]] = {
    ".gpx": read_gpx_trace,
    **dict.fromkeys(geojson.SUFFIXES, geojson.read_geojson_trace),
}


class PathSource(PathOptions):
    """A path with options."""

    file: str | FilePath | None = None
    """The file that has the points."""
    points: list[list[float]] | None = Field(None, min_length=2)
    """Or the points themselves, each [x, y] or [x, y, speed]."""


def read_path(file: str | os.PathLike[str], closed: bool | None = None, **options: Any) -> Path:
    """The path in a file. `options` are those of `PathOptions`."""
    return path_from({"file": os.fspath(file), "closed": closed, **options}, Place())


def path_from(value: Any, place: Place) -> Path:
    """The path that was written at `place`: a file's name, a list of points, or a mapping as in `PathSource`."""
    if isinstance(value, Path):
        return value
    if isinstance(value, str | os.PathLike):
        value = {"file": os.fspath(value)}
    elif isinstance(value, list | tuple | np.ndarray):
        value = {"points": value.tolist() if isinstance(value, np.ndarray) else value}
    elif not isinstance(value, Mapping):
        raise InputError.at(place, f"the path is {shown(value)}", "Give a file, or points as in [[0, 0], [5, 0]].")
    value = placed(value, place)
    source = validated(PathSource, value, place)
    origin = origin_from(value.get("origin"), place_of(value, "origin", default=place))
    source = source.model_copy(update={"origin": origin})
    if source.file is not None and source.points is None:
        file = files.find(source.file, place_of(value, "file", default=place))
        if file.suffix.lower() not in READERS and is_bezier_road(file):
            return _centre_of(read_bezier_road(file, source), source)
        trace = READERS.get(file.suffix.lower(), read_table_trace)(file, source)
    elif source.points is not None and source.file is None and source.columns is None:
        trace = _written_trace(source.points, lambda row: place_of(value, "points", int(row)))
    else:
        raise InputError.at(place, "a path needs either `file` or `points`", "Give one; `columns` goes with `file`.")
    for name in {"scale", "width", "y_down"} & source.model_dump(exclude_defaults=True, exclude={"origin"}).keys():
        cause = f"`{name}` is an option of Bézier roads, and this is a list of points"
        raise InputError.at(place_of(value, name, default=place), cause, "Remove it.")
    return path_of(trace, source)


def _centre_of(road: BezierRoad, options: PathOptions) -> Path:
    centre = road.centre()
    return replace(centre, closed=centre.closed and options.closed is not False, georeference=options.origin)


def _written_trace(points: list[list[float]], place: Callable[[int], Place]) -> Trace:
    for row, point in enumerate(points):
        if len(point) not in (2, 3) or len(point) != len(points[0]) or min(point[2:], default=0) < 0:
            remedy = "Write every point as [x, y], or every one as [x, y, speed] with no negative speed."
            raise InputError.at(place(row), f"point {row + 1} is {shown(point)}", remedy)
    rows = np.array(points)
    return Trace(rows[:, :2], place, rows[:, 2] if rows.shape[1] == 3 else None)


def write_path(path: Path, file: str | os.PathLike[str]) -> None:
    """A CSV with a header: x, y, then the speeds and widths that the path has. A loop repeats its first point."""
    columns = {"x": path.points[:, 0], "y": path.points[:, 1]}
    if path.speeds is not None:
        columns["speed"] = path.speeds
    if path.widths is not None:
        columns |= {"width_left": path.widths[:, 0], "width_right": path.widths[:, 1]}
    rows = np.arange(len(path.vertices)) % len(path.points)
    files.write_atomically(FilePath(file), format_sheet({name: values[rows] for name, values in columns.items()}))
