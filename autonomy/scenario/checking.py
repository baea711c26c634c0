"""Check a tree, a scenario or a vehicle without running it."""

import os
from collections.abc import Iterable
from pathlib import Path as FilePath
from typing import get_args

from autonomy.core.errors import InputError, Place, Problem, suggest
from autonomy.core.vehicle import Vehicle
from autonomy.engine.loader import load_tree
from autonomy.engine.registry import Plugin
from autonomy.formats import files
from autonomy.formats.bundled import Kind, bundled
from autonomy.formats.document import Table
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.formats.yaml_file import read_yaml
from autonomy.scenario.inheritance import read_scenario

_OF_A_SCENARIO = {"tree", "vehicle", "world", "events", "expect", "until", "time_limit", "seed"}
# Checked in this order, since a scenario has `inputs` as a tree does.
_TELLING_KEYS: tuple[tuple[Kind, set[str]], ...] = (
    ("tree", {"root"}),
    ("scenario", _OF_A_SCENARIO),
    ("vehicle", {"steering", "limits", "sensors"}),
    ("tree", {"inputs", "doc"}),
)


def kind_of(data: Table) -> Kind:
    if "extends" in data and "root" not in data:
        return "scenario" if data.keys() & {*_OF_A_SCENARIO, "inputs"} or _extends_a_scenario(data) else "vehicle"
    for kind, keys in _TELLING_KEYS:
        if keys & data.keys():
            return kind
    remedy = "A tree has `root`, a scenario `tree` and `vehicle`, and a vehicle `extends` or `steering`."
    raise InputError.at(data.place, "this is not a tree, a scenario or a vehicle", remedy)


def _extends_a_scenario(data: Table) -> bool:
    try:
        return "tree" in read_scenario(data)
    except InputError:
        return False


def files_named(name: str) -> list[FilePath]:
    """A file, or whatever is bundled under a bare name."""
    known = [bundled(kind) for kind in get_args(Kind)]
    if found := [each[name] for each in known if name in each]:
        return found
    if not FilePath(name).suffix and not os.path.exists(name):
        remedy = suggest(name, {each for names in known for each in names}, "Give a YAML file.")
        raise InputError.at(Place(), f"there is no tree, scenario or vehicle `{name}`", remedy)
    return [files.find(name, Place())]


def check_file(
    file: str | os.PathLike[str], vehicle: Vehicle | None = None, plugins: Iterable[Plugin] = ()
) -> list[Problem]:
    """Every problem, warnings included. A tree's leaves are checked against `vehicle`, if one is given."""
    try:
        file = files.absolute(file)
        if file.suffix.lower() == ".xml":
            from autonomy.courses.layout import generate
            from autonomy.formats.road_template import is_template, read_template

            if is_template(file):
                generate(read_template(file), 0)
                return []
        match kind_of(read_yaml(file)):
            case "tree":
                return list(load_tree(file, vehicle=vehicle, plugins=plugins, open_inputs=True).warnings)
            case "scenario":
                from autonomy.scenario.loader import load_scenario

                return list(load_scenario(file, plugins=plugins).warnings)
            case "vehicle":
                load_vehicle(file)
    except InputError as error:
        return list(error.problems)
    return []
