"""What `inspect` shows of each kind of value, as plain data."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from autonomy.core.bezier import BezierRoad
from autonomy.core.georeference import Georeference
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from autonomy.core.path import Path
from autonomy.core.stations import Stations
from autonomy.core.vehicle import Vehicle
from autonomy.courses.course import RoadCourse
from autonomy.engine.spec import Tree
from autonomy.formats.commands import Commands
from autonomy.planning.lanes import LaneGraph
from autonomy.recording.reader import Recording
from autonomy.scenario.loader import Scenario

Facts = dict[str, Any]


def of_course(course: RoadCourse) -> Facts:
    return {
        **of_path(course.right_lane),
        "junctions": [f"{each.rule}, {each.turn}" for each in course.junctions],
        "signs": [each.name for each in course.signs if each.s is not None],
        "areas": dict(Counter(each.box.kind for each in course.areas)),
    }


def _range(values: Any) -> list[float] | None:
    return None if values is None else [float(values.min()), float(values.max())]


def of_path(path: Path) -> Facts:
    return {
        "points": len(path.points),
        "length": path.length,
        "closed": path.closed,
        "first": path.points[0].tolist(),
        "last": path.points[-1].tolist(),
        "spacing": _range(np.diff(path.s)),
        "speed": _range(path.speeds),
        "width": None if path.widths is None else _range(path.widths.sum(axis=1)),
        **({"origin": of_georeference(path.georeference)} if path.georeference else {}),
    }


def of_bends(road: BezierRoad) -> list[Facts]:
    """One for each curve. A positive angle is to the left, and a straight curve has no radius."""
    return [
        {"angle": angle, "angle_degrees": math.degrees(angle), "radius": radius if math.isfinite(radius) else None}
        for angle, radius in zip(road.angles.tolist(), road.radii.tolist(), strict=True)
    ]


def of_georeference(georeference: Georeference | None) -> Facts | None:
    return asdict(georeference) if georeference else None


def of_stations(stations: Stations) -> Facts:
    listed = {each.name: {"id": each.id, "at": [each.x, each.y]} for each in stations.written}
    return {"count": len(listed), "stations": listed, "origin": of_georeference(stations.georeference)}


def of_lanes(graph: LaneGraph) -> Facts:
    return {
        "lanes": len(graph.names),
        "directed_lanes": len(graph.lanes),
        "length": sum(lane.centre.length for lane in graph.lanes),
        "connections": sum(len(lane.successors) for lane in graph.lanes),
        "lane_changes": sum(len(lane.neighbours) for lane in graph.lanes),
        "closed": sorted({lane.name for lane in graph.lanes if lane.closed}),
        "dead_ends": sorted({lane.name for lane in graph.lanes if not lane.successors}),
        "places": {name: list(point) for name, point in graph.places.items()},
        "origin": of_georeference(graph.georeference),
    }


def of_recording(recording: Recording) -> Facts:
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


def of_map(grid: Grid) -> Facts:
    rows, columns = grid.cells.shape
    states = {"free": FREE, "occupied": OCCUPIED, "unknown": UNKNOWN}
    return {
        **{name: int(np.count_nonzero(grid.cells == state)) for name, state in states.items()},
        "columns": columns,
        "rows": rows,
        "resolution": grid.resolution,
        "origin": list(grid.origin),
    }


def of_tree(tree: Tree) -> Facts:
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


def of_vehicle(vehicle: Vehicle) -> Facts:
    return vehicle.model_dump(mode="json", exclude={"version"})


def of_scenario(scenario: Scenario) -> Facts:
    world = scenario.world
    return {
        "doc": scenario.doc,
        "vehicle": scenario.vehicle.name,
        "tree": scenario.tree and of_tree(scenario.tree),
        "map": world.walls and of_map(world.walls),
        "path": world.path and of_path(world.path),
        "log": scenario.log and scenario.log.describe(),
        "start": list(world.start),
        "obstacles": len(world.obstacles),
        "events": len(scenario.events),
        "seed": scenario.seed,
        "until": scenario.until.model_dump(mode="json", exclude_none=True),
        "time_limit": scenario.time_limit,
        "expect": scenario.expect.model_dump(mode="json", exclude_defaults=True),
    }


def of_commands(commands: Commands) -> Facts:
    return {"rows": len(commands.speeds), "speed": _range(commands.speeds), "steer": _range(commands.steers)}
