"""Read a scenario, with its vehicle, tree and world, and find all that is wrong with them at once."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path as FilePath
from typing import Any, TypeVar

from autonomy.core.errors import InputError, Place, Problem, suggest
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.engine.loader import load_tree, read_tree
from autonomy.engine.registry import Plugin, Registry
from autonomy.engine.spec import Tree
from autonomy.fleet.gateway import Wiring
from autonomy.formats import files
from autonomy.formats.document import Table, place_of, placed, plain, with_value
from autonomy.formats.map_server import read_walls
from autonomy.formats.overrides import Override, apply, split
from autonomy.formats.validation import validated
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.formats.waypoints import path_from
from autonomy.platforms.log.log import Log
from autonomy.platforms.sim.roadside import RoadsideUnit
from autonomy.platforms.sim.world import World
from autonomy.scenario.expectations import Expect
from autonomy.scenario.inheritance import ScenarioSource, read_scenario
from autonomy.scenario.log_world import along_log, open_world_log
from autonomy.scenario.looks_section import load_looks
from autonomy.scenario.mismatches import mismatches
from autonomy.scenario.model import Event, OtherVehicle, ScenarioFile, Until
from autonomy.scenario.random_world import with_random_room
from autonomy.scenario.road_world import load_road
from autonomy.scenario.traffic import Other

Part = TypeVar("Part")


@dataclass(frozen=True, eq=False)
class Scenario:
    """A checked scenario. Timed events come first, in order. `files` has the content of each file read for it."""

    name: str
    doc: str
    vehicle: Vehicle
    tree: Tree | None  # None if it was loaded without
    world: World
    events: tuple[Event, ...]
    seed: int
    until: Until
    time_limit: float
    expect: Expect
    files: Mapping[FilePath, bytes]
    log: Log | None = None  # played in place of the simulator
    roadside: tuple[RoadsideUnit, ...] = ()
    wiring: Wiring = field(default_factory=Wiring)  # to a fleet manager; from the command line alone
    others: tuple[Other, ...] = ()
    generated: bool = False  # the world's walls were drawn from the seed

    @property
    def warnings(self) -> tuple[Problem, ...]:
        return self.tree.warnings if self.tree else ()


def load_scenario(
    source: ScenarioSource,
    overrides: Iterable[str | Override] = (),
    seed: int | None = None,
    plugins: Iterable[Plugin] | Registry = (),
    with_tree: bool = True,
) -> Scenario:
    """A bundled name, a file or a mapping, ready to run; or an InputError with all its problems.

    `overrides` are as in `--set`. Without `with_tree` the tree is not read, for a world that another process drives in.
    """
    changes = [Override.parse(each) if isinstance(each, str) else each for each in overrides]
    if seed is not None:
        changes.append(Override(("seed",), seed, Place(label="--seed")))
    to_vehicle, changes = split(changes, "vehicle")
    to_tree, changes = split(changes, "tree")
    with files.keeping_files() as kept:
        written = read_scenario(source)
        data = apply(written, changes)
        parts = _Parts(data)
        road = parts.attempt(load_road, data)
        if road is None:
            raise parts.error()  # whatever else is wrong may only follow from it
        data, parts = road.data, _Parts(road.data)
        file = parts.attempt(validated, ScenarioFile, _without_empty_keys(data))
        vehicle = parts.attempt(parts.vehicle, to_vehicle)
        log = parts.attempt(parts.log, vehicle) if file else None
        vehicle = log.vehicle if log else vehicle
        tree = parts.attempt(parts.tree, to_tree, vehicle, plugins) if with_tree else None
        walls, path = parts.attempt(parts.walls), parts.attempt(parts.path)
        if file is None:
            raise parts.error()
        world = World(walls, path, file.world.lane, _start(file, path), tuple(file.world.obstacles))
        world = replace(world, ramps=tuple(file.world.ramps), kerbs=tuple(file.world.kerbs))
        world = road.furnish(world, vehicle, file.seed)
        if file.world.random and vehicle:
            place = place_of(data, "world", "random")
            world = parts.attempt(with_random_room, world, file.world, vehicle, file.seed, place) or world
        world = along_log(world, log) if log else world
        if file.world.looks:
            looks = parts.attempt(load_looks, file.world.looks, data["world"]["looks"], world.path, world.looks)
            world = replace(world, looks=looks or world.looks)
        parts.problems += mismatches(data, file, world, vehicle, tree)
        events = [parts.event(number, event, vehicle, tree) for number, event in enumerate(file.events)]
        others = [parts.other(number, other, world, plugins) for number, other in enumerate(file.world.vehicles)]
    if parts.problems or vehicle is None:
        raise parts.error()
    return Scenario(
        name=written.place.file.stem if written.place.file else "scenario",
        doc=file.doc,
        vehicle=vehicle,
        tree=tree,
        world=world,
        events=tuple(sorted(events, key=lambda event: math.inf if event.at is None else event.at)),
        seed=file.seed,
        until=file.until,
        time_limit=_time_limit(file, log),
        expect=file.expect,
        files=kept,
        log=log,
        roadside=tuple(file.world.roadside),
        others=tuple(filter(None, others)),
        generated=file.world.random is not None,
    )


class _Parts:
    """Loads what a scenario names. A part that is written wrongly gives None; validation says what is wrong with it."""

    def __init__(self, data: Table) -> None:
        self._data = data
        self._world = world if isinstance(world := data.get("world"), Table) else Table()
        self.problems: list[Problem] = []

    def attempt(self, load: Callable[..., Part], *arguments: Any) -> Part | None:
        try:
            return load(*arguments)
        except InputError as error:
            self.problems += error.problems
            return None

    def error(self) -> InputError:
        problems = dict.fromkeys(self.problems)
        return InputError(*sorted(problems, key=lambda problem: (str(problem.place.file), problem.place.line or 0)))

    def vehicle(self, overrides: list[Override]) -> Vehicle | None:
        name, place = self._data.get("vehicle"), place_of(self._data, "vehicle")
        if isinstance(name, Table):
            if not isinstance(name.get("extends"), str):
                raise InputError.at(
                    place, "a vehicle written in place needs `extends`", "Name the one that it is like."
                )
            changes = [change for change in _as_overrides(name) if change.keys != ("extends",)]
            return load_vehicle(name["extends"], [*changes, *overrides], place_of(name, "extends"))
        return load_vehicle(name, overrides, place) if isinstance(name, str) else None

    def other(self, number: int, other: OtherVehicle, world: World, plugins: Any) -> Other | None:
        parts = _Parts(self._world["vehicles"][number])
        vehicle = parts.attempt(parts.vehicle, [])
        tree = parts.attempt(parts.tree, [], vehicle, plugins)
        self.problems += parts.problems
        start = other.start_in(world)
        return Other(vehicle, tree, start, other.kind) if vehicle and tree and start else None

    def tree(self, overrides: list[Override], vehicle: Vehicle | None, plugins: Any) -> Tree | None:
        source, inputs, place = self._data.get("tree"), self._data.get("inputs"), place_of(self._data, "tree")
        if not isinstance(source, str | Table) or not isinstance(inputs, Table | None):
            return None
        events = events if isinstance(events := self._data.get("events"), list) else []
        changes = [event.get("set") for event in events if isinstance(event, Table)]
        keys = {key for change in changes if isinstance(change, Table) for key in change}
        written = read_tree(source, place)
        if isinstance(scripts := self._data.get("scripts"), Table):
            overrides = [
                *(Override(("scripts", name), scripts[name], scripts.places[name]) for name in scripts),
                *overrides,
            ]
        tree = load_tree(
            apply(written, overrides), inputs, vehicle=vehicle, plugins=plugins, place=place, set_outside=keys
        )
        return replace(tree, file=written.place.file) if isinstance(source, str) else tree

    def log(self, vehicle: Vehicle | None) -> Log | None:
        written = self._world.get("log")
        return (
            open_world_log(written, place_of(self._world, "log"), vehicle) if written is not None and vehicle else None
        )

    def walls(self) -> Grid | None:
        name = self._world.get("map")
        return read_walls(files.find(name, place_of(self._world, "map"))) if isinstance(name, str) else None

    def path(self) -> Path | None:
        value, closed, place = self._world.get("path"), self._world.get("closed"), place_of(self._world, "path")
        if not isinstance(value, str | list | Table):
            return None
        if isinstance(closed, bool):
            if not isinstance(value, Table):
                value = placed({"file" if isinstance(value, str) else "points": value}, place)
            value = with_value(value, ["closed"], closed, place)
        return path_from(value, place)

    def event(self, number: int, event: Event, vehicle: Vehicle | None, tree: Tree | None) -> Event:
        """The event, checked against the vehicle and the tree, with the files that it names made absolute."""
        written = self._data["events"][number]
        if vehicle and event.fault and event.fault.sensor and not event.fault.targets(vehicle):
            able = [
                name for name in vehicle.sensors if event.fault.model_copy(update={"sensor": name}).targets(vehicle)
            ]
            sort = {"jump": " with a pose", "blind": " that is a camera"}.get(event.fault.kind, "")
            cause = f"the vehicle has no sensor `{event.fault.sensor}`{sort}"
            remedy = suggest(event.fault.sensor, able)
            self.problems.append(Problem(place_of(written, "fault", "sensor"), cause, remedy))
        if not (tree and event.set):
            return event
        values = {}
        for key, value in written["set"].items():
            place = place_of(written, "set", key)
            converted = self.attempt(tree.value_for, key, value, place)
            kind = tree.values.of(type(converted))
            values[key] = _with_absolute_file(plain(value), place) if kind and kind.read else plain(value)
        return event.model_copy(update={"set": values})


def _as_overrides(changes: Table, above: tuple[str, ...] = ()) -> Iterator[Override]:
    for key, value in changes.items():
        if isinstance(value, Table):
            yield from _as_overrides(value, (*above, str(key)))
        else:
            yield Override((*above, str(key)), value, changes.places[key])


def _without_empty_keys(data: Table) -> Table:
    """A section whose lines were all commented out reads as null, and means the same as none."""
    kept = Table(data.place)
    for key, value in data.items():
        if value is not None:
            is_world = key == "world" and isinstance(value, Table)
            kept.put(key, _without_empty_keys(value) if is_world else value, data.places[key])
    return kept


def _with_absolute_file(value: Any, place: Place) -> Any:
    if isinstance(value, dict) and "file" in value:
        return {**value, "file": _with_absolute_file(value["file"], place)}
    return str(files.absolute(value, place.folder)) if isinstance(value, str) else value


def _start(file: ScenarioFile, path: Path | None) -> Pose:
    return file.world.start or (path.pose_at(0.0) if path else Pose())


def _time_limit(file: ScenarioFile, log: Log | None) -> float:
    if log and "time_limit" not in file.model_fields_set:
        return float(log.times[-1]) + log.vehicle.period
    return file.time_limit
