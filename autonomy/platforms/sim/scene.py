"""A world while it runs: where its obstacles are, and what a ray meets."""

from collections.abc import Callable, Sequence
from itertools import count

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.box import Box
from autonomy.core.geometry import Pose
from autonomy.core.obstacle import Obstacle
from autonomy.core.pose3 import Pose3
from autonomy.core.raycast import RayCaster, shorten_by_discs
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.sim.terrain import Terrain
from autonomy.platforms.sim.world import USUAL_HEIGHT, Placement, World


class Scene:
    """`vehicle` is the one whose sensors look at it."""

    def __init__(self, world: World, vehicle: Vehicle | None = None) -> None:
        self.world, self.vehicle, self.terrain = world, vehicle, Terrain(world.ramps, world.path)
        self._caster = RayCaster(world.walls) if world.walls else None
        self._ids = count()
        self._placed: dict[int, tuple[Placement, float, Obstacle]] = {}  # with when and where it was last asked for
        self._vehicles: dict[int, Callable[[float, int], Box]] = {}
        for placement in world.obstacles:
            self.add(placement)

    def add(self, placement: Placement) -> None:
        number = next(self._ids)
        self._placed[number] = placement, placement.since, placement.placed(placement.since, self.world.path, number)

    def add_vehicle(self, footprint: Callable[[float, int], Box]) -> None:
        """`footprint` is given a time and an id."""
        self._vehicles[next(self._ids)] = footprint

    def obstacles_at(self, time: float) -> list[Obstacle]:
        """Those that exist at `time`, on the map. An obstacle keeps its `id`."""
        present = []
        for number, (placement, asked, obstacle) in self._placed.items():
            if placement.exists_at(time):
                if asked != time and placement.moves:
                    obstacle = placement.placed(time, self.world.path, number)
                    self._placed[number] = placement, time, obstacle
                present.append(obstacle)
        return present + [footprint(time, number) for number, footprint in self._vehicles.items()]

    def discs_at(self, time: float) -> list[Obstacle]:
        """The same, with each box as a row of discs."""
        return [
            disc for each in self.obstacles_at(time) for disc in (each.discs() if isinstance(each, Box) else [each])
        ]

    def span_of(self, obstacle: Obstacle) -> tuple[float, float]:
        """The heights of its underside and its top."""
        placed = self._placed.get(-1 if obstacle.id is None else obstacle.id)
        return (placed[0].bottom, placed[0].height) if placed else (0.0, USUAL_HEIGHT)

    def stance(self, pose: Pose) -> Pose3:
        """The vehicle's frame in space."""
        return self.terrain.stance(pose, self.vehicle) if self.vehicle else Pose3.level(pose)

    def ranges_at_height(self, time: float, pose: Pose, eye: Pose3, directions: Array, reach: float) -> Array:
        """As `ranges`, from `eye` on a vehicle at `pose`: rays pass over or under obstacles, and meet ramps."""
        place = pose.compose(eye.planar)
        ranges, spans = (
            self.wall_ranges(place, directions, reach),
            ((o, *self.span_of(o)) for o in self.obstacles_at(time)),
        )
        shorten_by_obstacles(ranges, place, directions, [each for each, low, high in spans if low <= eye.z <= high])
        if self.terrain.is_flat:
            return ranges
        stance = self.stance(pose)
        return np.minimum(ranges, self.terrain.ranges(stance.to_world(eye[:3]), directions @ stance.rotation[:, :2].T))

    def wall_ranges(self, pose: Pose, directions: Array, reach: float) -> Array:
        return self._caster.cast(pose, directions, reach) if self._caster else np.full(len(directions), np.inf)

    def ranges(self, time: float, pose: Pose, directions: Array, reach: float) -> Array:
        """Metres to the first wall or obstacle along each direction from `pose`; `reach` or more where it is free."""
        ranges = self.wall_ranges(pose, directions, reach)
        shorten_by_obstacles(ranges, pose, directions, self.obstacles_at(time))
        return ranges


def shorten_by_obstacles(ranges: Array, pose: Pose, directions: Array, obstacles: Sequence[Obstacle]) -> None:
    """Cut `ranges`, in place, where a ray from `pose` meets a disc or a box."""
    discs = []
    for obstacle in obstacles:
        if isinstance(obstacle, Box):
            np.minimum(ranges, obstacle.ranges_from(pose, directions), out=ranges)
        else:
            discs.append((obstacle.x, obstacle.y, obstacle.radius))
    if discs:
        shorten_by_discs(ranges, pose, directions, np.array(discs))
