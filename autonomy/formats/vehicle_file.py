"""Vehicle files."""

import os
from collections.abc import Iterable
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place
from autonomy.core.vehicle import Vehicle
from autonomy.formats.bundled import locate
from autonomy.formats.document import Table, merged, place_of
from autonomy.formats.overrides import Override, apply, parsed
from autonomy.formats.validation import check_version, validated
from autonomy.formats.yaml_file import read_yaml


def load_vehicle(
    source: str | os.PathLike[str], overrides: Iterable[str | Override] = (), *, place: Place | None = None
) -> Vehicle:
    """A bundled vehicle or a file. One that `extends` another gives only what differs; a `null` sensor is removed.

    `overrides` are as in `--set`, without `vehicle.` in front. `place` is where the vehicle is named.
    """
    file = locate("vehicle", source, place)
    data = apply(_inherited(file, ()), parsed(overrides))
    if isinstance(sensors := data.get("sensors"), dict):
        for removed in [key for key, sensor in sensors.items() if sensor is None]:
            del sensors[removed]
    return validated(Vehicle, data)


def _inherited(file: FilePath, heirs: tuple[FilePath, ...]) -> Table:
    data = read_yaml(file)
    check_version(data)
    if "name" not in data:
        data.put("name", file.stem, data.place)
    if "extends" not in data:
        return data
    place = place_of(data, "extends")
    base = locate("vehicle", str(data.pop("extends")), place)
    if base in (*heirs, file):
        raise InputError.at(place, f"`{base.name}` ends up extending itself", "Extend a bundled vehicle.")
    return merged(_inherited(base, (*heirs, file)), data)
