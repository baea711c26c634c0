"""What was understood of an input file of any kind, as plain data."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from pathlib import Path as FilePath
from typing import Any

import numpy as np
from pydantic import NonNegativeInt

from autonomy.core.bezier import BezierRoad
from autonomy.core.errors import InputError, Place
from autonomy.core.georeference import Georeference
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from autonomy.core.path import Path
from autonomy.core.settings import Settings
from autonomy.core.stations import Stations
from autonomy.core.vehicle import Vehicle
from autonomy.courses.course import RoadCourse
from autonomy.courses.layout import generate
from autonomy.engine.loader import load_tree
from autonomy.engine.registry import Plugin
from autonomy.engine.spec import Tree
from autonomy.formats import geojson
from autonomy.formats.aerial import read_aerial, world_file_of
from autonomy.formats.bezier_road import is_bezier_road, read_bezier_road
from autonomy.formats.commands import has_only_commands, read_commands
from autonomy.formats.document import plain
from autonomy.formats.kerb_file import read_kerbs
from autonomy.formats.lane_graph import lanes_from
from autonomy.formats.map_server import IMAGE_SUFFIXES, read_map
from autonomy.formats.origin import origin_from
from autonomy.formats.overrides import Override
from autonomy.formats.road_template import is_template, read_template
from autonomy.formats.stations import has_stations, stations_from
from autonomy.formats.trace import PathOptions
from autonomy.formats.validation import validated
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.formats.visual_route import read_visual_route
from autonomy.formats.waypoints import read_path
from autonomy.formats.yaml_file import read_yaml
from autonomy.planning.lanes import LaneGraph
from autonomy.platforms.log.clouds import has_clouds, read_turns
from autonomy.platforms.log.log import is_log, open_log
from autonomy.platforms.log.source import LogOptions
from autonomy.recording.container import OPENING
from autonomy.recording.reader import Recording
from autonomy.scenario.checking import files_named, kind_of
from autonomy.scenario.loader import Scenario, load_scenario

Facts = dict[str, Any]
_SET = Place(label="--set")
_MAP_KEYS = {"image", "resolution", "origin"}
_KINDS = ("path", "stations", "lanes")  # which a table or a GeoJSON file can be


def inspect_file(name: str, settings: Iterable[str] = (), plugins: Iterable[Plugin] = ()) -> Facts:
    """The facts of a file, a bag's folder or a bundled name. `kind` says what it was taken for.

    `settings` are as in `--set`: the file's options, or changes to a vehicle or a scenario. `kind=` settles whether
    it is a path, stations or lanes.
    """
    file = FilePath(name).absolute() if FilePath(name).is_dir() else files_named(name)[0]
    overrides = [Override.parse(setting) for setting in settings]
    options = {".".join(override.keys): plain(override.value) for override in overrides}
    if (file / "run.mcap").is_file():
        file /= "run.mcap"
    if options.get("kind", _KINDS[0]) not in _KINDS:
        raise InputError.at(_SET, f"`kind` is `{options['kind']}`", f"Use one of: {', '.join(_KINDS)}.")
    kind = options.pop("kind", None) or _kind_of_file(file, options)
    match kind:
        case "path":
            chosen = validated(PathOptions, options, _SET)
            facts = _of_path(read_path(file, **chosen.model_dump()))
            if is_bezier_road(file):
                facts["bends"] = _of_bends(read_bezier_road(file, chosen))
        case "stations":
            facts = _of_stations(stations_from({**options, "file": file}, _SET))
        case "lanes":
            facts = _of_lanes(lanes_from({**options, "file": file}, _SET))
        case "aerial" if options.keys() <= {"origin"}:
            facts = {"corners": read_aerial(file, origin_from(options.get("origin"), _SET)).corners.tolist()}
        case "log":
            facts = open_log(file, **validated(LogOptions, options, _SET).model_dump()).describe()
        case "template" if options.keys() <= {"seed"}:
            facts = _of_course(generate(read_template(file), validated(_Drawn, options, _SET).seed))
        case "vehicle":
            facts = _of_vehicle(load_vehicle(file, overrides))
        case "scenario":
            facts = _of_scenario(load_scenario(file, overrides, plugins=plugins))
        case _ if overrides:
            raise InputError.at(_SET, f"a {kind} file is inspected as it is", "Leave `--set` out.")
        case "map":
            facts = _of_map(read_map(file))
        case "visual route":
            facts = read_visual_route(file).describe()
        case "kerbs":
            lines = read_kerbs(file)
            facts = {"kerbs": len(lines), "length": sum(Path(line.points).length for line in lines)}
        case "cloud":
            sizes = [len(points) for _, points in read_turns(file)]
            facts = {"turns": len(sizes), "points": sum(sizes)}
        case "georeference":
            facts = _of_georeference(origin_from(file, _SET)) or {}
        case "recording":
            with Recording(file) as recording:
                facts = _of_recording(recording)
        case "tree":
            facts = _of_tree(load_tree(file, plugins=plugins, open_inputs=True))
        case _:
            commands = read_commands(file)
            facts = {"rows": len(commands.speeds), "speed": _range(commands.speeds), "steer": _range(commands.steers)}
    return {"kind": kind, **facts}


def _kind_of_file(file: FilePath, options: Mapping[str, Any]) -> str:
    suffix = file.suffix.lower()
    if is_recording(file):
        return "recording"
    if is_log(file):
        return "log"
    if suffix == ".npz":
        return "visual route"
    if has_clouds(file):
        return "cloud"
    if suffix in IMAGE_SUFFIXES:
        return "aerial" if world_file_of(file) else "map"
    if suffix == ".xml" and is_template(file):
        return "template"
    if is_bezier_road(file):
        return "path"
    if suffix == ".xml":
        return "lanes"
    if suffix == ".gpx" or options.keys() & {"track", "columns", "closed"}:
        return "path"
    if suffix in geojson.SUFFIXES:
        if sum(each.is_line for each in geojson.read_features(file)) > 1:
            return "lanes"
        return "stations" if has_stations(file) else "path"
    if suffix in (".yaml", ".yml"):
        data = read_yaml(file)
        if "latitude" in data:
            return "georeference"
        if "kerbs" in data:
            return "kerbs"
        if "lanes" in data:
            return "lanes"
        return "map" if _MAP_KEYS & data.keys() else kind_of(data)
    if has_only_commands(file):
        return "commands"
    return "stations" if has_stations(file) else "path"


class _Drawn(Settings):
    seed: NonNegativeInt = 0


def _of_course(course: RoadCourse) -> Facts:
    return {
        **_of_path(course.right_lane),
        "junctions": [f"{each.rule}, {each.turn}" for each in course.junctions],
        "signs": [each.name for each in course.signs if each.s is not None],
        "areas": dict(Counter(each.box.kind for each in course.areas)),
    }


def is_recording(file: FilePath) -> bool:
    """Our own MCAP, and not a bag's."""
    if file.suffix.lower() != ".mcap" or not os.access(file, os.R_OK) or file.is_dir():
        return False
    with file.open("rb") as stream:
        return stream.read(len(OPENING)) == OPENING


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
        **({"origin": _of_georeference(path.georeference)} if path.georeference else {}),
    }


