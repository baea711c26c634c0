"""Pictures that the simulator draws for itself: asphalt, masonry, and the house fronts of a street."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.path import Path
from autonomy.platforms.sim.looks import Board

TILE_PIXELS, TILE_RESOLUTION = 512, 0.04  # of asphalt and masonry, which repeat; m
FACADE_RESOLUTION = 0.05  # m
_FACADE_WIDTHS, _FACADE_HEIGHTS = (6.0, 14.0), (4.0, 12.0)  # m
_STOREY = 3.0  # m
_BEYOND_ENDS = 30.0  # m for which a street goes on past an open path
_MOST_DESIGNS = 200  # a longer street uses its fronts again


@cache
def asphalt() -> Array:
    return _tile(np.random.default_rng(1), (95, 95, 98), 9, patches=150, patch_contrast=16)


@cache
def masonry() -> Array:
    return _tile(np.random.default_rng(2), (165, 150, 135), 10, patches=900, patch_contrast=40)


def street(path: Path, setback: float, seed: int) -> Iterator[Board]:
    """House fronts along both sides of `path`, none nearer than `setback` to any part of it."""
    random, designs = np.random.default_rng(seed), list[Array]()
    beyond = 0.0 if path.closed else _BEYOND_ENDS
    line = np.array([_along(path, s)[:2] for s in np.arange(-beyond, path.length + beyond, setback / 4)])
    for side in (1, -1):
        s = -beyond
        while s < path.length + beyond:
            if len(designs) < _MOST_DESIGNS:
                designs.append(facade(random, random.uniform(*_FACADE_WIDTHS), random.uniform(*_FACADE_HEIGHTS)))
            pixels = designs[-1 if len(designs) < _MOST_DESIGNS else random.integers(_MOST_DESIGNS)]
            height, width = (size * FACADE_RESOLUTION for size in pixels.shape[:2])
            place = Pose(0.0, side * setback * random.uniform(1.1, 1.8), -side * math.pi / 2 + random.normal(0, 0.15))
            pose = _along(path, s + width / 2).compose(place)
            x, y = pose.to_local(line).T
            if np.hypot(x, np.maximum(np.abs(y) - width / 2, 0)).min() >= setback:
                yield Board(pixels, pose, width, height)
            s += width * random.uniform(0.7, 1.3)


def facade(random: np.random.Generator, width: float, height: float) -> Array:
    """Plaster with rows of like windows, and posters near the ground."""
    rows, columns = round(height / FACADE_RESOLUTION), round(width / FACADE_RESOLUTION)
    picture = random.uniform(110, 220) + random.normal(0, 14, 3) + 6 * _clouds(random, rows, columns)[..., None]

    def paint(left: float, bottom: float, across: float, up: float, colour: Array | float) -> None:
        edges = (left, left + across, height - bottom - up, height - bottom)
        x0, x1, y0, y1 = (max(round(edge / FACADE_RESOLUTION), 0) for edge in edges)
        picture[y0:y1, x0:x1] = colour

    pitch, across, up = random.uniform(1.8, 3.0), random.uniform(0.8, 1.3), random.uniform(1.1, 1.7)
    for bottom in np.arange(1.0, height - up - 0.3, _STOREY):
        for left in np.arange(0.6, width - across - 0.3, pitch):
            paint(left - 0.1, bottom - 0.1, across + 0.2, up + 0.2, 230.0)
            paint(left, bottom, across, up, random.uniform(25, 80))
            paint(left, bottom + up * random.uniform(0.4, 1.0), across * random.uniform(0.3, 1), up / 8, 170.0)
    for _ in range(round(width)):
        left, bottom, across, up = random.uniform((0, 0, 0.2, 0.2), (width, 2.5, 1.0, 1.0))
        paint(left, bottom, across, up, random.uniform(0, 255, 3))
    return picture.clip(0, 255).astype(np.uint8)


def _along(path: Path, s: float) -> Pose:
    within = s if path.closed else min(max(s, 0.0), path.length)
    return path.pose_at(within).advance(s - within, 0.0)


def _tile(random: np.random.Generator, colour: tuple[int, ...], grain: int, patches: int, patch_contrast: int) -> Array:
    shade = grain * _clouds(random, TILE_PIXELS, TILE_PIXELS)
    for _ in range(patches):
        (row, column), (rows, columns) = random.integers(TILE_PIXELS, size=2), random.integers(3, 25, 2)
        shade[row : row + rows, column : column + columns] += random.normal(0, patch_contrast)
    return (shade[..., None] + colour).clip(0, 255).astype(np.uint8)


def _clouds(random: np.random.Generator, rows: int, columns: int) -> Array:
    """Noise with detail at every scale, of unit deviation, whose edges meet."""
    frequency = np.hypot(np.fft.fftfreq(rows)[:, None], np.fft.rfftfreq(columns)) + 0.01
    noise = np.fft.irfft2(np.fft.rfft2(random.standard_normal((rows, columns))) / frequency, (rows, columns))
    return (noise - noise.mean()) / noise.std()
