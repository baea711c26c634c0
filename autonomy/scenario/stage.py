"""A scenario's side of a run: the simulator, the events, the metrics and the end. Any tree or node may drive."""

import json
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path as FilePath
from time import perf_counter
from typing import Any

import numpy as np

from autonomy.core import messages
from autonomy.core.command import Command
from autonomy.core.marks import Mark
from autonomy.core.messages import Message
from autonomy.core.observation import Observation
from autonomy.engine.node import FAILURE, SUCCESS
from autonomy.engine.runtime import Runtime
from autonomy.engine.tick import Tick
from autonomy.fleet.gateway import Gateway
from autonomy.formats.files import write_atomically, writing_to
from autonomy.platforms.log.player import LogPlayer
from autonomy.platforms.sim.body import INSTANT
from autonomy.platforms.sim.roadside import Mast
from autonomy.platforms.sim.simulator import Simulator
from autonomy.scenario.coverage import place_saved_map
from autonomy.scenario.expectations import Outcome
from autonomy.scenario.judge import Judge
from autonomy.scenario.loader import Scenario
from autonomy.scenario.metrics import Meter
from autonomy.scenario.random_world import save_world
from autonomy.scenario.report import Halt, Report, Timing
from autonomy.scenario.series import Series
from autonomy.scenario.situation import Situation
from autonomy.scenario.traffic import Traffic
from autonomy.scenario.trajectory import TrajectoryWriter

REST_SPEED = 1e-3  # m/s, and rad/s for a turn on the spot
REST_TICKS = 2  # so that the trajectory shows the vehicle standing