def _of_bends(road: BezierRoad) -> list[Facts]:
    """One for each curve. A positive angle is to the left, and a straight curve has no radius."""
    return [
        {"angle": angle, "angle_degrees": math.degrees(angle), "radius": radius if math.isfinite(radius) else None}
        for angle, radius in zip(road.angles.tolist(), road.radii.tolist(), strict=True)
    ]


def _of_georeference(georeference: Georeference | None) -> Facts | None:
    return asdict(georeference) if georeference else None


def _of_stations(stations: Stations) -> Facts:
    listed = {each.name: {"id": each.id, "at": [each.x, each.y]} for each in stations.written}
    return {"count": len(listed), "stations": listed, "origin": _of_georeference(stations.georeference)}


def _of_lanes(graph: LaneGraph) -> Facts:
    return {
        "lanes": len(graph.names),
        "directed_lanes": len(graph.lanes),
        "length": sum(lane.centre.length for lane in graph.lanes),
        "connections": sum(len(lane.successors) for lane in graph.lanes),
        "lane_changes": sum(len(lane.neighbours) for lane in graph.lanes),
        "closed": sorted({lane.name for lane in graph.lanes if lane.closed}),
        "dead_ends": sorted({lane.name for lane in graph.lanes if not lane.successors}),
        "places": {name: list(point) for name, point in graph.places.items()},
        "origin": _of_georeference(graph.georeference),
    }


def _of_recording(recording: Recording) -> Facts:
    setup, ticks = recording.setup, len(recording)
    return {
        "ticks": ticks,
        "duration": recording.tick(ticks - 1).observation.time - recording.tick(0).observation.time if ticks else 0.0,
        "complete": recording.complete,
        "lost_ticks": sum(map(len, recording.gaps)),
        "made_on": "a vehicle" if setup.live else "the simulator",
        "vehicle": setup.vehicle.name,
        "seed": setup.seed,
        "nodes": len(setup.nodes),
        "files": sorted(file.name for file in setup.files),
        "build": dict(setup.build),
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
        "expect": scenario.expect.model_dump(mode="json", exclude_defaults=True),
    }
