"""A run at one moment, as a scenario's conditions see it: the true state, the metrics so far, and the tree."""

import math
from collections.abc import Callable
from typing import Any

from py_trees.common import Status

from autonomy.core.command import Command
from autonomy.engine.node import INVALID, RUNNING
from autonomy.engine.runtime import Runtime
from autonomy.engine.spec import NodeSpec, Tree
from autonomy.engine.tick import Tick
from autonomy.platforms.sim.simulator import Simulator
from autonomy.scenario.metrics import Meter

OF_THE_WORLD: dict[str, Callable[["Situation"], Any]] = {
    "time": lambda now: now.simulator.time,
    "x": lambda now: now.simulator.state.x,
    "y": lambda now: now.simulator.state.y,
    "yaw": lambda now: now.simulator.state.pose.yaw,
    "speed": lambda now: now.simulator.state.speed,
    "steer": lambda now: now.simulator.state.steer,
    "cmd_speed": lambda now: now.command and now.command.speed,
    "cmd_steer": lambda now: now.command and now.command.steer,
    "gap": lambda now: now.meter.gap,
    "lateral_error": lambda now: now.meter.lateral_error.last,
    "faults": lambda now: now.simulator.faulty,
    "distance": lambda now: now.meter.distance,
    "collisions": lambda now: int(now.simulator.collision is not None),
    "laps": lambda now: now.meter.progress and now.meter.progress.laps,
    "best_lap": lambda now: now.meter.progress and min(now.meter.progress.lap_times, default=math.inf),
    "max_speed": lambda now: now.meter.max_speed,
    "clearance": lambda now: now.meter.clearance,
    "lane_violations": lambda now: now.meter.progress and now.meter.progress.lane_violations,
    "broken_rules": lambda now: now.meter.marshal and len(now.meter.marshal.breaches),
    "completed": lambda now: now.meter.marshal and now.meter.marshal.completed,
    "lateral_error_mean": lambda now: now.meter.lateral_error.mean,
    "lateral_error_max": lambda now: now.meter.lateral_error.worst,
}
OF_THE_TREE: dict[str, Callable[["Situation"], Any]] = {
    "guard": lambda now: now.tick and tuple(each.kind for each in now.tick.interventions),
    "pose_error": lambda now: now.meter.pose_error.last,
    "pose_error_mean": lambda now: now.meter.pose_error.mean,
    "pose_error_max": lambda now: now.meter.pose_error.worst,
    "emergency_stops": lambda now: len(now.meter.emergency_stops.starts),
    "guard_interventions": lambda now: len(now.meter.interventions.starts),
}
MEASURES = OF_THE_WORLD | OF_THE_TREE
NODE = "@"  # marks a node's name in a lookup, as `$` marks a key's


def nodes_called(name: str, tree: Tree) -> list[int]:
    """The places in `tree.root.walk()` of the nodes of that name or kind, or whose path ends so."""
    nodes = enumerate(tree.root.walk())
    return [index for index, node in nodes if name == node.kind or f"/{node.path}".endswith(f"/{name}")]


class Situation:
    """Its owner keeps `tick` and `command` at the latest. Without a `runtime`, the tree runs elsewhere."""

    def __init__(self, simulator: Simulator, meter: Meter, runtime: Runtime | None) -> None:
        self.simulator: Simulator = simulator
        self.meter: Meter = meter
        self.runtime = runtime
        self.tick: Tick | None = None
        self.command: Command | None = None
        self._nodes: list[NodeSpec] = list(runtime.tree.root.walk()) if runtime else []
        self._called: dict[str, list[int]] = {}

    def lookup(self, name: str) -> Any:
        """A measure, the value of a `$key`, or the statuses of the nodes of a name. None if it is not known."""
        if name in MEASURES:
            return MEASURES[name](self)
        if self.runtime is None:
            return None
        if not name.startswith(NODE):
            return self.runtime.blackboard.get(name[1:])
        if name not in self._called:
            self._called[name] = nodes_called(name[1:], self.runtime.tree)
        return self.tick and [self.tick.statuses[index] for index in self._called[name]]

    def branch(self, tick: Tick | None) -> str | None:
        """The path of the leaf that had the say in `tick`; if none had, of the last to run or to finish."""
        if tick is None:
            return None
        proposal = tick.decision.stop or tick.decision.drive
        leaves: dict[str, Status] = {
            node.path: status for node, status in zip(self._nodes, tick.statuses, strict=True) if not node.children
        }
        if proposal and proposal.source in leaves:
            return proposal.source
        running = [path for path, status in leaves.items() if status is RUNNING]
        return next(reversed(running or [path for path, status in leaves.items() if status is not INVALID]), None)
