"""The trees, vehicles and scenarios that ship with the package."""

import os
from importlib import import_module
from pathlib import Path as FilePath
from typing import Literal

from autonomy.core.errors import InputError, Place, suggest
from autonomy.formats import files

Kind = Literal["tree", "vehicle", "scenario"]
_PACKAGES = {"tree": "autonomy.trees", "vehicle": "autonomy.configs", "scenario": "autonomy.scenarios"}


def bundled(kind: Kind, place: Place | None = None) -> dict[str, FilePath]:
    """The files by their names. For a `place` in an archive, they are the archive's."""
    if place and (archive := files.archive_holding(place.folder)):
        return {name: file for (sort, name), file in archive.bundled.items() if sort == kind}
    folder = FilePath(import_module(_PACKAGES[kind]).__path__[0])
    return {file.stem: file for file in sorted(folder.glob("*.yaml"))}


def locate(kind: Kind, name: str | os.PathLike[str], place: Place | None = None) -> FilePath:
    """A bare name is a bundled file, or else `NAME.yaml` beside the file that names it. Anything else is a path."""
    name, place = os.fspath(name), place or Place()
    if FilePath(name).suffix or FilePath(name).name != name:
        return files.find(name, place)
    known = bundled(kind, place)
    if name in known:
        return known[name]
    if files.exists(beside := files.absolute(f"{name}.yaml", place.folder)):
        return beside
    remedy = suggest(name, known, f"Give a YAML file, or one of: {', '.join(known)}.")
    raise InputError.at(place, f"there is no {kind} `{name}`", remedy)
