"""The slow half of SLAM: keyframes, tied to each other by scan matches in a pose graph.

A new keyframe is matched against earlier ones at growing distances, since a long baseline holds the heading, and
against those that are near on the map but far along the graph, which closes loops. A survey never changes, so a
worker thread can make the next one while the vehicle follows this one.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.scan import Scan
from autonomy.localization.particles import odometry_variances
from autonomy.localization.walls import Walls
from autonomy.mapping.keyframe import Keyframe, walls_of
from autonomy.mapping.pose_graph import PoseGraph, edge
from autonomy.mapping.ties import PLAUSIBLE, tie

_NEIGHBOURS = np.array((0, 1, 2, 4, 7, 12, 20, 33))  # which earlier keyframes are matched, counted from the nearest
_REVISITS = np.array((0, 1, 3, 6))  # likewise across a loop
_SHOWN = np.array((0, 1, 2, 3, 4, 6, 8, 11, 15, 20))  # likewise for the walls that the vehicle follows
_TURN_AS_DISTANCE = 1.5  # m a radian, in that counting
_DETOUR = 4.0  # m along the graph, beyond twice the straight line, that make a loop
_LOOP_RANGE = 4.0  # m between keyframes that may close one
_DOUBT, _DRIFT = np.array((0.08, 0.08, 0.02)), np.array((0.004, 0.004, 0.0003))  # σ of a guess; more a metre of graph
_NEIGHBOUR_FIT, _LOOP_FIT = 0.15, 0.5  # the least share of hits on walls
_STRAIN = 3.0  # standard deviations by which a loop has to be open for the whole graph to be optimised at once
_OPTIMISE_EVERY = 40  # keyframes


@dataclass(frozen=True, eq=False)
class Survey:
    """`walls` are those around the keyframe `anchor`; `reach` is each keyframe's distance from it along the graph.
    `closures` counts the loops whose closing moved the map."""

    sigma: float
    keyframes: tuple[Keyframe, ...] = ()
    graph: PoseGraph = field(default_factory=PoseGraph)
    anchor: int = -1
    reach: Array = field(default_factory=lambda: np.empty(0))
    walls: Walls | None = None
    closures: int = 0
    strained: bool = False  # the last keyframe found a loop that the poses do not agree with yet
    settled: int = 0  # how many keyframes there were at the last optimisation

    @property
    def scans(self) -> list[Scan]:
        return [keyframe.scan for keyframe in self.keyframes]

    @property
    def needs_optimising(self) -> bool:
        return self.strained or len(self.keyframes) >= self.settled + _OPTIMISE_EVERY

    def optimised(self) -> "Survey":
        graph, closures = self.graph.optimised(), self.closures + self.strained
        survey = replace(self, graph=graph, closures=closures, strained=False, settled=len(graph))
        return survey.anchored_at(self.anchor)

    def around(self, pose: Pose) -> tuple[Array, Array]:
        """The keyframes that are tied to the anchor by a short way, nearest to `pose` first, and how far they are."""
        distances, apart = self._distances(pose)
        tied = np.flatnonzero(self.reach <= 2 * distances + _DETOUR)
        tied = tied[np.argsort(apart[tied], kind="stable")]
        return tied, apart[tied]

    def distance_to(self, keyframe: int, pose: Pose) -> float:
        """With the turn between them counted too."""
        x, y, yaw = pose.relative_to(self.graph.pose(keyframe))
        return math.hypot(x, y, _TURN_AS_DISTANCE * yaw)

    def anchored_at(self, anchor: int) -> "Survey":
        survey = replace(self, anchor=anchor, reach=self.graph.distances_from(anchor))
        shown = _ranks(survey.around(self.graph.pose(anchor))[0], _SHOWN)
        return replace(survey, walls=walls_of((self.keyframes[i], self.graph.pose(i)) for i in shown))

    def with_known(self, keyframe: Keyframe, pose: Pose) -> "Survey":
        """Add a keyframe whose pose needs no matching."""
        keyframes = (*self.keyframes, keyframe)
        graph, reach = self.graph.with_node(pose), np.zeros(len(keyframes))
        return replace(self, keyframes=keyframes, graph=graph, anchor=len(self.keyframes), reach=reach)

    def with_matched(self, keyframe: Keyframe, guess: Pose, unbroken: bool) -> "Survey":
        """Add a keyframe near the anchor. With `unbroken`, odometry leads to it from the one before."""
        new = len(self.keyframes)
        if not new:
            return self.with_known(keyframe, guess).anchored_at(new)
        walls, neighbours = walls_of([(keyframe, Pose())]), self.around(guess)[0]
        ties = [self._match(walls, guess, i, _NEIGHBOUR_FIT) for i in _ranks(neighbours, _NEIGHBOURS)]
        loops = [self._match(walls, guess, i, _LOOP_FIT) for i in _ranks(self._revisited(guess, neighbours), _REVISITS)]
        edges = [self._step_to(keyframe, guess, unbroken), *(each for each in ties if each is not None)]
        closing = [loop for loop in loops if loop is not None]
        closing = closing if len(closing) > 1 else []  # one match alone may be a look-alike
        graph = self.graph.with_node(guess, edges + closing).with_last_placed()
        strained = any(_strain(graph, loop[0]) > _STRAIN for loop in closing)
        return replace(self, keyframes=(*self.keyframes, keyframe), graph=graph, strained=strained).anchored_at(new)

    def _distances(self, pose: Pose) -> tuple[Array, Array]:
        """From each keyframe to `pose`: in a straight line, and with the turn between them counted too."""
        dx, dy, turn = (self.graph.poses - pose).T
        distances = np.hypot(dx, dy)
        return distances, np.hypot(distances, _TURN_AS_DISTANCE * wrap_angle(turn))

    def _revisited(self, pose: Pose, neighbours: Array) -> Array:
        apart = self._distances(pose)[1]
        apart[neighbours] = np.inf
        near = np.flatnonzero(apart < _LOOP_RANGE + PLAUSIBLE * _DRIFT[0] * self.reach)
        return near[np.argsort(apart[near], kind="stable")]

    def _step_to(self, keyframe: Keyframe, guess: Pose, unbroken: bool) -> Array:
        """The edge that holds a new keyframe where scans say nothing."""
        new = len(self.keyframes)
        if unbroken:
            step = keyframe.reckoned.relative_to(self.keyframes[-1].reckoned)
            return edge(new - 1, new, step, np.diag(np.reciprocal(odometry_variances(step))), scaled=True)
        return edge(self.anchor, new, guess.relative_to(self.graph.pose(self.anchor)), np.diag(_DOUBT**-2))

    def _match(self, walls: Walls, guess: Pose, old: int, least_fit: float) -> Array | None:
        """The edge from the new keyframe, which shows `walls` and is at about `guess`, to an old one, if they fit."""
        expected, doubt = np.array(self.graph.pose(old).relative_to(guess)), _DOUBT + _DRIFT * self.reach[old]
        found = tie(walls, self.keyframes[old].view, expected, doubt, least_fit, self.sigma)
        return edge(len(self.keyframes), old, *found) if found else None


def _ranks(ordered: Array, ranks: Array) -> list[int]:
    return ordered[ranks[ranks < len(ordered)]].tolist()


def _strain(graph: PoseGraph, loop: Array) -> float:
    """How far an edge is from holding, in its own standard deviations."""
    error = np.subtract(graph.pose(int(loop["node"])).relative_to(graph.pose(int(loop["frame"]))), loop["pose"])
    return float(np.linalg.norm(loop["root"] @ (*error[:2], wrap_angle(error[2]))))
