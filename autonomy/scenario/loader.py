"""Read a scenario, with its vehicle, tree and world, and find all that is wrong with them at once."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path as FilePath

from autonomy.core.errors import Place, Problem
from autonomy.core.geometry import Pose
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.engine.registry import Plugin, Registry
from autonomy.engine.spec import Tree
from autonomy.fleet.gateway import Wiring
from autonomy.formats import files
from autonomy.formats.document import Table, place_of
from autonomy.formats.overrides import Override, apply, parsed, split
from autonomy.formats.validation import validated
from autonomy.platforms.log.log import Log
from autonomy.platforms.sim.roadside import RoadsideUnit
from autonomy.platforms.sim.world import World
from autonomy.scenario.expectations import Expect
from autonomy.scenario.inheritance import ScenarioSource, read_scenario
from autonomy.scenario.log_world import along_log
from autonomy.scenario.looks_section import load_looks
from autonomy.scenario.mismatches import mismatches
from autonomy.scenario.model import Event, ScenarioFile, Until
from autonomy.scenario.parts import Parts
from autonomy.scenario.random_world import with_random_room
from autonomy.scenario.road_world import load_road
from autonomy.scenario.traffic import Other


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
    *,
    plugins: Iterable[Plugin] | Registry = (),
    with_tree: bool = True,
) -> Scenario:
    """A bundled name, a file or a mapping, ready to run; or an InputError with all its problems.

    `overrides` are as in `--set`. Without `with_tree` the tree is not read, for a world that another process drives in.
    """
    changes = parsed(overrides)
    if seed is not None:
        changes.append(Override(("seed",), seed, Place(label="--seed")))
    to_vehicle, changes = split(changes, "vehicle")
    to_tree, changes = split(changes, "tree")
    with files.keeping_files() as kept:
        written = read_scenario(source)
        data = apply(written, changes)
        parts = Parts(data)
        road = parts.attempt(load_road, data)
        if road is None:
            raise parts.error()  # whatever else is wrong may only follow from it
        data, parts = road.data, Parts(road.data)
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


def _without_empty_keys(data: Table) -> Table:
    """A section whose lines were all commented out reads as null, and means the same as none."""
    kept = Table(data.place)
    for key, value in data.items():
        if value is not None:
            is_world = key == "world" and isinstance(value, Table)
            kept.put(key, _without_empty_keys(value) if is_world else value, data.places[key])
    return kept


def _start(file: ScenarioFile, path: Path | None) -> Pose:
    return file.world.start or (path.pose_at(0.0) if path else Pose())


def _time_limit(file: ScenarioFile, log: Log | None) -> float:
    if log and "time_limit" not in file.model_fields_set:
        return float(log.times[-1]) + log.vehicle.period
    return file.time_limit
