"""Finding the way through a graph of lanes."""

from collections.abc import Iterator, Mapping
from typing import Any

from py_trees.common import Status

from autonomy.core.errors import Problem, suggest
from autonomy.core.geometry import Pose
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.core.vehicle import Vehicle
from autonomy.engine.jobs import Job
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.engine.spec import NodeSpec
from autonomy.planning.lanes import LaneGraph
from autonomy.planning.route import NoRoute, Point, find_route
from autonomy.planning.route_path import route_path

_PLANNING_TIME = 0.2  # s


def _plan(
    graph: LaneGraph, pose: Pose, goal: Point | str, closed: set[str], change: float, radius: float
) -> Path | str:
    """The route, or why there is none."""
    try:
        return route_path(graph, find_route(graph, pose, goal, closed, change), radius)
    except NoRoute as reason:
        return f"no route: {reason}"


class PlanRoute(Leaf):
    """Write the shortest way over a graph of lanes to `route`, as a path with the lanes' widths.

    It plans from where the vehicle is, and again whenever the graph, the goal or the closed lanes change. RUNNING,
    with the vehicle stopped, while it plans; SUCCESS while the route holds; FAILURE, with the cause, if there is none.
    """

    lanes: LaneGraph = reads("lanes", "The graph.")
    goal: tuple[float, float] | str | int = reads("goal", "[x, y], a place's name, or a lane's id for its end.")
    closed: tuple[str | int, ...] = param((), "The ids of lanes to keep off, besides those that the graph closes.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    route: Path = writes("route", "The way to the goal.")
    change_length: float = param(30.0, "Of a lane change, m. Where room is short, down to half of it.", ge=2)
    corner_radius: float | None = param(
        None, "To which corners are rounded, m. By default one and a half times the vehicle's tightest turn.", gt=0
    )

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        yield from super().check(spec, known, vehicle)
        if isinstance(graph := known.get("lanes"), LaneGraph):
            goal, goals = known.get("goal"), {*graph.places, *graph.names}
            if isinstance(goal, str | int) and str(goal) not in goals:
                yield Problem(
                    spec.place, f"there is no place or lane `{goal}`", suggest(goal, goals, "Correct `goal`.")
                )
            for name in sorted(set(map(str, known.get("closed") or ())) - graph.names):
                yield Problem(spec.place, f"there is no lane `{name}`", suggest(name, graph.names, "Correct `closed`."))

    def prepare(self) -> None:
        Path([(0.0, 0.0), (1.0, 0.0)]).match(0.0, 0.0)  # type: ignore[arg-type]  # compiles its kernel
        self._asked: tuple[LaneGraph, Point | str, set[str]] | None = None
        self._job: Job[Path | str] | None = None

    def update(self) -> Status:
        goal = self.goal if isinstance(self.goal, tuple) else str(self.goal)
        asked = (self.lanes, goal, set(map(str, self.closed)))
        if self._job is None or asked != self._asked:
            radius = self.corner_radius or max(1.5 / self.vehicle.max_curvature, self.vehicle.length)
            arguments = (self.lanes, self.pose, *asked[1:], self.change_length, radius)
            self._asked, self._job = asked, self.start_job(_plan, *arguments, latency=_PLANNING_TIME)
        if not self._job.done:
            return self._wait("planning the route", RUNNING)
        route = self._job.result
        if isinstance(route, str):
            self._job = None  # a retry plans from wherever the vehicle then is
            return self._wait(route, FAILURE)
        if route is not self.route:
            self.route, self._mark = route, Mark("line", route.points)
        self.show("route", self._mark)
        self.feedback_message = f"the route is {route.length:,.0f} m long"
        return SUCCESS

    def _wait(self, reason: str, status: Status) -> Status:
        self.feedback_message = reason
        self.propose.stop(reason, self.vehicle.cruise.braking)
        return status
