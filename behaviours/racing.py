"""Racing: a line from the map, a tracker near the limit, and passing."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from py_trees.common import Status

from autonomy.control.line_tracker import LineTracker
from autonomy.core.errors import InputError, Problem
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.marks import Mark
from autonomy.core.obstacle import Obstacle
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.engine.jobs import Job
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.engine.spec import NodeSpec
from autonomy.planning import passes, raceline
from autonomy.planning.circuit import NoCircuit
from autonomy.planning.grip import Grip
from autonomy.planning.overtaking import Overtaker
from autonomy.planning.raceline import RacePlan, lap_time, plan_both_ways, plan_race

_PLANNING = 3.0  # s that a raceline may take
_EFFORT = "Scales the accelerations that the vehicle's `chassis` gives. Start lower on a real car."


class PlanRaceline(Leaf):
    """Find the circuit on a map, and the fastest line round it with its speeds.

    A map that is there from the start is planned before time zero, and a later one in the background. RUNNING until
    there is a line, then SUCCESS; FAILURE if a later map has no circuit. The line runs the way the vehicle first faces.
    """

    continuous = True

    map: Grid = reads("map", "The track. Unknown cells count as walls.")
    start: Pose | None = param(None, "A place on the track. Without one, the map's largest loop is taken.")
    pose: Pose | None = reads("pose", "Where the vehicle is.", fresh=0.5)
    effort: float = param(1.0, _EFFORT, gt=0, le=2)
    speed: float | None = param(None, "Top speed, m/s. By default the vehicle's limit.", gt=0)
    margin: float | None = param(None, "From the line to the walls, m. By default 0.6 vehicle lengths.", gt=0)
    raceline: Path = writes("raceline", "The closed line, with its speeds and the room to the walls.")
    plan: RacePlan = writes("race_plan", "The line with its circuit and its grip, for `watch_traffic`.")

    def prepare(self) -> None:
        self._grip, self._map = Grip.of(self.vehicle, self.effort, self.speed), self.map
        self._job: Job[RacePlan] | None = None
        self._plans: list[RacePlan] = []
        self._mark: Mark | None = None
        self._fault = ""
        try:
            if self._map is None:
                raceline.warm_up(self.vehicle, self._grip)
            elif self.start is None:
                self._plans = plan_both_ways(self._map, self.vehicle, self._grip, self.margin)
            else:
                self._plans = [plan_race(self._map, self.vehicle, self._grip, self.start, self.margin)]
        except NoCircuit as error:
            raise InputError.at(self.spec.place, *error.args) from None

    def update(self) -> Status:
        pose = self.pose
        self._follow_map(pose)
        if len(self._plans) > 1 and pose is not None:
            self._plans = [max(self._plans, key=lambda plan: _agreement(plan.centre, pose))]
        if len(self._plans) != 1:
            self.feedback_message = self._fault or ("planning" if self._job else "waiting for the pose")
            return FAILURE if self._fault else RUNNING
        if self._mark is None or self.plan is not self._plans[0]:
            self.plan, self.raceline = self._plans[0], self._plans[0].line
            self._mark = Mark("line", self.raceline.vertices)
            self._summary = f"{self.raceline.length:.1f} m in {lap_time(self.raceline):.2f} s"
        self.feedback_message = self._fault or self._summary
        self.show("raceline", self._mark)
        return SUCCESS

    def _follow_map(self, pose: Pose | None) -> None:
        """Plan a new map in the background. The last line holds until then, and also if the map has no circuit."""
        if self._job and self._job.done:
            try:
                self._plans, self._fault = [self._job.result], ""
            except NoCircuit as error:
                self._fault = error.args[0]
            self._job = None
        if self.map is not self._map and self._job is None and (start := pose or self.start):
            self._map = self.map
            task = (self._map, self.vehicle, self._grip, start, self.margin)
            self._job = self.start_job(plan_race, *task, latency=_PLANNING)


class FollowRaceline(Leaf):
    """Drive a line at its speeds, near the tyres' limit, steering by a model of the car's slip.

    RUNNING for ever on a closed line, and SUCCESS at the end of an open one. The vehicle needs a `chassis`.
    """

    needs = ("odometry",)

    line: Path = reads("raceline", "A smooth line with speeds, as `plan_raceline` or a raceline file gives it.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    slip: float | None = reads("slip", "The angle from the heading to the direction of travel.", fresh=0.5)
    speed: float | None = param(None, "Go no faster than this, m/s.", ge=0)
    effort: float = param(1.0, f"{_EFFORT} Give it the value that the line was planned with.", gt=0, le=2)

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        if vehicle and vehicle.chassis is None:
            cause = f"`follow_raceline` steers by a model of the tyres, and `{vehicle.name}` has no `chassis`"
            yield Problem(spec.place, cause, "Add one to the vehicle file, or use `follow_path`.")
        if isinstance(line := known.get("line"), Path) and line.speeds is None:
            yield Problem(spec.place, "the line has no speeds", "Make one with `autonomy raceline`.")

    def prepare(self) -> None:
        self._tracker = LineTracker(self.vehicle, Grip.of(self.vehicle, self.effort))

    def initialise(self) -> None:
        self._tracker.restart()

    def update(self) -> Status:
        line, odometry, last = self.line, self.observation.odometry, self.context.verdict.command
        assert odometry is not None
        top = math.inf if self.speed is None else self.speed
        tracking = self._tracker.step(line, self.pose, self.slip or 0.0, odometry, last, top)
        self.propose.drive(tracking.command.speed, self.vehicle.curvature_of(tracking.command), tracking.way)
        self.show("lateral_error", Mark("number", tracking.match.offset))
        return SUCCESS if not line.closed and tracking.match.s >= line.length else RUNNING


class WatchTraffic(Leaf):
    """Decide between staying on the raceline, passing and trailing, and plan the pass. Always SUCCESS.

    `traffic` is `clear`, `passing`, `blocked` when there is no way round yet, or `too close`: there is room beside
    a standing obstacle, but the car must back off to steer to it.
    """

    needs = ("odometry",)
    continuous = True

    plan: RacePlan = reads("race_plan", "From `plan_raceline`.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    obstacles: tuple[Obstacle, ...] = reads("obstacles", "Discs with their velocities, on the map.", fresh=0.5)
    speed: float | None = param(None, "The most that `trailing_speed` may be, m/s.", ge=0)
    clearance: float = param(0.17, "The room to plan between the car's side and an obstacle, m.", gt=0)
    traffic: str = writes("traffic", "What the situation is.")
    line: Path = writes("line", "The line to drive: the raceline, or a pass that leads back to it.")
    trailing_speed: float = writes("trailing_speed", "The speed that can stop behind whatever is on that line, m/s.")

    def prepare(self) -> None:
        passes.warm_up()
        self._overtaker: Overtaker | None = None
        self._mark: Mark | None = None

    def update(self) -> Status:
        if self._overtaker is None or self._overtaker.raceline is not self.plan.line:
            self._overtaker = Overtaker(self.plan, self.vehicle, self.clearance)
        advice = self._overtaker.advise(self.time, self.pose, self.context.speed or 0.0, self.obstacles)
        self.traffic, self.line = advice.traffic, advice.line
        self.trailing_speed = advice.speed if self.speed is None else min(advice.speed, self.speed)
        self.feedback_message = advice.traffic
        if advice.line is not self.plan.line:
            if self._mark is None or self._mark.data is not advice.line.points:
                self._mark = Mark("line", advice.line.points)
            self.show("pass", self._mark)
        if advice.rivals:
            self.show("predicted", Mark("points", np.concatenate([rival.sweep for rival in advice.rivals])))
        return SUCCESS


def _agreement(line: Path, pose: Pose) -> float:
    match = line.match(pose.x, pose.y)
    return math.cos(match.heading - pose.yaw) if match else 0.0
