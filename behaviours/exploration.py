"""Exploring an unknown place."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from py_trees.common import Status

from autonomy.core.errors import Problem
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.engine.jobs import Job
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.engine.spec import NodeSpec
from autonomy.exploration.expedition import Expedition
from autonomy.exploration.plan import Plan, Tuning, plan, planning_seconds, warm_up
from autonomy.exploration.terrain import Room

_SIGHT_IN_BEAMS = 0.08  # m between neighbouring beams, at the distance up to which a look can be relied on
_SURE_RANGE = 0.8  # of the lidar's
_MOST_SHOWN = 400  # points of the frontier


class PlanExploration(Leaf):
    """Choose where to look next on a growing map, and plan the path there with A*, for a differential drive.

    SUCCESS while there is a path to follow, and once `finished`. RUNNING, with the vehicle stopped, while it waits for
    a plan or for the map. It gives up a way on which it is held up, and is FAILURE only if it cannot move at all.
    """

    needs = ("scan", "odometry")
    continuous = True
    map: Grid = reads("map", "The map so far, as from `build_map`.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    path: Path = writes("path", "The way toward the unknown.")
    reverse: bool = writes("reverse", "Whether to drive it backwards, for want of room to turn.")
    stuck: bool = writes("stuck", "True for one tick each time that the vehicle has been held up for `patience`.")
    finished: bool = writes("finished", "True once nothing unknown can be reached.")
    nearest: bool = param(
        False, "Go to the nearest frontier in straight lines, in place of a smooth tour of the best views."
    )
    radius: float | None = param(None, "Explore only this far from the start, m. Open ground needs it.", gt=0)
    least_area: float = param(0.04, "A patch of unknown that is smaller is not worth a look, m².", ge=0)
    leave: float = param(
        0.007,
        "The share of the ground that may stay unseen, in closed pockets not worth the way. Not with `nearest`.",
        ge=0,
        le=1,
    )
    sight: float | None = param(None, "How far the lidar maps well, m. By default from its range and its beams.", gt=0)
    period: float = param(1.0, "From one plan to the next, s.", gt=0)
    map_lag: float = param(1.0, "How long a scan may take to show in the map, s.", ge=0)
    patience: float = param(1.5, "How long it may be held up before it tries another way, s.", gt=0)

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        if vehicle and not vehicle.differential:
            cause = f"exploring needs a vehicle that turns on the spot, and `{vehicle.name}` is steered"
            yield Problem(spec.place, cause, "Use a differential drive, or map with `build_map` and `follow_gap`.")

    def prepare(self) -> None:
        room = Room.for_vehicle(self.vehicle)
        warm_up(Tuning(self.vehicle, room.comfort, 0.0, self.leave, False))
        self._expedition = Expedition(room, self.map_lag, self.patience)
        self._job: Job[Plan] | None = None
        self._due, self._marks = -math.inf, dict[str, Mark]()
        self._start: Pose | None = None

    def update(self) -> Status:
        expedition, now = self._expedition, self.observation.time
        self._start = self._start or self.pose
        if self._job and self._job.done:
            self._take(self._job.result)
        current, verdict = expedition.plan, self.context.verdict
        trying = any(each.kind == "obstacle" for each in verdict.interventions) or bool(
            verdict.command.speed or verdict.command.steer
        )
        self.stuck = stuck = expedition.stalls(self.pose, now, trying)
        if expedition.move_to(self.pose, now) or stuck:
            self._due = now
        for name, mark in self._marks.items():
            self.show(name, mark)
        self.finished = expedition.finished
        if expedition.finished:
            barred = len(expedition.barriers)
            self.feedback_message = "nothing unknown can be reached" + f"; places given up: {barred}" * bool(barred)
            return SUCCESS
        if expedition.wedged:
            self.feedback_message = f"the vehicle cannot get away from ({self.pose.x:.2f}, {self.pose.y:.2f})"
            return FAILURE
        if self._job is None and now >= self._due:
            self._ask()
        if current is None or current.path is None:
            self.feedback_message = "waiting for the map" if current else "planning"
            self.propose.stop(self.feedback_message, self.vehicle.cruise.braking)
            return RUNNING
        self.path, self.reverse = current.path, current.reverse
        self.feedback_message = f"{current.known:.0f} m² mapped; places to look from: {len(current.stops)}"
        if (limit := current.speed_at(self.pose)) < self.vehicle.limits.speed:
            self.propose.limit(limit, "the way is narrow")
        return SUCCESS

    def _take(self, result: Plan) -> None:
        self._job = None
        self._expedition.take(result, self.observation.time)
        self._marks = {
            "frontier": Mark("points", result.frontier[:: len(result.frontier) // _MOST_SHOWN + 1]),
            "viewpoints": Mark("points", result.stops),
            "given_up": Mark("points", self._expedition.barriers, alert=True),
        }

    def _ask(self) -> None:
        now, scan = self.observation.time, self.scan
        assert self._start is not None
        sight = self.sight or min(_SURE_RANGE * scan.range_max, _SIGHT_IN_BEAMS / scan.angle_step)
        tuning = Tuning(self.vehicle, sight, self.least_area, 0.0 if self.nearest else self.leave, self.nearest)
        fence = None if self.radius is None else np.array((self._start.x, self._start.y, self.radius))
        latency = planning_seconds(self.map)
        rolling = max(self.context.speed or 0.0, 0.0) * latency
        request = self._expedition.request(
            self.map, self.pose, self.observation.hits_from(self.pose), now, fence, rolling
        )
        self._job = self.start_job(plan, request, tuning, latency=latency)
        self._due = now + self.period
