"""A simulated sensor of kind `signs`: what a camera and its software would make of a course."""

import math
from collections.abc import Iterator

import numpy as np

from autonomy.core.objects import ObjectList
from autonomy.core.sensors import SignSensor
from autonomy.courses.course import SIGN_SIZE, STOP_LINE_WIDTH, RoadCourse
from autonomy.platforms.sim.scene import Scene
from autonomy.platforms.sim.state import State

LEGIBLE = 1.2  # rad from the vehicle's heading, within which a sign or a line is taken to be meant for it


class SignModel:
    """Lists the signs that face the vehicle, and the markings, that are in range. Nothing hides anything else."""

    def __init__(self, sensor: SignSensor, random: np.random.Generator) -> None:
        self._sensor, self._random = sensor, random
        self._kinds: list[str] = []
        self._things: np.ndarray | None = None

    def measure(self, stamp: float, state: State, scene: Scene) -> ObjectList:
        if self._things is None:
            found = list(_things_of(scene.world.course)) if scene.world.course else []
            self._kinds, self._things = [each[0] for each in found], np.reshape([each[1:] for each in found], (-1, 4))
        sensor, discs = self._sensor, self._things[:, :3].copy()
        discs[:, :2] = state.pose.to_local(discs[:, :2])
        averted = np.cos(self._things[:, 3] - state.yaw) < math.cos(LEGIBLE)
        seen = np.flatnonzero(sensor.covers(discs[:, :2]) & ~averted)
        seen = seen[self._random.random(len(seen)) >= sensor.missed]
        discs[seen, :2] += sensor.noise * self._random.standard_normal((len(seen), 2))
        return ObjectList(stamp, discs[seen], tuple(self._kinds[index] for index in seen))


def _things_of(course: RoadCourse) -> Iterator[tuple[str, float, float, float, float]]:
    """Its kind, x, y and radius, and the heading of the traffic that it is meant for; NaN for all."""
    for sign in course.signs:
        kind = f"{sign.name} {sign.value}" if sign.value else sign.name
        yield kind, sign.pose.x, sign.pose.y, SIGN_SIZE / 2, sign.pose.yaw + math.pi
    for line in course.waiting_lines:
        yield line.name, line.pose.x, line.pose.y, STOP_LINE_WIDTH / 2, line.pose.yaw
    for area in course.areas_of("zebra"):
        yield "zebra", area.box.x, area.box.y, area.box.length / 2, math.nan
    for area in course.areas_of("blocked_area"):
        yield from (("blocked_area", disc.x, disc.y, disc.radius, math.nan) for disc in area.box.discs())
