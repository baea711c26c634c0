"""The base of the leaves that keep the pose."""

from typing import ClassVar

from py_trees.common import Status

from autonomy.core.geometry import Pose
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import RUNNING, SUCCESS
from autonomy.engine.ports import writes
from autonomy.localization.dead_reckoning import DeadReckoning

RECENT = 0.5  # s; a pose older than this says little about where the vehicle is


class Estimator(Leaf):
    """What `localize` and `build_map` share: their outputs, odometry with slip, and the pose sensor."""

    needs: ClassVar[tuple[str, ...]] = ("odometry",)
    continuous = True

    pose: Pose = writes("pose", "The footprint's centre on the map, at the time of the tick.")
    slip: float = writes("slip", "The angle from the heading to the direction of travel, rad.")

    def prepare(self) -> None:
        self.reckoning = DeadReckoning(self.vehicle)
        self._written: Pose | None = None

    def reckon(self) -> None:
        if odometry := self.observation.odometry:
            self.reckoning.update(odometry)
        self.slip = self.reckoning.slip

    def sensed_pose(self, time: float) -> Pose | None:
        """The pose sensor's last fix, carried to `time` by odometry."""
        fix = self.observation.fix
        return fix.pose.compose(self.reckoning.motion(fix.stamp, time)) if fix else None

    def inherited_pose(self) -> Pose | None:
        """The pose that another leaf has just written, brought up to date."""
        age, now = self.context.blackboard.age(self.spec.arguments["pose"].name), self.observation.time
        if self.pose is None or self.pose is self._written or age > RECENT:
            return None
        return self.pose.compose(self.reckoning.motion(now - age, now))

    def publish(self, pose: Pose | None) -> Status:
        if pose is None:
            self.feedback_message = "waiting for the pose sensor"
            return RUNNING
        self.pose = self._written = pose
        return SUCCESS
