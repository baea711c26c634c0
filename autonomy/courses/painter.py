"""The ground of a course from straight above, as an image: for pictures, for textures and for a simulated camera."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageChops, ImageDraw

from autonomy.courses.course import RoadCourse

Colour = tuple[int, int, int]
_FINER = 3  # Pillow's polygons have hard edges, so they are drawn this much larger and then shrunk
_TILE = 256  # pixels drawn at a time; most of a large picture is bare ground
_SHADOW_SIZE, _SHADOW_EDGE = 0.5, 0.02  # m across a patch of shadow, and across its edge
_SHADOW_HUE = (1.1, 1.0, 0.85)  # a shadow is lit by the sky, so it loses more red than blue


@dataclass(frozen=True)
class Palette:
    """`roles` gives some of the paint another colour: `{"middle": (240, 200, 30)}` makes the middle line yellow."""

    ground: Colour = (74, 96, 70)
    asphalt: Colour = (38, 39, 42)
    paint: Colour = (245, 245, 245)
    roles: Mapping[str, Colour] = field(default_factory=dict)


YELLOW_MIDDLE = Palette(roles={"middle": (240, 200, 30)})


def paint_ground(
    course: RoadCourse, low: ArrayLike, high: ArrayLike, resolution: float, palette: Palette | None = None
) -> Image.Image:
    """The box from `low` to `high`, at `resolution` metres a pixel. Its top left corner is (low x, high y)."""
    palette, low, high = palette or Palette(), np.asarray(low, float), np.asarray(high, float)
    columns, rows = (math.ceil(each / resolution - 1e-6) for each in high - low)
    patches = [(outline, palette.asphalt) for outline in course.surface]
    patches += [(each.outline, palette.roles.get(each.role, palette.paint)) for each in course.paint]
    outlines = [np.floor((outline - (low[0], high[1])) * (1, -1) * (_FINER / resolution)) for outline, _ in patches]
    least, most = (np.array([extreme(each, axis=0) for each in outlines]) for extreme in (np.min, np.max))
    image, side = Image.new("RGB", (columns, rows), palette.ground), _TILE * _FINER
    for column, row in product(range(0, columns, _TILE), range(0, rows, _TILE)):
        corner = np.multiply((column, row), _FINER)
        if len(shown := np.flatnonzero(((most >= corner) & (least < corner + side)).all(axis=1))):
            tile = Image.new("RGB", (side, side), palette.ground)
            pen = ImageDraw.Draw(tile)
            for number in shown:
                pen.polygon((outlines[number] - corner).ravel().tolist(), fill=patches[number][1])
            image.paste(tile.reduce(_FINER), (column, row))
    return image


def shaded(ground: Image.Image, resolution: float, depth: float, seed: int) -> Image.Image:
    """With half of it in patches of shadow, which take the share `depth` of the light."""
    columns, rows = (math.ceil(each * resolution / _SHADOW_SIZE) + 1 for each in ground.size)
    clouds = Image.fromarray(np.random.default_rng(seed).normal(size=(rows, columns)).astype(np.float32))
    finer = round(_SHADOW_SIZE / _SHADOW_EDGE)
    dark = np.asarray(clouds.resize((columns * finer, rows * finer), Image.Resampling.BICUBIC)) > 0
    light = Image.fromarray((255 * (1 - depth * dark[..., None]) ** np.array(_SHADOW_HUE)).astype(np.uint8))
    return ImageChops.multiply(ground, light.resize(ground.size, Image.Resampling.BILINEAR))
