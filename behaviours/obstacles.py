"""Finding what is in the way."""

import numpy as np
from py_trees.common import Status

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.marks import Mark
from autonomy.core.obstacle import Obstacle
from autonomy.core.scan import Scan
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
        self._detect(Scan(0.0, np.ones(1), 0.0, 1.0, 0.0, 2.0), Pose(), self.map or Grid(np.ones((1, 1)), 1.0))

    def update(self) -> Status:
        scan, pose, now = self.scan, self.pose, self.observation.time
        if odometry := self.observation.odometry:
            self._reckoning.update(odometry)
        if scan.stamp != self._stamp:
            self._stamp, discs = scan.stamp, np.empty((0, 3))
            if pose is not None:
                discs = self._detect(scan, pose.compose(self._reckoning.motion(now, scan.stamp)), self.map)
            self._tracker.update(scan.stamp, discs)
        self.obstacles = found = self._tracker.obstacles(now)
        if found:
            self.show("obstacles", Mark("discs", np.array([(each.x, each.y, each.radius) for each in found])))
        return SUCCESS

    def _detect(self, scan: Scan, pose: Pose, grid: Grid | None) -> Array:
        points = scan.points if grid is None else unmapped(scan.points, pose, grid, self.wall_margin)
        discs = cluster(points, scan.origin, self.gap, self.largest)
        if len(discs):
            discs[:, :2] = pose.to_world(discs[:, :2])
        return discs
