"""Passing obstacles inside a lane."""

from collections.abc import Iterator, Mapping
from typing import Any

from py_trees.common import Status

from autonomy.core.arrays import Array
from autonomy.core.errors import Problem
from autonomy.core.geometry import Pose
from autonomy.core.lane import Lane
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.engine.spec import NodeSpec
from autonomy.roads.avoidance import Avoidance
from autonomy.roads.boundaries import Boundaries
from autonomy.roads.detour import Blockage
from autonomy.roads.passing import Tuning

from .obstacles import Watchful

_LANE = "The room beside the path. Without it, the widths that came with the path; without those, open ground."


def check_lane(spec: NodeSpec, known: Mapping[str, Any]) -> Iterator[Problem]:
    path, lane = known.get("path"), known.get("lane")
    if isinstance(path, Path) and isinstance(lane, Lane) and (misfit := lane.misfit(path)):
        yield Problem(spec.place, misfit, "Give one for each, or put the widths in the path's file.")


class AvoidObstacle(Watchful):
    """Bend the path round standing obstacles, by limit cycles, and write that to `detour`.

    Obstacles close together are passed as one, and a side is kept once chosen. Where there is no way past, the detour
    keeps to the lane and carries the cause, on which `within_boundaries` fails. What moves is left to
    `adaptive_cruise`. SUCCESS, or FAILURE if the lane does not fit the path.
    """

    path: Path = reads("path", "The waypoints, in the frame of `pose`.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    lane: Lane | None = reads("lane", _LANE)
    detour: Path = writes("detour", "The stretch ahead, bent round the obstacles.")
    clearance: float = param(2.0, "Kept between the footprint and an obstacle's edge, m.", ge=0)
    scale: float = param(1.8, "The limit cycle's radius over the obstacle's, unless `clearance` needs more.", ge=0)
    attraction: float = param(2.0, "µr², how firmly the field draws onto the circle. Less passes wider.", gt=0)
    margin: float | None = param(
        None, "Added against errors, to obstacles and edges, m. By default a seventh of the vehicle's width.", gt=0
    )
    lateral_acceleration: float | None = param(
        None, "Of a detour that is seen in time, m/s². By default a third of the vehicle's cruise value.", gt=0
    )

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        yield from super().check(spec, known, vehicle)
        yield from check_lane(spec, known)

    def prepare(self) -> None:
        super().prepare()
        vehicle = self.vehicle
        sideways = self.lateral_acceleration or vehicle.cruise.lateral_acceleration / 3
        tuning = Tuning(self.clearance, self.scale, self.attraction, self.margin or vehicle.width / 7, sideways)
        self._avoidance = Avoidance(vehicle, tuning)
        self._marks: dict[str, Mark] = {}

    def update(self) -> Status:
        avoidance, speed, obstacles = self._avoidance, abs(self.context.speed or 0.0), self.look(self.pose)
        if self.lane and (misfit := self.lane.misfit(self.path)):
            self.feedback_message = misfit
            self.propose.stop(misfit)
            return FAILURE
        detour = avoidance.advance(self.path, self.lane, self.pose, speed, obstacles, self.observation.time)
        if detour is not self.detour:
            self.detour = detour
            self._marks = {"detour": Mark("line", detour.points), "limit_cycles": Mark("segments", avoidance.orbits)}
        if "zones" not in self._marks or self._marks["zones"].data is not avoidance.zones:
            self._marks["zones"] = Mark("discs", avoidance.zones)
        for name, mark in self._marks.items():
            self.show(name, mark)
        if detour.impasse:
            self.feedback_message = detour.impasse.reason
        elif avoidance.passing:
            self.feedback_message = f"passing {avoidance.passing} obstacle{'s' * (avoidance.passing > 1)}"
        return SUCCESS


class WithinBoundaries(Leaf):
    """SUCCESS while the whole footprint, swept along the path, stays in the lane.

    FAILURE once it is time to brake for a place where it would not, or for an obstacle that `avoid_obstacle` found no
    way past, and for as long as that lasts. FAILURE too while the vehicle is out of the lane. It then writes
    `blockage`, by which `emergency_stop` stops short of the place.
    """

    needs = ("odometry",)
    continuous = True

    path: Path = reads("path", "The line to drive, such as `$detour`.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    lane: Lane | None = reads("lane", _LANE)
    blockage: Blockage = writes("blockage", "Why and where to stop.")
    standoff: float | None = param(
        None, "How far short of the place to stop, m. By default a quarter of the vehicle's length.", ge=0
    )
    braking: float | None = param(
        None, "It fails in time for a stop at this deceleration, m/s². By default half the cruise value.", gt=0
    )

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        yield from super().check(spec, known, vehicle)
        yield from check_lane(spec, known)

    def prepare(self) -> None:
        vehicle = self.vehicle
        standoff = vehicle.length / 4 if self.standoff is None else self.standoff
        self._boundaries = Boundaries(vehicle, standoff, self.braking or vehicle.cruise.braking / 2)
        self._marks: dict[str, Mark] = {}

    def update(self) -> Status:
        speed = max(abs(self.context.speed or 0.0), abs(self.context.verdict.command.speed))
        blockage = self._boundaries.watch(self.path, self.lane, self.pose, speed)
        self._show_kept("lane", "segments", self._boundaries.edges)
        self._show_kept("violations", "points", self._boundaries.violations, alert=True)
        if blockage is None:
            self.feedback_message = "" if len(self._boundaries.edges) else "no lane is given"
            return SUCCESS
        self.blockage, self.feedback_message = blockage, blockage.reason
        return FAILURE

    def _show_kept(self, name: str, kind: Any, data: Array, alert: bool = False) -> None:
        if name not in self._marks or self._marks[name].data is not data:
            self._marks[name] = Mark(kind, data, alert=alert)
        if len(data):
            self.show(name, self._marks[name])