class Stage:
    """Call `observe` and `step` in turn until there is an `outcome`, and then `finish`.

    `runtime` is the tree's, if that runs in this process.
    """

    def __init__(
        self, scenario: Scenario, out: str | os.PathLike[str] | None = None, runtime: Runtime | None = None
    ) -> None:
        self.scenario, self.out = scenario, None if out is None else FilePath(out)
        log, world = scenario.log, scenario.world
        self.simulator = LogPlayer(log, world) if log else Simulator(scenario.vehicle, world, scenario.seed)
        self.traffic = Traffic(scenario.others, self.simulator, scenario.seed)
        self.meter = Meter(self.simulator)
        self.outcome: Outcome | None = "collision" if self.simulator.collision else None
        self.now = Situation(self.simulator, self.meter, runtime)
        self._judge, self._events = Judge(scenario.expect), list(scenario.events)
        self._trajectory = _begin_folder(self.out, scenario) if self.out else None
        self._masts = [Mast(unit, n, scenario.vehicle, scenario.seed) for n, unit in enumerate(scenario.roadside)]
        self._gateway = Gateway(scenario.wiring, self.out if runtime else None)
        self._cues = list(world.cues)
        self._resting = 0
        self._until = ""
        self._began: float | None = None
        self._wall_time = 0.0
        self._durations = Series()
        self._halt: Halt | None = None
        self._halted = False
        self._marks: dict[tuple[str, str], Mark] = {}

    @property
    def share_done(self) -> float:
        """From 0 to 1, by whichever end is nearest."""
        until, progress = self.scenario.until, self.meter.progress
        laps = progress.share / until.laps if until.laps and progress else 0.0
        distance = self.meter.distance / until.distance if until.distance else 0.0
        return 1.0 if self.outcome else min(max(self.simulator.time / self.scenario.time_limit, laps, distance), 1.0)

    def scenery(self) -> dict[str, Any]:
        """The parts of the world that never change, for the recorder and the viewer."""
        world = self.scenario.world
        parts = {"map": world.walls, "path": world.path, "lane": world.lane and (world.lane.left, world.lane.right)}
        return {name: part for name, part in parts.items() if part is not None}

    def truth(self) -> dict[str, Any]:
        """The true state now, for the recorder and the viewer."""
        state, obstacles = self.simulator.state, tuple(self.simulator.obstacles)
        truth = {"pose": state.pose, "speed": state.speed, "steer": state.steer, "obstacles": obstacles}
        return {**truth, "lateral_error": self.meter.progress.offset} if self.meter.progress else truth

    def observe(self, others: Iterable[Message] = ()) -> Observation:
        """Start the events that are due. The observation has their messages, and then `others`."""
        self._began = self._began or perf_counter()
        due = []
        for event in [event for event in self._events if event.is_due(self.now)]:
            self._events.remove(event)
            if event.obstacle:
                self.traffic.add_obstacle(event.obstacle)
            if event.fault:
                self.simulator.inject(event.fault)
            if event.set:
                due.append(Message(messages.SET, event.set))
            if event.send is not None:
                self._gateway.receive(event.send if isinstance(event.send, str) else json.dumps(event.send))
        while self._cues and self.meter.marshal and self._cues[0].s <= self.meter.marshal.s:
            self.traffic.add_obstacle(self._cues.pop(0).obstacle)
        for mast in self._masts:
            for message in mast.arrivals(self.simulator.time, self.simulator.obstacles, self.simulator.state):
                self._gateway.receive(json.dumps(message))
        return self.simulator.observe((*due, *self._gateway.take(), *others))

    def step(self, command: Command, tick: Tick | None = None) -> None:
        """Follow `command` for one period. `tick` is how it came about, if the tree runs in this process."""
        simulator = self.simulator
        if tick:
            self._take_in(tick)
            self._gateway.observe(tick)
        if self._trajectory:
            self._trajectory.add(simulator.time, simulator.state, command)
        self.now.command = command
        self._judge.watch(self.now)
        self.traffic.lead()
        simulator.step(command)
        self.meter.add_state()
        self.outcome = self._ending()
        if self.outcome:
            self._judge.watch(self.now)
        self._wall_time = perf_counter() - (self._began or perf_counter())

    def finish(self) -> Report:
        """Judge the run and write its files. One that is cut short counts as out of time."""
        outcome, metrics = self.outcome or "time_limit", self.meter.metrics()
        if self.now.runtime is None:
            metrics = replace(metrics, emergency_stops=None, guard_interventions=None)
        ticks = np.percentile(self._durations.values(), (50, 99)).tolist() if self._durations else [None, None]
        timing = Timing(ticks[0], ticks[1], self.simulator.time / self._wall_time if self._wall_time else 0.0)
        judged = self._judge.judged(self.now, outcome, metrics, self._root_result() == "failure")
        report = Report(
            self.scenario.name, self.scenario.seed, outcome, self._why(), self._halt, metrics, judged, timing
        )
        self.close()
        if self.out:
            from autonomy.scenario.picture import draw_run

            write_atomically(self.out / "report.json", f"{report.as_json()}\n".encode())
            if self.scenario.expect.explored:
                place_saved_map(self.out / "map.yaml", self.meter.map_frame)
            draw_run(self.out, report, self.simulator, self.meter, self._marks)
        return report

    def close(self) -> None:
        """Write the trajectory's last row: the state that ended the run, with the command still in force."""
        self._gateway.close()
        self.traffic.close()
        if self._trajectory:
            self._trajectory.add(self.simulator.time, self.simulator.state, self.now.command or Command())
            self._trajectory.close()
            self._trajectory = None

    def _take_in(self, tick: Tick) -> None:
        self.now.tick = tick
        self._durations.append(tick.duration * 1e3)
        self.meter.add_tick(tick)
        if tick.marks:
            # What was once wrong stays in the picture, though the run went on.
            self._marks = {key: mark for key, mark in self._marks.items() if mark.alert} | dict(tick.marks)
        reason = tick.decision.stop.reason if tick.decision.stop else None
        if tick.interventions:
            reason = f"guard: {tick.interventions[0].reason}"
        # Setting off again, a vehicle may be capped for a moment. That is not why it stood.
        afterthought = self._halted and tick.interventions and tick.interventions[0].kind in ("clamp", "unseen")
        if reason and not afterthought:
            self._halt = Halt(self._halt.time if self._halt and self._halted else self.simulator.time, reason)
        self._halted = reason is not None

    def _root_result(self) -> Outcome | None:
        status = self.now.tick.status if self.now.tick else None
        return "success" if status is SUCCESS else "failure" if status is FAILURE else None

    def _reached(self) -> str | None:
        """Which of the ends in `until` it has come to, in words."""
        until, progress = self.scenario.until, self.meter.progress
        if self.simulator.exhausted:
            return "played the log to its end"
        if until.laps and progress and progress.laps >= until.laps:
            return "drove its laps"
        if until.distance and self.meter.distance >= until.distance:
            return "drove its distance"
        return f"came to `{until.when}`" if until.when and until.when.holds(self.now.lookup) else None

    def _ending(self) -> Outcome | None:
        simulator = self.simulator
        if simulator.collision:
            return "collision"
        out_of_time = simulator.time > self.scenario.time_limit - INSTANT
        if result := self._root_result():
            turning = simulator.vehicle.differential and abs(simulator.state.yaw_rate) > REST_SPEED
            self._resting = 0 if turning or abs(simulator.state.speed) > REST_SPEED else self._resting + 1
            return result if self._resting >= REST_TICKS or out_of_time or not simulator.obeys else None
        if words := self._reached():
            self._until = words
            return "until"
        return "time_limit" if out_of_time else None

    def _why(self) -> str:
        simulator, tick, tree = self.simulator, self.now.tick, self.scenario.tree
        state = simulator.state
        if self.outcome == "collision":
            return f"hit {simulator.collision} at ({state.x:.2f}, {state.y:.2f}), at {abs(state.speed):.2f} m/s"
        if self.outcome == "failure" and tick and tree:
            failed = zip(tree.root.walk(), tick.statuses, tick.notes, strict=True)
            leaves = [(node, note) for node, status, note in failed if status is FAILURE and not node.children]
            causes = [f"`{node.name}` failed" + (f" ({note})" if note else "") for node, note in leaves]
            return tick.error or ": ".join(["the tree failed", *causes[-1:]])
        words = {"success": "the tree succeeded", "time_limit": "ran to its time limit", "until": self._until}
        return words.get(self.outcome or "", "was cut short")


def _begin_folder(out: FilePath, scenario: Scenario) -> TrajectoryWriter:
    with writing_to(out):
        out.mkdir(parents=True, exist_ok=True)
        for earlier in ("report.json", "run.png"):  # a run that is cut short must not leave those of another
            (out / earlier).unlink(missing_ok=True)
        if scenario.generated and scenario.world.walls:
            save_world(scenario.world.walls, out, scenario.files)
        return TrajectoryWriter(out / "trajectory.csv")
