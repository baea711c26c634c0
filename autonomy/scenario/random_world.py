"""A scenario's `world.random`: drawing it, and saving it with the run."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place
from autonomy.core.grid import Grid
from autonomy.core.vehicle import Vehicle
from autonomy.formats import files
from autonomy.formats.map_server import write_map
from autonomy.platforms.sim.random_room import Crowded
from autonomy.platforms.sim.world import World
from autonomy.scenario.model import WorldSection


def with_random_room(world: World, section: WorldSection, vehicle: Vehicle, seed: int, place: Place) -> World:
    assert section.random is not None
    for key in ("map", "road", "log"):
        if getattr(section, key) is not None:
            raise InputError.at(place, f"a world cannot have both `random` and `{key}`", "Keep one of them.")
    start = world.start if section.start or world.path else None
    others = [pose for other in section.vehicles if (pose := other.start_in(world))]
    try:
        walls, start = section.random.drawn(seed, vehicle, start, others)
    except Crowded as error:
        raise InputError.at(
            place, f"with seed {seed}, {error}", "Ask for more `size`, or fewer or smaller boxes."
        ) from None
    return replace(world, walls=walls, start=start)


def save_world(walls: Grid, out: FilePath, inputs: Collection[FilePath]) -> None:
    """Write `world.yaml`, unless that would replace one of the `inputs` of the run."""
    file = files.absolute(out / "world.yaml")
    if file.resolve() in {each.resolve() for each in inputs}:
        cause = f"the generated world would be saved over {file}, which this run reads"
        raise InputError.at(Place(label="--out"), cause, "Name another folder.")
    write_map(walls, file)
