"""Questions about the vehicle's surroundings and whereabouts."""

import math

import numpy as np
from py_trees.common import Status

from autonomy.core.geometry import Pose, wrap_angle
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import FAILURE, SUCCESS
from autonomy.engine.ports import param, reads


class ObstacleAhead(Leaf):
    """SUCCESS if a lidar sees something in the strip straight ahead of the vehicle, else FAILURE."""

    shorthand = "distance"
    needs = ("scan",)
    distance: float = param(1.0, "The strip's length from the front of the vehicle, m.", gt=0)
    margin: float = param(0.05, "How far the strip reaches past each side of the vehicle, m.", ge=0)

    def update(self) -> Status:
        gap = math.inf
        for scan in self.observation.scans:
            too_close = scan.directions[scan.ranges == -np.inf] * scan.range_min + scan.origin
            x, y = np.concatenate((scan.points, too_close)).T
            ahead = x[(x > 0) & (np.abs(y) <= self.vehicle.width / 2 + self.margin)]
            gap = min(gap, max(ahead.min(initial=math.inf) - self.vehicle.length / 2, 0.0))
        if gap > self.distance:
            self.feedback_message = f"nothing is within {self.distance:g} m ahead"
            return FAILURE
        self.feedback_message = f"something is {gap:.1f} m ahead"
        return SUCCESS


class PoseReached(Leaf):
    """SUCCESS if the vehicle is at the goal, else FAILURE."""

    shorthand = "goal"
    goal: Pose = param(doc="[x, y] or [x, y, yaw] on the map.")
    tolerance: float = param(0.3, "How near counts, m.", gt=0)
    yaw_tolerance: float | None = param(None, "How near the heading must be, rad. Without it, any heading.", gt=0)
    pose: Pose = reads("pose", "Where the vehicle is.", fresh=0.5)

    def update(self) -> Status:
        distance, turn = self.pose.distance_to(self.goal), abs(wrap_angle(self.goal.yaw - self.pose.yaw))
        if distance > self.tolerance:
            self.feedback_message = f"the goal is {distance:.1f} m away"
        elif self.yaw_tolerance is not None and turn > self.yaw_tolerance:
            self.feedback_message = f"the heading is {turn:.2f} rad off"
        else:
            return SUCCESS
        return FAILURE
