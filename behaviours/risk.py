"""A grid of what stands and what moves, and slowing for the risk that it shows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from py_trees.common import Status

from autonomy.core.errors import Problem
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.core.scan import Scan
from autonomy.core.vehicle import Vehicle
from autonomy.engine.jobs import Job
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING, SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.engine.spec import NodeSpec
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.perception import dynamic_grid, ground
from autonomy.perception.dynamic_grid import Tuning, updated
from autonomy.perception.evidence import flattened
from autonomy.perception.movers import Movers, movers_in
from autonomy.perception.segmentation import Segmented, Segmenter
from autonomy.roads import risk
from autonomy.roads.detour import Cursor

_SECONDS_A_CELL, _SECONDS_A_PARTICLE = 1.5e-7, 3e-7  # that an update takes, generously
_STALE = 1.0  # s after which a grid says too little of the present
_REDRAW = 1.0  # s between pictures of what stands


@dataclass(frozen=True, eq=False)
class _Result:
    grid: dynamic_grid.DynamicGrid
    movers: Movers


def _next(last: _Result, scans: Sequence[tuple[Scan, Pose]], tuning: Tuning, seed: int) -> _Result:
    grid = updated(last.grid, scans, tuning, seed)
    return _Result(grid, movers_in(grid))


class DynamicGrid(Leaf):
    """Keep a grid round the vehicle whose cells are static, dynamic, free or unknown, with particles for what moves.

    It needs no model of an object and no map. SUCCESS while the grid is fresh, else RUNNING with a stop.
    """

    needs = ("odometry",)
    continuous = True

    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    segmented: Segmented | None = reads("segmented", "As from `find_ground`, or it finds the ground itself.", fresh=0.2)
    movers: Movers = writes("movers", "The particles of each thing that moves, in the frame of `pose`.")
    standing: Grid = writes("standing", "The static and the free cells, in that frame, renewed each second.")
    source: Literal["scan", "cloud"] | None = param(None, "The kind of lidar to use. By default 3D, if there is one.")
    size: float = param(Tuning.size, "The grid's side, m.", ge=2, le=200)
    resolution: float = param(Tuning.cell, "The size of a cell, m.", ge=0.02, le=1)
    particles: int = param(Tuning.particles, "The most particles.", ge=1000, le=1_000_000)
    top_speed: float = param(Tuning.top_speed, "Of anything that moves, m/s.", gt=0)
    agility: float = param(Tuning.agility, "How much a velocity changes in a second, m/s.", gt=0)

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        kinds = [known["source"]] if known.get("source") else ["scan", "cloud"]
        if vehicle and not any(map(vehicle.has, kinds)):
            cause = f"`{spec.kind}` needs a sensor of kind `{'` or `'.join(kinds)}`, and `{vehicle.name}` has none"
            yield Problem(spec.place, cause, "Add one under `sensors:` in the vehicle file.")
        if known.get("size", 0) > 2000 * known.get("resolution", math.inf):
            yield Problem(spec.place, "the grid has over 2,000 cells a side", "Lower `size`, or raise `resolution`.")

    def prepare(self) -> None:
        self._tuning = tuning = Tuning(self.size, self.resolution, self.particles, self.top_speed, self.agility)
        self._reckoning = DeadReckoning(self.vehicle)  # its frame does not jump, as a localiser's may
        from_clouds = self.source != "scan" and self.vehicle.has("cloud")
        self._clouds = Segmenter(self.vehicle, ground.Tuning(), self.start_job) if from_clouds else None
        self._latency = _SECONDS_A_CELL * tuning.side**2 + _SECONDS_A_PARTICLE * tuning.particles
        blank = dynamic_grid.DynamicGrid.blank(tuning)
        self._last = trial = _Result(blank, movers_in(blank))
        for distance in (math.inf, tuning.size / 4):  # something turns up in free space, which runs all the code
            trial = _next(trial, [(Scan(0.0, np.full(1, distance), 0.0, 1.0, 0.0, tuning.size), Pose())], tuning, 0)
        self._job: Job[_Result] | None = None
        self._drawn_at = -math.inf

    def update(self) -> Status:
        observation = self.observation
        if odometry := observation.odometry:
            self._reckoning.update(odometry)
        if self._job and self._job.done:
            self._last, self._job = self._job.result, None
        if new := self._new_scans():
            scans, seed = [(scan, self._reckoning.pose_at(scan.stamp)) for scan in new], self.random.integers(2**62)
            self._job = self.start_job(_next, self._last, scans, self._tuning, int(seed), latency=self._latency)
        if observation.time - self._last.grid.stamp > _STALE:
            self.feedback_message = "waiting for the dynamic grid"
            self.propose.stop(self.feedback_message)
            return RUNNING
        self._publish(self.pose.compose(self._reckoning.pose_at(observation.time).inverse()), observation.time)
        return SUCCESS

    def _new_scans(self) -> list[Scan]:
        """None while the last are still being worked in."""
        after = math.inf if self._job else self._last.grid.stamp
        if self._clouds is None:
            return [scan for scan in self.observation.scans if scan.stamp > after]
        seen = self.segmented or self._clouds.update(self.observation)
        return flattened(seen) if seen and seen.stamp > after else []

    def _publish(self, frame: Pose, now: float) -> None:
        self.movers = movers = self._last.movers.moved_into(frame, now)
        if now >= self._drawn_at + _REDRAW:
            self.standing = standing = self._last.grid.standing(frame)
            self._drawn_at, self._picture = now, Mark("grid", standing)
        self.show("standing", self._picture)
        if len(means := movers.samples.mean(axis=1)):
            self.show("moving", Mark("points", movers.samples[:, ::5, :2].reshape(-1, 2)))
            self.show("velocities", Mark("segments", np.hstack((means[:, :2], means[:, :2] + means[:, 2:]))))


class SlowForRisk(Leaf):
    """Limit the speed to the highest at which the risk of meeting something that moves is tolerated. Always SUCCESS.

    So the vehicle slows early for what will cross its path, and not for what goes alongside. What stands is left to
    `avoid_obstacle`, `adaptive_cruise` and the guard. Tick it before the leaf that drives.
    """

    needs = ("odometry",)
    path: Path = reads("path", "The line that the vehicle drives, in the order of travel.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    movers: Movers | None = reads("movers", "From `dynamic_grid`. Without them it does nothing.", fresh=0.5)
    risk: float = writes("risk", "The probability of a collision within `horizon`, at the top speed.")
    speed: float | None = param(None, "The top speed, m/s. By default the vehicle's cruise speed.", ge=0)
    horizon: float = param(6.0, "How far ahead it predicts, s.", ge=0.5, le=20)
    margin: float = param(0.5, "Added to the footprint all round, m.", ge=0)
    time_gap: float = param(1.0, "Seconds of driving that are added to its front.", ge=0)
    tolerated: float = param(0.25, "The highest risk that it drives into.", gt=0, lt=1)

    def prepare(self) -> None:
        self._tuning, self._cursor = (
            risk.Tuning(self.horizon, self.margin, self.time_gap, self.tolerated),
            Cursor(self.vehicle),
        )
        risk.assess(self.vehicle, Path(np.eye(2)), 0.0, 0.0, 1.0, np.zeros((1, 1, 4)), self._tuning)

    def update(self) -> Status:
        if (movers := self.movers) is None:
            return SUCCESS
        vehicle, cursor, top = (
            self.vehicle,
            self._cursor,
            self.vehicle.cruise.speed if self.speed is None else self.speed,
        )
        found = risk.Assessment(0.0, top)
        if len(movers.samples):
            cursor.advance(self.path, self.pose)
            speed = abs(self.context.speed or 0.0)
            found = risk.assess(vehicle, cursor.line, cursor.s, speed, top, movers.samples, self._tuning)
        self.risk = found.risk
        if found.speed < top:
            self.feedback_message = f"the risk of a collision at full speed is {100 * found.risk:.0f} %"
            eased = abs(self.context.verdict.command.speed) - vehicle.cruise.braking * vehicle.period
            self.propose.limit(max(found.speed, eased), self.feedback_message)
        return SUCCESS
