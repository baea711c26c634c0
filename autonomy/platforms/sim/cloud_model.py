"""The simulated 3D lidar: exact rays at the ground, kerbs, obstacles, walls and the vehicle's own body.

A whole turn is taken at one instant, and every surface returns every beam.
"""

import math
from functools import lru_cache

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.box import Box
from autonomy.core.cloud import Cloud
from autonomy.core.geometry import Pose
from autonomy.core.kernel import kernel
from autonomy.core.obstacle import Obstacle
from autonomy.core.pose3 import Pose3
from autonomy.core.sensors import CloudSensor
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.sim.scene import Scene
from autonomy.platforms.sim.state import State
from autonomy.platforms.sim.terrain import Terrain
from autonomy.platforms.sim.world import World

# Intensities, on a Velodyne's scale, where 100 is a white matt surface.
ASPHALT, PAVEMENT, KERBSTONE, THING = 10.0, 18.0, 35.0, 45.0
SPECKLE = 0.15  # the standard deviation of an intensity, as a share of it
STONE_WIDTH = 0.15  # m

# A solid is a row. It is upright, between two parallel planes. Its outline is a circle, or else lies within
# four lines, each a normal and an offset. The first is a kerb's face.
X, Y, RADIUS, FOOT, TOP, RISE_X, RISE_Y, SHAPE, SIDES = range(9)
ROUND, BLOCK, PAVED = range(3)
_COLUMNS = SIDES + 12
_BURIED = 0.3  # m by which what stands reaches into the ground, which may fall away under it


class CloudModel:
    def __init__(self, sensor: CloudSensor, random: np.random.Generator) -> None:
        self._sensor, self._random = sensor, random
        self._truly = Pose3(*np.add(sensor.mounting, sensor.mounting_error).tolist())
        self._directions = sensor.directions.reshape(-1, 3)
        self._reported = self._directions @ sensor.mounting.rotation.T
        self._body: Array | None = None

    def measure(self, stamp: float, state: State, scene: Scene) -> Cloud:
        sensor, terrain = self._sensor, scene.terrain
        frame = scene.stance(state.pose).matrix @ self._truly.matrix
        eye, directions = frame[:3, 3], self._directions @ frame[:3, :3].T
        ranges, shades = terrain.ranges(eye, directions), np.full(len(directions), ASPHALT)
        if scene.world.walls:
            _meet_walls(scene, eye, directions, ranges, shades, sensor.range_max)
        things = [_solid(each, *scene.span_of(each), terrain) for each in scene.obstacles_at(stamp)]
        solids = np.vstack((_pavements(scene.world, terrain), *things))
        _meet_solids(solids, frame, directions, sensor.rings, sensor.range_max, ranges, shades)
        if self._body is None:
            self._body = self._own_body(scene.vehicle)
        np.minimum(ranges, self._body, out=ranges)
        hits = np.flatnonzero((ranges > sensor.range_min) & (ranges < sensor.range_max))
        normals = self._random.standard_normal((2, len(hits)), np.float32)
        points = np.empty((len(hits), 4), np.float32)
        points[:, :3] = self._reported.take(hits, axis=0) * (ranges[hits] + sensor.noise * normals[0])[:, None]
        points[:, :3] += sensor.mounting[:3]
        points[:, 3] = np.rint(shades[hits] * (1 + SPECKLE * normals[1]))
        return Cloud(stamp, points, sensor.mounting)

    def _own_body(self, vehicle: Vehicle | None) -> Array:
        """The ranges to a box of the vehicle's size, which a lidar inside it does not see."""
        ranges, shades = np.full(len(self._directions), np.inf), np.zeros(len(self._directions))
        if vehicle and vehicle.height:
            body = _solid(Box.at(Pose(), (vehicle.length, vehicle.width)), 0.0, vehicle.height, Terrain((), None))
            directions = self._directions @ self._truly.rotation.T
            _meet_solids(body, self._truly.matrix, directions, self._sensor.rings, math.inf, ranges, shades)
        return ranges


def _meet_walls(scene: Scene, eye: Array, directions: Array, ranges: Array, shades: Array, reach: float) -> None:
    """A beam that passes over the first wall meets no other."""
    level = np.hypot(directions[:, 0], directions[:, 1])
    walls = scene.wall_ranges(Pose(*eye[:2].tolist()), frozen(directions[:, :2] / level[:, None]), reach) / level
    rays = np.flatnonzero(walls < ranges)
    hits = eye + directions[rays] * walls[rays, None]
    rays = rays[hits[:, 2] - scene.terrain.heights(hits[:, :2]) < scene.world.looks.wall_height]
    ranges[rays], shades[rays] = walls[rays], THING


def _solid(obstacle: Obstacle, bottom: float, top: float, terrain: Terrain) -> Array:
    if isinstance(obstacle, Box):
        solid = _prisms(obstacle.corners[None], top, BLOCK, terrain)
    else:
        foot, solid = float(terrain.heights(np.array((obstacle.x, obstacle.y)))), np.zeros((1, _COLUMNS))
        solid[0, : TOP + 1], solid[0, SHAPE] = (obstacle.x, obstacle.y, obstacle.radius, foot, foot + top), ROUND
    solid[0, FOOT] += bottom or -_BURIED
    return solid


