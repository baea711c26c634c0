"""One run of a sweep as a scenario that needs no `--set` and extends no other."""

import os
from collections.abc import Mapping
from pathlib import Path as FilePath
from typing import Any

from autonomy.core.errors import Place
from autonomy.engine.loader import read_tree
from autonomy.formats import files
from autonomy.formats.document import place_of, placed, with_value
from autonomy.formats.overrides import apply, split
from autonomy.formats.yaml_file import yaml_text
from autonomy.scenario.inheritance import read_scenario
from autonomy.scenario.sweep.axes import Values
from autonomy.scenario.sweep.plan import Plan

Document = dict[str, Any]

_TAKE_BARE_NAMES = ("vehicle", "extends", "tree", "subtree")


def document_of(plan: Plan, values: Values) -> Document:
    """Plain data, with absolute file names. A tree that the values reach into is written in place."""
    to_vehicle, changes = split(plan.overrides(values), "vehicle")
    to_tree, changes = split(changes, "tree")
    with plan.serving():
        data = apply(read_scenario(plan.file), changes)
        if to_vehicle:
            vehicle, place = data["vehicle"], place_of(data, "vehicle")
            vehicle = placed({"extends": vehicle}, place) if isinstance(vehicle, str) else vehicle
            data = with_value(data, ["vehicle"], apply(vehicle, to_vehicle), place)
        if to_tree:
            place = place_of(data, "tree")
            data = with_value(data, ["tree"], apply(read_tree(data["tree"], place), to_tree), place)
        document = _with_absolute_files(data, None, data.place, plan.archive)
    return {key: value for key, value in document.items() if key not in ("version", "doc") and value is not None}


def write_document(plan: Plan, document: Mapping[str, Any], doc: str, file: FilePath) -> None:
    """The project's own files are named from `file`, so that both can move together."""
    project, folder = plan.command_line.folder, file.resolve().parent

    def named(data: Any) -> Any:
        if isinstance(data, dict):
            return {key: named(value) for key, value in data.items()}
        if isinstance(data, list):
            return [named(value) for value in data]
        is_file = isinstance(data, str) and FilePath(data) in plan.archive.contents
        if is_file and FilePath(data).is_relative_to(project) and folder.is_relative_to(project):
            return FilePath(os.path.relpath(data, folder)).as_posix()
        return data

    files.write_atomically(file, yaml_text({"version": 1, "doc": doc, **named(document)}).encode())


def _with_absolute_files(data: Any, key: Any, place: Place, archive: files.Archive) -> Any:
    """A text is a file's name if the scenario read a file by it."""
    if isinstance(data, dict):
        return {each: _with_absolute_files(data[each], each, place_of(data, each), archive) for each in data}
    if isinstance(data, list):
        return [_with_absolute_files(item, key, place_of(data, at), archive) for at, item in enumerate(data)]
    if not isinstance(data, str):
        return data
    names = [data]
    if key in _TAKE_BARE_NAMES:
        if ("tree" if key.endswith("tree") else "vehicle", data) in archive.bundled:
            return data
        names.append(f"{data}.yaml")
    return next((str(file) for name in names if (file := files.absolute(name, place.folder)) in archive.contents), data)
