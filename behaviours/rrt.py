"""Planning round obstacles."""

import numpy as np
from py_trees.common import Status

from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.engine.jobs import Job
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.planning.local_planner import Plan, Tuning, plan_ahead
from autonomy.planning.replanning import Replanning

_LATENCY, _LATENCY_PER_NODE = 0.03, 5e-6  # s
_STANDING = 0.05  # m/s


class RrtStar(Leaf):
    """Plan with RRT* to a waypoint ahead, round the map's walls and whatever the lidar sees, for `follow_path`.

    SUCCESS while there is a plan to follow. Where the way is blocked the plan ends short of it, so the vehicle
    slows; with no plan left it stops the vehicle and is RUNNING until the way opens. FAILURE once it stands
    before a way that it cannot steer into: backing out may help.
    """

    needs = ("scan", "odometry")
    continuous = True
    map: Grid = reads("map", "The walls.")
    path: Path = reads("path", "The waypoints to head along.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    plan: Path = writes("plan", "The smoothed path ahead.")
    horizon: float | None = param(None, "How far ahead the goal lies, m. By default enough for top speed.", gt=0)
    corridor: float | None = param(None, "How far from the waypoints it may go, m. By default 3 lengths.", gt=0)
    margin: float | None = param(None, "The least room beside the vehicle, m. By default 0.4 widths.", ge=0)
    comfort: float | None = param(None, "The room that it keeps where it can, m. By default 1.3 widths.", ge=0)
    nodes: int = param(1000, "The size of the search tree.", ge=50, le=100_000)
    bend_cost: float = param(1.0, "What a turn of one radian costs, in metres of path.", ge=0)
    rewire: bool = param(True, "Without it, plain RRT: the first path found.")
    period: float = param(0.1, "From one plan to the next, s.", gt=0)

    def prepare(self) -> None:
        length, width = self.vehicle.length, self.vehicle.width
        needed = width / 2 + (0.4 * width if self.margin is None else self.margin)
        wanted = max(width / 2 + (1.3 * width if self.comfort is None else self.comfort), needed)
        self._tuning = Tuning(self.nodes, needed, wanted, self.corridor or 3 * length, self.bend_cost, self.rewire)
        self._ahead = Replanning(self.vehicle, self.horizon)
        self._job: Job[Plan] | None = None
        self._asked, self._tree = -np.inf, Mark("segments", np.empty((0, 4)))
        route = Path(np.linspace((length, 2 * length), (3 * length, 2 * length), 9))
        open_ground = Grid(np.zeros((40, 40)), length / 10)
        plan_ahead(
            open_ground, route.points[:0], route.points, route.pose_at(0), route.points, self.vehicle, self._tuning, 0
        )

    def update(self) -> Status:
        if self._job and self._job.done:
            self._ahead.take(self._job.result, self.observation.time - self._asked)
            self._tree, self._job = Mark("segments", self._job.result.edges), None
        self._ahead.advance(self.path, self.pose, self.observation.time)
        if self._job is None and self.observation.time - self._asked >= self.period:
            self._ask()
        self.show("tree", self._tree)
        if (plan := self._ahead.path) is None:
            self.feedback_message = "there is no way past what is ahead"
            self.propose.stop(self.feedback_message, self.vehicle.cruise.braking)
            return FAILURE if self._ahead.cramped and abs(self.context.speed or 0.0) < _STANDING else RUNNING
        self.plan = plan
        return SUCCESS

    def _ask(self) -> None:
        route, start, last = self._ahead.request()
        inputs = (
            self.map,
            self.observation.hits_from(self.pose),
            route,
            start,
            last,
            self.vehicle,
            self._tuning,
            self.random.integers(2**32),
        )
        self._job = self.start_job(plan_ahead, *inputs, latency=_LATENCY + _LATENCY_PER_NODE * self._tuning.nodes)
        self._asked = self.observation.time
