"""The simulated camera."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.box import Box
from autonomy.core.geometry import Pose
from autonomy.core.image import Image
from autonomy.core.kernel import kernel
from autonomy.core.lens import optical_frame
from autonomy.core.obstacle import Obstacle
from autonomy.core.sensors import COMPRESSED_IMAGE, Camera
from autonomy.platforms.sim import textures
from autonomy.platforms.sim.looks import GroundPicture, Looks
from autonomy.platforms.sim.rendering import BINS, Atlas, render, sight_lines
from autonomy.platforms.sim.scene import Scene
from autonomy.platforms.sim.state import State

SIGHT = 150.0  # m, beyond which walls and boards are not drawn
TALLEST_OBSTACLE, SLENDERNESS = 1.7, 6.0  # an obstacle is drawn this many radii high, up to that many metres
_OBSTACLE_TEXTURE = 3
_OBSTACLE_COLOUR = (70, 60, 80)
_NO_PICTURE = GroundPicture(np.zeros((1, 1, 4), np.uint8), 1.0)
_BEARINGS = frozen([(math.cos(each), math.sin(each)) for each in np.arange(BINS) * math.tau / BINS])


class CameraModel:
    """A global shutter at a fixed exposure, with no blur."""

    def __init__(self, sensor: Camera, random: np.random.Generator) -> None:
        self._sensor, self._random, lens = sensor, random, sensor.lens
        pixels = np.stack(np.meshgrid(np.arange(lens.width), np.arange(lens.height)), axis=-1)
        self._lines = sight_lines(lens.rays(pixels) @ optical_frame(sensor.mounting)[:3, :3].T)
        self._shape = (lens.height, lens.width, 3) if sensor.colour else (lens.height, lens.width)
        # Each picture takes a stretch of this: drawing afresh would cost as much as all the rest.
        self._noise = np.rint(random.normal(0, sensor.noise, 2 * math.prod(self._shape))).astype(np.int16)

    def measure(self, stamp: float, state: State, scene: Scene) -> Image:
        sensor, looks = self._sensor, scene.world.looks
        eye = state.pose.compose(Pose(sensor.mounting.x, sensor.mounting.y))
        atlas, ground, boards = _prepared(looks)
        near = boards[np.hypot(boards[:, 0] - eye.x, boards[:, 1] - eye.y) < SIGHT + boards[:, 3] / 2]
        boards = np.vstack((near, *(row for each in scene.obstacles_at(stamp) for row in _sides(each, eye))))
        walls = scene.wall_ranges(eye, _BEARINGS, SIGHT)
        colours = render(self._lines, eye, sensor.mounting.z, atlas, ground, boards, walls, looks.wall_height)
        noise = self._noise[self._random.integers(len(self._noise) // 2) :]
        image = Image(stamp, _exposed(colours, looks.light, noise, sensor.colour).reshape(self._shape), sensor.lens)
        return image.as_jpeg() if sensor.type == COMPRESSED_IMAGE else image


@lru_cache(maxsize=1)
def _prepared(looks: Looks) -> tuple[Atlas, Array, Array]:
    """As `render` takes them."""
    ground = looks.ground or _NO_PICTURE
    fixed = [textures.asphalt(), textures.masonry(), ground.pixels, np.array([[_OBSTACLE_COLOUR]], np.uint8)]
    pictures = {id(board.pixels): board.pixels for board in looks.boards}
    numbers = {key: number for number, key in enumerate(pictures, len(fixed))}
    rows = [(*b.pose, b.width, b.bottom, b.bottom + b.height, numbers[id(b.pixels)]) for b in looks.boards]
    size = np.multiply(ground.pixels.shape[1::-1], ground.resolution)
    layout = np.array((textures.TILE_PIXELS * textures.TILE_RESOLUTION, *ground.origin, *size))
    return Atlas([*fixed, *pictures.values()]), layout, np.array(rows, float).reshape(-1, 7)


def _sides(obstacle: Obstacle, eye: Pose) -> Iterator[tuple[float, ...]]:
    """A box has four, and a disc one that faces the camera."""
    rest = 0.0, min(SLENDERNESS * obstacle.radius, TALLEST_OBSTACLE), _OBSTACLE_TEXTURE
    if isinstance(obstacle, Box):
        for quarter in range(4):
            depth, width = (obstacle.length, obstacle.width)[:: -1 if quarter % 2 else 1]
            yield *obstacle.pose.compose(Pose(yaw=quarter * math.pi / 2)).advance(depth / 2, 0.0), width, *rest
    else:
        yield obstacle.x, obstacle.y, math.atan2(eye.y - obstacle.y, eye.x - obstacle.x), 2 * obstacle.radius, *rest


@kernel
def _exposed(colours: Array, light: float, noise: Array, in_colour: bool) -> Array:
    values, gain = np.empty(len(colours) * (3 if in_colour else 1), np.uint8), int(light * 256)
    for pixel in range(len(colours)):
        if in_colour:
            for at in range(3 * pixel, 3 * pixel + 3):
                values[at] = min(max((colours[pixel, at - 3 * pixel] * gain >> 8) + noise[at], 0), 255)
        else:
            grey = 77 * colours[pixel, 0] + 150 * colours[pixel, 1] + 29 * colours[pixel, 2]
            values[pixel] = min(max((grey * gain >> 16) + noise[pixel], 0), 255)
    return values
