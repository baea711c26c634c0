"""Finding what is in the way."""

import numpy as np
from py_trees.common import Status

from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.marks import Mark
from autonomy.core.obstacle import Obstacle
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.localization.dead_reckoning import DeadReckoning
from autonomy.perception.clustering import cluster, unmapped
from autonomy.perception.tracking import Tracker, Tuning


class FindObstacles(Leaf):
    """Find what the scan shows and the map does not, and track it, so that it has a velocity. Always SUCCESS.

    While there is no pose it sees nothing, and forgets what it had seen.
    """

    needs = ("scan", "odometry")
    continuous = True

    pose: Pose | None = reads("pose", "Where the vehicle is.", fresh=0.0)
    map: Grid | None = param(None, "Its walls are not obstacles. Without a map every hit is one.")
    obstacles: tuple[Obstacle, ...] = writes("obstacles", "Discs with their velocities, in the frame of `pose`.")
    wall_margin: float = param(0.12, "Hits this near a wall of the map belong to it, m. More for a rough map.", ge=0)
    gap: float = param(0.2, "Hits that are further apart belong to different things, m.", gt=0)
    largest: float = param(0.8, "Anything longer is covered by several discs, m.", gt=0)
    memory: float = param(Tuning.memory, "Seconds that an obstacle is kept after it was last seen.", ge=0)

    def prepare(self) -> None:
        self._tracker, self._reckoning = Tracker(Tuning(memory=self.memory)), DeadReckoning(self.vehicle)
        self._stamp: float | None = None
        self._detect(np.zeros((1, 2)), (0.0, 0.0))

    def update(self) -> Status:
        scan, pose, now = self.scan, self.pose, self.observation.time
        if odometry := self.observation.odometry:
            self._reckoning.update(odometry)
        if scan.stamp != self._stamp:
            self._stamp, discs = scan.stamp, np.empty((0, 3))
            if pose is not None:
                then = pose.compose(self._reckoning.motion(now, scan.stamp))
                discs = self._detect(then.to_world(scan.points), then.compose(Pose(*scan.origin))[:2])
            self._tracker.update(scan.stamp, discs)
        self.obstacles = found = self._tracker.obstacles(now)
        if found:
            self.show("obstacles", Mark("discs", np.array([(each.x, each.y, each.radius) for each in found])))
        return SUCCESS

    def _detect(self, points: np.ndarray, eye: tuple[float, float]) -> np.ndarray:
        if self.map is not None:
            points = unmapped(points, eye, self.map, self.wall_margin)
        return cluster(points, eye, self.gap, self.largest)
