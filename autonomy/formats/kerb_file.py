"""The map of kerbs that a teaching drive writes, and lanes as an input writes them."""

from collections.abc import Sequence
from pathlib import Path as FilePath
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, NonNegativeFloat, ValidationError

from autonomy.core.errors import InputError, Place
from autonomy.core.geometry import step_lengths
from autonomy.core.kerbs import KerbLine
from autonomy.core.lane import Lane
from autonomy.core.settings import Settings
from autonomy.formats import files
from autonomy.formats.document import place_of
from autonomy.formats.validation import FORMAT_VERSION, check_version, problems_of, validated
from autonomy.formats.yaml_file import read_yaml
from autonomy.roads.kerbed_lane import KerbedLane

LONGEST = 200_000.0  # m of kerbs in one file

_Metres = Annotated[float, Field(ge=-1e8, le=1e8)]


class _Kerb(Settings):
    points: Annotated[list[tuple[_Metres, _Metres]], Field(min_length=2)]
    height: NonNegativeFloat = 0.0


class _KerbFile(Settings):
    version: Literal[1] = 1
    kerbs: list[_Kerb]


def read_kerbs(file: FilePath) -> tuple[KerbLine, ...]:
    data = read_yaml(file)
    check_version(data)
    kerbs, length = [], 0.0
    for number, written in enumerate(validated(_KerbFile, data).kerbs):
        points, place = np.array(written.points), place_of(data, "kerbs", number)
        steps = step_lengths(points)
        if not (is_new := steps > 1e-6).any():
            raise InputError.at(place, "all the points of this kerb are one", "Give two that differ, or remove it.")
        if (length := length + steps.sum()) > LONGEST:
            raise InputError.at(place, f"the kerbs are over {LONGEST / 1000:g} km long", "Give x and y in metres.")
        kerbs.append(KerbLine(points[np.append(True, is_new)], written.height))
    return tuple(kerbs)


def write_kerbs(kerbs: Sequence[KerbLine], file: FilePath) -> None:
    rows = [
        "# The faces of kerbs, as x and y on the map.",
        f"version: {FORMAT_VERSION}",
        "kerbs:" + " []" * (not kerbs),
    ]
    for kerb in kerbs:
        rows += [
            f"  - height: {kerb.height:.3f}",
            "    points:",
            *(f"      - [{x:.3f}, {y:.3f}]" for x, y in kerb.points),
        ]
    files.write_atomically(file, "\n".join([*rows, ""]).encode())


def read_lane(file: FilePath) -> Lane:
    return _between_kerbs(KerbedLane(), file)


def lane_from(value: Any, place: Place) -> Lane:
    """From a mapping of a lane's settings. With `file`, its edges are that file's kerbs."""
    if not (isinstance(value, dict) and "file" in value):
        return _settings(Lane, value, value, place)
    lane = _settings(KerbedLane, {key: each for key, each in value.items() if key != "file"}, value, place)
    return _between_kerbs(lane, files.find(str(value["file"]), getattr(value, "places", {}).get("file", place)))


def _settings(kind: type[Lane], settings: Any, written: Any, place: Place) -> Any:
    try:
        return kind.model_validate(settings)
    except ValidationError as error:
        raise InputError(*problems_of(error, written, place, kind, "lane")) from None


def _between_kerbs(lane: KerbedLane, file: FilePath) -> Lane:
    if not (kerbs := read_kerbs(file)):
        raise InputError.at(Place(file), "the file has no kerbs", "Teach them again, or give `left` and `right` alone.")
    return lane.between(kerbs)
