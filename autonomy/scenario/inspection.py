"""What was understood of an input file of any kind, as plain data."""

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from autonomy.core.errors import InputError, Place
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.engine.loader import load_tree
from autonomy.engine.registry import Plugin
from autonomy.engine.spec import Tree
from autonomy.formats.commands import has_only_commands, read_commands
from autonomy.formats.document import plain
from autonomy.formats.map_server import IMAGE_SUFFIXES, read_map
from autonomy.formats.overrides import Override
from autonomy.formats.trace import PathOptions
from autonomy.formats.validation import validated
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.formats.waypoints import read_path
from autonomy.formats.yaml_file import read_yaml
from autonomy.platforms.log.log import is_log, open_log
from autonomy.platforms.log.source import LogOptions
from autonomy.scenario.checking import files_named, kind_of
from autonomy.scenario.loader import Scenario, load_scenario

Facts = dict[str, Any]
_SET = Place(label="--set")
_MAP_KEYS = {"image", "resolution", "origin"}


def inspect_file(name: str, settings: Iterable[str] = (), plugins: Iterable[Plugin] = ()) -> Facts:
    """The facts of a file, a bag's folder or a bundled name. `kind` says what it was taken for.

    `settings` are as in `--set`: the options of a path or a log, or changes to a vehicle or a scenario.
    """
    file = FilePath(name).absolute() if FilePath(name).is_dir() else files_named(name)[0]
    overrides = [Override.parse(setting) for setting in settings]
    options = {".".join(override.keys): plain(override.value) for override in overrides}
    kind = _kind_of_file(file)
    match kind:
        case "path":
            facts = _of_path(read_path(file, **validated(PathOptions, options, _SET).model_dump()))
        case "log":
            facts = open_log(file, **validated(LogOptions, options, _SET).model_dump()).describe()
        case "vehicle":
            facts = _of_vehicle(load_vehicle(file, overrides))
        case "scenario":
            facts = _of_scenario(load_scenario(file, overrides, plugins=plugins))
        case _ if overrides:
            raise InputError.at(_SET, f"a {kind} file is inspected as it is", "Leave `--set` out.")
        case "map":
            facts = _of_map(read_map(file))
        case "tree":
            facts = _of_tree(load_tree(file, plugins=plugins, open_inputs=True))
        case _:
            commands = read_commands(file)
            facts = {"rows": len(commands.speeds), "speed": _range(commands.speeds), "steer": _range(commands.steers)}
    return {"kind": kind, **facts}


def _kind_of_file(file: FilePath) -> str:
    if is_log(file):
        return "log"
    if file.suffix.lower() in IMAGE_SUFFIXES:
        return "map"
    if file.suffix.lower() in (".yaml", ".yml"):
        data = read_yaml(file)
        return "map" if _MAP_KEYS & data.keys() else kind_of(data)
    return "commands" if has_only_commands(file) else "path"


def _range(values: Any) -> list[float] | None:
    return None if values is None else [float(values.min()), float(values.max())]


def _of_path(path: Path) -> Facts:
    return {
        "points": len(path.points),
        "length": path.length,
        "closed": path.closed,
        "first": path.points[0].tolist(),
        "last": path.points[-1].tolist(),
        "spacing": _range(np.diff(path.s)),
        "speed": _range(path.speeds),
        "width": None if path.widths is None else _range(path.widths.sum(axis=1)),
    }


def _of_map(grid: Grid) -> Facts:
    rows, columns = grid.cells.shape
    states = {"free": FREE, "occupied": OCCUPIED, "unknown": UNKNOWN}
    return {
        **{name: int(np.count_nonzero(grid.cells == state)) for name, state in states.items()},
        "columns": columns,
        "rows": rows,
        "resolution": grid.resolution,
        "origin": list(grid.origin),
    }


def _of_tree(tree: Tree) -> Facts:
    nodes = list(tree.root.walk())
    declared = tree.source.get("inputs")
    return {
        "doc": tree.doc,
        "nodes": len(nodes),
        "kinds": dict(Counter(node.kind for node in nodes)),
        "inputs": list(declared) if isinstance(declared, Mapping) else [],
        "keys": sorted(tree.keys),
        "needs": sorted({kind for node in nodes for kind in node.node.needs}),
    }


def _of_vehicle(vehicle: Vehicle) -> Facts:
    return vehicle.model_dump(mode="json", exclude={"version"})


def _of_scenario(scenario: Scenario) -> Facts:
    world = scenario.world
    return {
        "doc": scenario.doc,
        "vehicle": scenario.vehicle.name,
        "tree": scenario.tree and _of_tree(scenario.tree),
        "map": world.walls and _of_map(world.walls),
        "path": world.path and _of_path(world.path),
        "log": scenario.log and scenario.log.describe(),
        "start": list(world.start),
        "obstacles": len(world.obstacles),
        "events": len(scenario.events),
        "seed": scenario.seed,
        "until": scenario.until.model_dump(mode="json", exclude_none=True),
        "time_limit": scenario.time_limit,
        "expect": scenario.expect.model_dump(mode="json", exclude_none=True),
    }
