"""Finding what is in the way."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from py_trees.common import Status

from autonomy.core.errors import Problem
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.marks import Mark
from autonomy.core.obstacle import Obstacle
from autonomy.core.vehicle import Vehicle
from autonomy.engine.leaf import Leaf
from autonomy.engine.node import SUCCESS
from autonomy.engine.ports import param, reads, writes
from autonomy.engine.spec import NodeSpec
from autonomy.perception.cloud_watch import CloudWatch
from autonomy.perception.lookout import Lookout, Sight
from autonomy.perception.segmentation import Segmented


class _Seeing(Leaf):
    needs = ("odometry",)
    continuous = True

    segmented: Segmented | None = reads(
        "segmented", "3D lidars' clouds, as from `find_ground`. Without them it finds the ground by itself.", fresh=0.2
    )

    @classmethod
    def check(cls, spec: NodeSpec, known: Mapping[str, Any], vehicle: Vehicle | None) -> Iterator[Problem]:
        if vehicle and not any(map(vehicle.has, ("scan", "cloud", "objects"))):
            cause = f"`{spec.kind}` needs a sensor of kind `scan`, `cloud` or `objects`, and `{vehicle.name}` has none"
            yield Problem(spec.place, cause, "Add one under `sensors:` in the vehicle file.")

    def prepare_to_track(self, sight: Sight, grid: Grid | None = None) -> None:
        self._clouds = CloudWatch(self.vehicle, self.start_job) if self.vehicle.has("cloud") else None
        self._lookout = Lookout(self.vehicle, sight, grid, self._clouds)

    def track(self, pose: Pose | None, grid: Grid | None = None) -> tuple[Obstacle, ...]:
        if self._clouds:
            self._clouds.update(self.observation, self.segmented)
            if self._clouds.findings is None:
                self.propose.stop("waiting for the 3D lidars' clouds")
        if obstacles := self._lookout.update(self.observation, pose, grid):
            self.show("obstacles", Mark("discs", np.array([(each.x, each.y, each.radius) for each in obstacles])))
        return obstacles


class FindObstacles(_Seeing):
    """Track what object lists name, and what scans show and the map does not, so that it has a velocity.

    3D lidars add what flat scans miss, and keep a ramp from being an obstacle. Always SUCCESS. Without a pose it
    sees nothing, and forgets what it had tracked.
    """

    pose: Pose | None = reads("pose", "Where the vehicle is.", fresh=0.0)
    map: Grid | None = param(None, "Its walls are not obstacles. Without a map every hit is one.")
    obstacles: tuple[Obstacle, ...] = writes("obstacles", "Discs with their velocities, in the frame of `pose`.")
    wall_margin: float = param(
        Sight.wall_margin, "Hits this near a wall of the map belong to it, m. More for a rough map.", ge=0
    )
    gap: float = param(Sight.gap, "Hits that are further apart belong to different things, m.", gt=0)
    largest: float = param(Sight.largest, "Anything longer in a scan is covered by several discs, m.", gt=0)
    memory: float = param(Sight.memory, "Seconds that an obstacle is kept after it was last seen.", ge=0)
    settling: float = param(
        Sight.settling, "What keeps its place for this many seconds stands, and has no velocity. 0 for never.", ge=0
    )
    confirm_motion: bool = param(
        Sight.confirm_motion, "Only what enters or leaves space that a lidar saw free has a velocity, so no wall does."
    )

    def prepare(self) -> None:
        sight = Sight(self.wall_margin, self.gap, self.largest, self.memory, self.settling, self.confirm_motion)
        self.prepare_to_track(sight, self.map)

    def update(self) -> Status:
        self.obstacles = self.track(self.pose, self.map)
        return SUCCESS


class Watchful(_Seeing):
    """A leaf that takes the tracked obstacles from a key, or else tracks them by itself."""

    obstacles: tuple[Obstacle, ...] | None = reads(
        "obstacles", "Tracked obstacles, as from `find_obstacles`. Without them it tracks by itself.", fresh=0.2
    )

    def prepare(self) -> None:
        self.prepare_to_track(Sight())

    def look(self, pose: Pose) -> tuple[Obstacle, ...]:
        obstacles = self.obstacles
        return self.track(pose) if obstacles is None else obstacles
