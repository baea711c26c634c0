"""Where the parts of a scenario, each sound in itself, do not fit together."""

from collections.abc import Iterator

from autonomy.core.errors import Place, Problem
from autonomy.core.geometry import Pose
from autonomy.core.grid import OCCUPIED
from autonomy.core.vehicle import Vehicle
from autonomy.engine.spec import Tree
from autonomy.formats.document import Table, place_of
from autonomy.platforms.sim.world import World
from autonomy.scenario.conditions import Condition
from autonomy.scenario.model import ScenarioFile

# The part of the world that a measure is taken against.
_NEEDS = {
    **dict.fromkeys(("laps", "lap_times", "best_lap"), "path"),
    **dict.fromkeys(("lateral_error", "lateral_error_mean", "lateral_error_max"), "path"),
    "lane_violations": "lane",
    "explored": "map",
}


def mismatches(
    data: Table, file: ScenarioFile, world: World, vehicle: Vehicle | None, tree: Tree | None
) -> Iterator[Problem]:
    """`data` is the scenario as it was written."""
    yield from _missing_parts(data, file)
    yield from _misplaced(data, file, world)
    for name in ("broken_rules", "completed"):
        if getattr(file.expect, name) and world.course is None:
            yield Problem(place_of(data, "expect", name), f"`{name}` needs a template as `world.road`", "Add one.")
    for condition, place in _conditions(data, file):
        yield from condition.problems(tree, place) if tree else ()
        yield from condition.misspellings(vehicle, place) if vehicle else ()


def _conditions(data: Table, file: ScenarioFile) -> Iterator[tuple[Condition, Place]]:
    for keys, condition in file.expect.conditions():
        yield condition, place_of(data, "expect", *keys)
    for number, event in enumerate(file.events):
        if event.when:
            yield event.when, place_of(data, "events", number, "when")
    if file.until.when:
        yield file.until.when, place_of(data, "until", "when")


def _missing_parts(data: Table, file: ScenarioFile) -> Iterator[Problem]:
    asked = [
        (name, _NEEDS.get(name), place) for condition, place in _conditions(data, file) for name in condition.names
    ]
    keys = {("until", "laps"): "path", ("world", "lane"): "path", **{("expect", name): _NEEDS[name] for name in _NEEDS}}
    for (outer, key), need in keys.items():
        if getattr(getattr(file, outer), key, None) is not None:
            asked.append((f"{outer}.{key}", need, place_of(data, outer, key)))
    asked += [("laps", "path", place_of(data, "events", n)) for n, event in enumerate(file.events) if event.laps]
    for number, other in enumerate(file.world.vehicles):
        if other.s is not None:
            asked.append(("s", "path", place_of(data, "world", "vehicles", number)))
    for name, part, place in asked:
        if part and getattr(file.world, part) is None and not (part == "map" and file.world.random):
            yield Problem(place, f"`{name}` needs `world.{part}`", "Add it to the world.")


def _misplaced(data: Table, file: ScenarioFile, world: World) -> Iterator[Problem]:
    obstacles = [(place_of(data, "world", "obstacles", n), each) for n, each in enumerate(file.world.obstacles)]
    obstacles += [(place_of(data, "events", n), each.obstacle) for n, each in enumerate(file.events) if each.obstacle]
    for place, obstacle in obstacles:
        if obstacle.s is not None and file.world.path is None and world.path is None:
            cause = "an obstacle placed by `s` needs `world.path`"
            yield Problem(place, cause, "Add it, or use `at: [x, y]`.")
    along = [("ramps", n) for n, ramp in enumerate(file.world.ramps) if ramp.s is not None]
    for key, number in [] if world.path or file.world.path else along + [("kerbs", 0)] * bool(file.world.kerbs):
        yield Problem(place_of(data, "world", key, number), f"`{key}` along a path need `world.path`", "Add it.")
    counting = [place_of(data, "events", number) for number, event in enumerate(file.events) if event.laps]
    for place in counting + [place_of(data, "until", "laps")] * bool(file.until.laps):
        if world.path and not world.path.closed:
            remedy = "Add `closed: true` to the world if it is a loop, or go by something else."
            yield Problem(place, "`world.path` is open, so it has no laps", remedy)
    if file.world.log and file.world.vehicles:
        cause = "other vehicles cannot drive in a log"
        yield Problem(place_of(data, "world", "vehicles"), cause, "Use obstacles that move.")
    starts: list[tuple[Pose | None, Place]] = [(world.start, place_of(data, "world", "start"))]
    starts += [
        (other.start_in(world), place_of(data, "world", "vehicles", n)) for n, other in enumerate(file.world.vehicles)
    ]
    for start, place in starts:
        if start and world.walls and world.walls.sample(world.walls.cells, start[:2], outside=OCCUPIED) == OCCUPIED:
            cause = f"the start ({start.x:g}, {start.y:g}) is in a wall or off the map"
            yield Problem(place, cause, "Give `start` as [x, y, yaw] on free ground.")
