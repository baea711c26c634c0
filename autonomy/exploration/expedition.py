"""What an exploring robot remembers between plans: where it has looked from, and where it could not get through.

This is why it ends. A place that was looked from is never worth going to again, a goal that brings nothing new in time
counts as looked from, and a place where the robot is held up becomes a wall.
"""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.grid import Grid
from autonomy.exploration.plan import Plan, Request, no_points
from autonomy.exploration.terrain import Room

_NEWS = 0.05  # m² of map that count as having learnt something
_DETOUR, _SLACK = 2.0, 10.0  # without news it may drive so many times the way to its goal, and so many turning rooms
_BUDGED, _TURNED = 0.15, 0.2  # of the room to turn in, and rad: less is no headway
_MOST_STALLS = 6  # in one place; then it is the robot that is stuck
_TRIES = 2  # at a barrier


class Expedition:
    """`lag` is how long a scan may take to show in the map, and `patience` how long the robot may be held up, s."""

    def __init__(self, room: Room, lag: float, patience: float) -> None:
        self._room, self._lag, self._patience = room, lag, patience
        self.plan: Plan | None = None
        self.barriers = no_points()
        self._lifted = no_points()  # barriers that were taken down to be tried again
        self._trail: list[tuple[float, float, float]] = []  # x, y and when
        self._stalls: list[Pose] = []
        self._pose: Pose | None = None
        self._headway = Pose(), -math.inf
        self._known, self._fruitless, self._allowed = 0.0, 0.0, 0.0
        self._arrived = False
        self._nothing_since: float | None = None
        self.finished = False

    @property
    def wedged(self) -> bool:
        recent = self._stalls[-_MOST_STALLS:]
        return len(recent) == _MOST_STALLS and all(
            each.distance_to(recent[-1]) < 2 * self._room.comfort for each in recent
        )

    def request(
        self, grid: Grid, pose: Pose, hits: Array, time: float, fence: Array | None, rolling: float = 0.0
    ) -> Request:
        """The plan starts `rolling` metres on, where the robot will be when it is made.

        What can be seen from a little farther still is counted on, since the robot could not turn off before.
        """
        trail = np.reshape(self._trail, (-1, 3))
        mapped, earlier = trail[:, 2] <= time - self._lag, self.plan.stops if self.plan else no_points()
        recent = trail[~mapped, :2]
        if rolling and (path := self.plan and self.plan.path) and (match := path.match(pose.x, pose.y)):
            recent = np.vstack((recent, path.points_at(match.s + rolling * np.array((1, 2, 3)))))
            pose = pose.compose(path.pose_at(match.s + rolling).relative_to(path.pose_at(match.s)))
        return Request(grid, pose, hits, self.barriers, trail[mapped, :2], recent, earlier, fence)

    def take(self, plan: Plan, time: float) -> None:
        self.plan, self._arrived = plan, False
        if plan.known > self._known + _NEWS:
            self._known, self._fruitless, self._allowed = plan.known, 0.0, 0.0
        if plan.path:
            self._allowed = max(self._allowed, _DETOUR * plan.path.length + _SLACK * self._room.turning)
        if len(plan.frontier):
            self._nothing_since = None
        elif self._nothing_since is None:
            self._nothing_since = time
        elif time - self._nothing_since >= self._lag:
            self.finished = not self._lift_barriers()

    def move_to(self, pose: Pose, time: float) -> bool:
        """Note where the robot is. True if it is done with its goal, so that a new plan is due."""
        self._fruitless += pose.distance_to(self._pose or pose)
        self._pose = pose
        if not self._trail or math.dist(pose[:2], self._trail[-1][:2]) >= self._room.turning:
            self._trail.append((pose.x, pose.y, time))
        if self._arrived or self.plan is None or self.plan.waiting or not len(self.plan.stops):
            return False
        x, y = self.plan.stops[0].tolist()
        futile = self._fruitless > self._allowed > 0
        self._arrived = futile or self.plan.path is None or math.dist(pose[:2], (x, y)) < self._room.turning / 2
        if self._arrived:
            self._trail.append((x, y, time))
        if futile:
            self._fruitless = self._allowed = 0.0
        return self._arrived

    def stalls(self, pose: Pose, time: float, trying: bool) -> bool:
        """True each time that the robot has been `trying` to move for too long. The way ahead may then be barred."""
        since, then = self._headway
        moved = (
            pose.distance_to(since) > _BUDGED * self._room.turning or abs(wrap_angle(pose.yaw - since.yaw)) > _TURNED
        )
        if moved or not trying:
            self._headway = pose, time
        if moved or not trying or time - then < self._patience:
            return False
        self._headway = pose, time
        # The first time it may only have come in at a bad angle.
        again = any(pose.distance_to(each) < self._room.comfort for each in self._stalls)
        self._stalls.append(pose)
        if again and (path := self.plan and self.plan.path) and (match := path.match(pose.x, pose.y)):
            self.barriers = np.vstack((self.barriers, path.points_at(match.s + self._room.turning)))
        return True

    def _lift_barriers(self) -> bool:
        """Take down those that have tries left, since what blocked the way may have gone. Whether there were any."""
        apart = np.linalg.norm(self.barriers[:, None] - self._lifted, axis=2)
        lifted = np.sum(apart < 2 * self._room.comfort, axis=1) < _TRIES - 1
        self._lifted, self.barriers = np.vstack((self._lifted, self.barriers[lifted])), self.barriers[~lifted]
        if lifted.any():
            self._nothing_since = None
        return bool(lifted.any())