@lru_cache(maxsize=4)
def _pavements(world: World, terrain: Terrain) -> Array:
    solids = [np.empty((0, _COLUMNS))]
    for kerb in world.kerbs:
        assert world.path is not None
        face, back = kerb.edges(world.path)
        solids.append(_prisms(np.stack((face[:-1], face[1:], back[1:], back[:-1]), 1), kerb.height, PAVED, terrain))
    return np.concatenate(solids)


def _prisms(corners: Array, height: float, shape: int, terrain: Terrain) -> Array:
    """Over convex outlines (n, 4, 2), with tops that follow the ground."""
    centres, solids = corners.mean(axis=1), np.zeros((len(corners), _COLUMNS))
    spokes, edges = corners - centres[:, None], np.roll(corners, -1, axis=1) - corners
    normals = edges[..., ::-1] * (1, -1) / np.maximum(np.linalg.norm(edges, axis=2, keepdims=True), 1e-9)
    normals *= np.sign((normals * spokes).sum(axis=2, keepdims=True))
    feet = terrain.heights(corners)
    solids[:, X : Y + 1], solids[:, RADIUS] = centres, np.linalg.norm(spokes, axis=2).max(axis=1)
    solids[:, FOOT], solids[:, TOP], solids[:, SHAPE] = feet.mean(axis=1), feet.mean(axis=1) + height, shape
    if not terrain.is_flat:
        solids[:, RISE_X : RISE_Y + 1] = (np.linalg.pinv(spokes) @ feet[..., None])[..., 0]
    solids[:, SIDES:] = np.dstack((normals, (normals * spokes).sum(axis=2))).reshape(-1, 12)
    return solids


@kernel
def _meet_solids(
    solids: Array, frame: Array, directions: Array, rings: int, reach: float, ranges: Array, shades: Array
) -> None:
    """Shorten `ranges` in place. Only the beams whose bearing passes the sphere round a solid are tried on it."""
    beams = len(directions) // rings
    for solid in solids:
        x, y, z = frame[0, 3] - solid[X], frame[1, 3] - solid[Y], frame[2, 3] - solid[TOP]
        half = (solid[TOP] - solid[FOOT]) / 2
        size = math.hypot(solid[RADIUS], half + solid[RADIUS] / 2)
        ahead = -(x * frame[0, 0] + y * frame[1, 0] + (z + half) * frame[2, 0])
        left = -(x * frame[0, 1] + y * frame[1, 1] + (z + half) * frame[2, 1])
        away = math.hypot(ahead, left)
        if away - size > reach:
            continue
        middle = math.atan2(left, ahead) / math.tau * beams
        spread = math.asin(size / away) / math.tau * beams if away > size else beams / 2
        for beam in range(math.ceil(middle - spread), math.floor(middle + spread) + 1):
            for ray in range(beam % beams * rings, (beam % beams + 1) * rings):
                dx, dy, dz = directions[ray, 0], directions[ray, 1], directions[ray, 2]
                above, rate = z - solid[RISE_X] * x - solid[RISE_Y] * y, dz - solid[RISE_X] * dx - solid[RISE_Y] * dy
                enter, leave = _clipped(0.0, ranges[ray], above, rate)
                enter, leave = _clipped(enter, leave, -2 * half - above, -rate)
                if solid[SHAPE] == ROUND:
                    flat, toward = dx * dx + dy * dy, -(x * dx + y * dy)
                    square = toward * toward - flat * (x * x + y * y - solid[RADIUS] ** 2)
                    if square <= 0:
                        continue
                    enter = max(enter, (toward - math.sqrt(square)) / flat)
                    leave = min(leave, (toward + math.sqrt(square)) / flat)
                elif enter < leave:
                    for side in range(SIDES, _COLUMNS, 3):
                        nx, ny = solid[side], solid[side + 1]
                        enter, leave = _clipped(enter, leave, nx * x + ny * y - solid[side + 2], nx * dx + ny * dy)
                if 0 < enter < leave:
                    behind = solid[SIDES + 2] - solid[SIDES] * (x + enter * dx) - solid[SIDES + 1] * (y + enter * dy)
                    ranges[ray] = enter
                    shades[ray] = THING if solid[SHAPE] != PAVED else KERBSTONE if behind < STONE_WIDTH else PAVEMENT


@kernel
def _clipped(enter: float, leave: float, outside: float, rate: float) -> tuple[float, float]:
    """The part of a stretch of a ray that lies within a plane. The ray starts `outside`, which grows at `rate`."""
    if rate == 0:
        return enter, leave if outside < 0 else -1.0
    return (max(enter, -outside / rate), leave) if rate < 0 else (enter, min(leave, -outside / rate))
