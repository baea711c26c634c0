"""The shortest way through a graph of lanes, by A* (Hart, Nilsson and Raphael, 1968).

A state is a lane and how far along it the vehicle is. From there it can drive to the lane's end and on into a
successor, or change into a neighbour. The straight distance to the goal is the heuristic.
"""

import heapq
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from autonomy.core.geometry import Pose
from autonomy.core.path import Match, Path
from autonomy.planning.lanes import LaneGraph

Point = tuple[float, float]

_VERGE = 2.0  # m beyond a lane's edge, within which a point still counts as on it
_AS_NEAR = 0.5  # m; lanes overlap in junctions, and a point is on all that are about as near as the nearest
_HEADING_TOLERANCE = math.radians(60)
_SHORTEST_LEG = 0.5  # m; a goal that was overshot by less is reached, and is no reason to go round the block
_CHANGE_COST = 10.0  # m of detour that avoiding a lane change is worth; twice that for a hurried one


class NoRoute(Exception):
    """Its text says why."""


class Leg(NamedTuple):
    """Along a lane between two of its arc lengths; with `into`, changing to that neighbour meanwhile."""

    lane: int
    start: float
    end: float
    into: int | None = None


@dataclass(frozen=True)
class _Way:
    lane: int
    s: float
    cost: float = 0.0
    legs: tuple[Leg, ...] = ()
    arrived: bool = False


def find_route(
    graph: LaneGraph, pose: Pose, goal: Point | str, closed: Collection[str], change_length: float
) -> tuple[Leg, ...]:
    """The legs from `pose` to a point, a named place or a lane's end, keeping off the lanes named in `closed`."""
    if unknown := sorted(set(closed) - graph.names):
        raise NoRoute(f"there is no lane `{unknown[0]}` to close")
    starts = _lanes_at(graph, pose[:2], pose.yaw)
    if not starts:
        on_one = _lanes_at(graph, pose[:2])
        raise NoRoute("the vehicle faces against its lane, or across it" if on_one else "the vehicle is on no lane")
    goals = _goals(graph, goal)
    shut = {index for index, lane in enumerate(graph.lanes) if lane.closed or lane.name in closed}
    if legs := _search(graph, starts, goals, shut, change_length):
        return legs
    if legs := _search(graph, starts, goals, set(), change_length):
        used = [index for leg in legs for index in (leg.lane, leg.into) if index is not None and index in shut]
        names = ", ".join(dict.fromkeys(f"`{graph.lanes[index].name}`" for index in used))
        raise NoRoute(f"every way to the goal has a closed lane, and the shortest needs {names}")
    raise NoRoute(f"no lanes lead from `{graph.lanes[min(starts)].name}` to the goal, in the directions that they run")


def abreast(centre: Path, s: float, other: Path) -> float:
    """The arc length on `other` that is beside `s` on `centre`."""
    match = other.match(*centre.points_at(s))
    assert match
    return match.s


def _goals(graph: LaneGraph, goal: Point | str) -> dict[int, float]:
    if isinstance(goal, str) and goal not in graph.places:
        if goal not in graph.names:
            raise NoRoute(f"there is no place or lane `{goal}`")
        index = next(index for index, lane in enumerate(graph.lanes) if lane.name == goal)
        return {index: graph.lanes[index].centre.length}
    point = graph.places[goal] if isinstance(goal, str) else goal
    if goals := _lanes_at(graph, point):
        return goals
    raise NoRoute(f"the goal ({point[0]:.1f}, {point[1]:.1f}) is on no lane")


def _lanes_at(graph: LaneGraph, point: Point, heading: float | None = None) -> dict[int, float]:
    """The lanes that a point is on, each with its arc length there."""
    found: dict[int, Match] = {}
    direction = {} if heading is None else {"heading": heading, "tolerance": _HEADING_TOLERANCE}
    for index, lane in enumerate(graph.lanes):
        match = lane.centre.match(*point, **direction)
        assert lane.centre.widths is not None
        if match and match.distance <= lane.centre.widths.max() + _VERGE:
            found[index] = match
    nearest = min((match.distance for match in found.values()), default=0.0)
    return {index: match.s for index, match in found.items() if match.distance <= nearest + _AS_NEAR}


def _search(
    graph: LaneGraph, starts: dict[int, float], goals: dict[int, float], shut: set[int], change_length: float
) -> tuple[Leg, ...]:
    targets = [graph.lanes[lane].centre.points_at(s) for lane, s in goals.items()]
    queue: list[tuple[float, int, _Way]] = []
    order, seen = count(), set()

    def offer(way: _Way) -> None:
        if way.lane not in shut:
            here = graph.lanes[way.lane].centre.points_at(way.s)
            heapq.heappush(queue, (way.cost + min(math.dist(here, each) for each in targets), next(order), way))

    for lane, s in starts.items():
        offer(_Way(lane, s))
    while queue:
        way = heapq.heappop(queue)[-1]
        if way.arrived:
            return way.legs
        if (state := (way.lane, round(way.s))) not in seen:
            seen.add(state)
            for onward in _moves(graph, way, goals.get(way.lane), change_length):
                offer(onward)
    return ()


def _moves(graph: LaneGraph, way: _Way, goal: float | None, change_length: float) -> Iterator[_Way]:
    lane = graph.lanes[way.lane]
    room = lane.centre.length - way.s
    if goal is not None and goal >= way.s - _SHORTEST_LEG:
        start, end = (way.s, max(goal, way.s)) if way.legs else (min(way.s, goal) - _SHORTEST_LEG, goal + 1e-3)
        yield _Way(way.lane, goal, way.cost + abs(goal - way.s), (*way.legs, Leg(way.lane, start, end)), arrived=True)
    for successor in lane.successors:
        yield _Way(successor, 0.0, way.cost + room, (*way.legs, Leg(way.lane, way.s, lane.centre.length)))
    if room < change_length / 2:
        return
    for neighbour in lane.neighbours:
        beside = graph.lanes[neighbour].centre
        for length in (min(change_length, room), change_length / 2):
            end = way.s + length
            cost = way.cost + length + _CHANGE_COST * change_length / length
            yield _Way(
                neighbour, abreast(lane.centre, end, beside), cost, (*way.legs, Leg(way.lane, way.s, end, neighbour))
            )
