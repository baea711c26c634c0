"""Driving a road with a width as fast as its bends allow, and learning how fast that is."""

import math

import numpy as np
from py_trees.common import Status

from autonomy.core.geometry import Pose
from autonomy.core.lane import Lane
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.core.vehicle import AT_REST, GRAVITY, Vehicle
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING, SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.roads.bend_speeds import BendSpeeds, Learning
from autonomy.roads.edges import edges
from autonomy.roads.road_driver import Manner, RoadDriver

_AT_THE_END = 0.05  # m


def _with_widths(road: Path, vehicle: Vehicle) -> Path:
    return road if road.widths is not None else Lane().along(road, vehicle.width)


class BezierRoad(Leaf):
    """Steer for the farthest point of the centre line that the whole vehicle can reach in a straight line on the road.

    The speed is v = √(R g tan θ) for the bends ahead. From off the road it drives back onto it. RUNNING for ever on a
    circuit; on an open road, SUCCESS once at rest at its end.
    """

    needs = ("odometry",)
    road: Path = reads("road", "A Bézier road, or any path. Without widths, it reaches a vehicle's width to each side.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    speed: float | None = param(None, "Top speed, m/s. By default the vehicle's cruise speed.", ge=0)
    constant: bool = param(False, "Hold `speed` through the bends, for comparison.")
    grip: float = param(0.31, "tan θ: the sideways acceleration allowed, as a share of g.", gt=0)
    acceleration: float = param(1.1, "m/s².", gt=0)
    braking: float = param(3.0, "m/s². At most the vehicle's hardest.", gt=0)
    margin: float = param(0.05, "Kept between the disc round the vehicle and the edge, m.", gt=0)
    bend_speeds: np.ndarray | None = reads("bend_speeds", "A factor for each point of the road, from `learn_speeds`.")

    def prepare(self) -> None:
        braking = min(self.braking, self.vehicle.limits.braking)
        self._driver = RoadDriver(
            self.vehicle, Manner(self.grip, self.acceleration, braking, self.margin, self.constant)
        )
        self._given: Path | None = None
        if self.road is not None:
            self._take(self.road)

    def update(self) -> Status:
        if self.road is not self._given:
            self._take(self.road)
        speed, factors = self.context.speed or 0.0, self.bend_speeds
        top_speed = self.vehicle.cruise.speed if self.speed is None else self.speed
        if factors is not None and len(factors) != len(self._road.points):
            factors = None
        step = self._driver.step(self._road, self.pose, speed, self.context.verdict.command.speed, top_speed, factors)
        way = step.way.rows[:, :2]
        self.show("edges", self._edges)
        self.show("way", Mark("line", way))
        self.show("sight_line", Mark("line", np.array((self.pose[:2], step.way.target))))
        self.show("lateral_error", Mark("number", step.match.offset))
        if step.remaining <= _AT_THE_END and not step.off_road:
            self.propose.drive(0.0)
            return RUNNING if abs(speed) > AT_REST else SUCCESS
        self.feedback_message = "finding the way back to the road" if step.off_road else ""
        if step.spin:
            self.propose.spin(step.spin)
        else:
            self.propose.drive(step.speed, step.curvature, self.pose.to_local(way))
        return RUNNING

    def _take(self, road: Path) -> None:
        self._given, self._road = road, _with_widths(road, self.vehicle)
        self._edges = Mark("segments", edges(self._road))


class LearnSpeeds(Leaf):
    """After each pass of a bend, raise its speed if there was room and grip to spare, and lower it if not.

    `bezier_road` drives by the result. Always SUCCESS.
    """

    continuous = True
    needs = ("odometry",)
    road: Path = reads("road", "The road, as for `bezier_road`.")
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)
    margin: float = param(0.04, "The least room wanted between the footprint and the edge, m.", gt=0)
    grip: float = param(0.5, "The highest sideways acceleration wanted, as a share of g.", gt=0)
    step: float = param(
        0.05, "The share by which one lap can raise a speed. It can lower it by twice that.", gt=0, lt=0.5
    )
    lowest: float = param(0.4, "The lowest factor on a bend's speed.", gt=0, le=1)
    highest: float = param(1.5, "The highest.", ge=1)
    bend_speeds: np.ndarray = writes("bend_speeds", "The factor at each point of the road.")

    def prepare(self) -> None:
        self._s: float | None = None
        self._written: np.ndarray | None = None
        self._given: Path | None = None
        if self.road is not None:
            self._take(self.road)

    def update(self) -> Status:
        if self.road is not self._given:
            self._take(self.road)
        road, pose, odometry = self._speeds.road, self.pose, self.observation.odometry
        window = 2 * self.vehicle.length
        match = road.match(pose.x, pose.y, self._s, window)
        assert match and odometry and road.widths is not None
        half_width = float(road.interpolate(road.widths, match.s).min())
        self._s = match.s if match.distance < half_width else None
        corners = (road.match(x, y, match.s, window) for x, y in pose.to_world(self.vehicle.corners).tolist())
        margin = half_width - max(corner.distance if corner else math.inf for corner in corners)
        self._speeds.observe(match.s, margin, odometry.speed * odometry.yaw_rate)
        if self._speeds.factors is not self._written:
            self.bend_speeds = self._written = self._speeds.factors
        self.show("margin", Mark("number", margin))
        return SUCCESS

    def _take(self, road: Path) -> None:
        learning = Learning(self.margin, self.grip * GRAVITY, self.step, self.lowest, self.highest)
        self._given, self._speeds = road, BendSpeeds(_with_widths(road, self.vehicle), learning)
        self._s = self._written = None
