"""A world while it runs: where its obstacles are, and what a ray meets."""

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.obstacle import Obstacle
from autonomy.core.raycast import RayCaster, shorten_by_discs
from autonomy.platforms.sim.world import Disc, World


class Scene:
    def __init__(self, world: World) -> None:
        self.world = world
        self._caster = RayCaster(world.walls) if world.walls else None
        self._placed: list[tuple[Disc, float, Obstacle]] = []  # each disc, with when and where it was last asked for
        for disc in world.obstacles:
            self.add(disc)

    def add(self, disc: Disc) -> None:
        self._placed.append((disc, disc.since, disc.placed(disc.since, self.world.path, len(self._placed))))

    def obstacles_at(self, time: float) -> list[Obstacle]:
        """Those that exist at `time`, on the map. An obstacle keeps its `id`."""
        present = []
        for number, (disc, asked, obstacle) in enumerate(self._placed):
            if disc.exists_at(time):
                if asked != time and disc.moves:
                    obstacle = disc.placed(time, self.world.path, number)
                    self._placed[number] = disc, time, obstacle
                present.append(obstacle)
        return present

    def ranges(self, time: float, pose: Pose, directions: Array, reach: float) -> Array:
        """Metres to the first wall or obstacle along each direction from `pose`; `reach` or more where it is free."""
        ranges = self._caster.cast(pose, directions, reach) if self._caster else np.full(len(directions), np.inf)
        if obstacles := self.obstacles_at(time):
            shorten_by_discs(ranges, pose, directions, np.array([(o.x, o.y, o.radius) for o in obstacles]))
        return ranges
