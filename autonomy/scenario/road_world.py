"""`world.road`: a file that gives the world its path, its lane and its start; and from a template, a whole course."""

import math
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path as FilePath
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, NonNegativeInt

from autonomy.core.errors import InputError, Place
from autonomy.core.geometry import Pose
from autonomy.core.settings import Settings
from autonomy.core.vehicle import Vehicle
from autonomy.courses.course import LANE, SIGN_HEIGHT, SIGN_SIZE, RoadCourse
from autonomy.courses.layout import generate
from autonomy.formats.document import Table, place_of, placed, with_value
from autonomy.formats.road_template import find_road, is_template, read_template
from autonomy.formats.validation import validated
from autonomy.formats.waypoints import path_from
from autonomy.platforms.sim.looks import Board, GroundPicture, Looks
from autonomy.platforms.sim.world import Block, World
from autonomy.scenario.course_traffic import cues_for, of_class

ROUTE = "$route"  # as the value of an input: the road's line, which is all that a tree may be told of it
_FINEST, _MOST_PIXELS = 0.004, 30e6  # m a pixel, and pixels, of the ground that a camera sees
_VERGE = 1.0  # m of that ground round the road


class TemplateRoad(Settings):
    file: str
    seed: NonNegativeInt | None = None
    """Of the course. By default the run's, so that a sweep over seeds drives a new course each time."""
    traffic: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The share of crossings, junctions and narrows at which somebody turns up who must be let go first."""
    middle_line: Literal["white", "yellow"] = "white"
    """Its colour, to a camera."""
    shadows: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The share of the light that is lost in the patches of shadow on the ground. They follow the run's seed."""


@dataclass(frozen=True, eq=False)
class Road:
    """`data` is the scenario with the keys that its road stands for filled in."""

    data: Table
    course: RoadCourse | None = None
    options: TemplateRoad | None = None

    def furnish(self, world: World, vehicle: Vehicle | None, seed: int) -> World:
        if (course := self.course) is None or (options := self.options) is None:
            return world
        boxes = [area.box for area in course.areas_of("obstacle", "parked")]
        blocks = [of_class(Block(at=(b.x, b.y), size=(b.length, b.width), yaw=b.yaw), b.kind) for b in boxes]
        looks = world.looks
        if vehicle and vehicle.has("camera"):
            looks = looks_of(course, options.middle_line == "yellow", options.shadows, seed)
        cues = cues_for(course, options.traffic, seed)
        return replace(world, obstacles=(*world.obstacles, *blocks), course=course, cues=cues, looks=looks)


def load_road(data: Table) -> Road:
    """A template is drawn from the seed. Any other file is read as a path, whose widths are the lane."""
    world, place = data.get("world"), place_of(data, "world", "road")
    written = world.get("road") if isinstance(world, Table) else None
    if not isinstance(written, str | Table):
        return Road(data)
    written = placed({"file": written}, place) if isinstance(written, str) else written
    name = written.get("file")
    file = find_road(name, place_of(written, "file")) if isinstance(name, str) else None
    if file and is_template(file):
        return _of_template(data, file, validated(TemplateRoad, written, place), place)
    path = path_from(written, place)
    if path.widths is None:
        raise InputError.at(place, "the road has no width", "Give it as `world.path`, with a `world.lane`.")
    left, right = path.widths.min(axis=0).tolist()
    return Road(_filled(data, written, {"lane": {"left": left, "right": right}}, place))


def _of_template(data: Table, file: FilePath, options: TemplateRoad, place: Place) -> Road:
    for key in ("path", "closed", "log"):
        if data["world"].get(key) is not None:
            raise InputError.at(place_of(data, "world", key), f"`{key}` does not go with a template", "Remove it.")
    seed = data.get("seed") if options.seed is None else options.seed
    course = generate(read_template(file), seed if isinstance(seed, int) else 0)
    route = {"points": course.right_lane.points.round(5).tolist(), "closed": course.closed}
    parts = {"lane": {"left": 1.5 * LANE, "right": 0.5 * LANE}, "start": list(course.start_pose)}
    return Road(_filled(data, placed(route, place), parts, place), course, options)


def _filled(data: Table, route: Table, parts: dict[str, Any], place: Place) -> Table:
    for key, value in {"path": route, **parts}.items():
        if data["world"].get(key) is None:
            data = with_value(data, ("world", key), placed(value, place), place)
    inputs = data.get("inputs")
    for key in [key for key in inputs if inputs[key] == ROUTE] if isinstance(inputs, Table) else ():
        data = with_value(data, ("inputs", key), route, place_of(inputs, key))
    return data


def looks_of(course: RoadCourse, yellow: bool = False, shadows: float = 0.0, seed: int = 0) -> Looks:
    """What a camera sees of a course: its ground and its signs."""
    from autonomy.courses.painter import YELLOW_MIDDLE, paint_ground, shaded
    from autonomy.courses.sign_faces import draw_face

    low, high = course.bounds(_VERGE)
    resolution = max(_FINEST, math.sqrt(np.prod(high - low) / _MOST_PIXELS))
    picture = paint_ground(course, low, high, resolution, YELLOW_MIDDLE if yellow else None)
    pixels = np.asarray(shaded(picture, resolution, shadows, seed) if shadows else picture)
    ground = GroundPicture(pixels, resolution, Pose(float(low[0]), float(high[1] - len(pixels) * resolution)))
    face, bottom = cache(lambda name, value: np.asarray(draw_face(name, value=value))), SIGN_HEIGHT - SIGN_SIZE / 2
    boards = (Board(face(each.name, each.value), each.pose, SIGN_SIZE, SIGN_SIZE, bottom) for each in course.signs)
    return Looks(ground, tuple(boards))
