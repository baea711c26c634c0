"""A scenario whose world is a log."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from autonomy.core.errors import Place
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.formats.document import place_of
from autonomy.formats.validation import validated
from autonomy.platforms.log.log import Log, find_log, open_log
from autonomy.platforms.log.source import LogOptions
from autonomy.platforms.sim.world import World

WAY_SPACING = 0.1  # m; odometry jitters while the vehicle stands or turns on the spot


class LogSection(LogOptions):
    file: str
    """A ROS 2 bag's folder, a .db3, .mcap or .bag file, or a CARMEN log."""


def open_world_log(written: Any, place: Place, body: Vehicle) -> Log:
    """The log that `world.log` names, alone or with options."""
    section = validated(LogSection, {"file": written} if isinstance(written, str) else written, place)
    file = find_log(section.file, place_of(written, "file", default=place))
    return open_log(file, body, **section.model_dump(exclude={"file"}))


def along_log(world: World, log: Log) -> World:
    """Obstacles placed by `s` lie along the way that the log took, unless the world has a path of its own."""
    if world.path or all(disc.s is None for disc in world.obstacles):
        return world
    points = [world.start[:2]]
    for x, y, _ in log.way_from(world.start).tolist():
        if math.dist(points[-1], (x, y)) >= WAY_SPACING:
            points.append((x, y))
    return replace(world, path=Path(np.array(points))) if len(points) > 1 else world
