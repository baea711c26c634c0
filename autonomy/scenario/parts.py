"""Load the vehicle, the tree, the files and the events that a scenario names, collecting their problems."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from autonomy.core.errors import InputError, Place, Problem, suggest
from autonomy.core.grid import Grid
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.engine.loader import load_tree, read_tree
from autonomy.engine.spec import Tree
from autonomy.formats import files
from autonomy.formats.document import Table, place_of, placed, plain, with_value
from autonomy.formats.map_server import read_walls
from autonomy.formats.overrides import Override, apply
from autonomy.formats.vehicle_file import load_vehicle
from autonomy.formats.waypoints import path_from
from autonomy.platforms.log.log import Log
from autonomy.platforms.sim.world import World
from autonomy.scenario.log_world import open_world_log
from autonomy.scenario.model import Event, OtherVehicle
from autonomy.scenario.traffic import Other

Part = TypeVar("Part")


class Parts:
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
            return load_vehicle(name["extends"], [*changes, *overrides], place=place_of(name, "extends"))
        return load_vehicle(name, overrides, place=place) if isinstance(name, str) else None

    def other(self, number: int, other: OtherVehicle, world: World, plugins: Any) -> Other | None:
        parts = Parts(self._world["vehicles"][number])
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


def _with_absolute_file(value: Any, place: Place) -> Any:
    if isinstance(value, dict) and "file" in value:
        return {**value, "file": _with_absolute_file(value["file"], place)}
    return str(files.absolute(value, place.folder)) if isinstance(value, str) else value
