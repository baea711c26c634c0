"""Draws a level world of a textured ground and upright boards, a ray a pixel.

The camera never tilts, so each pixel keeps its bearing and slope. Boards are sorted once a picture into bins of
bearing, and a pixel blends those of its bin from front to back. Textures are mipmapped (Williams, 1983), and the
ground, which is seen at a glancing angle, takes several samples along the ray.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.kernel import kernel

LEVELS = 12
BINS = 2048  # of bearing, all round
GROUND_TILE, WALL_TILE, GROUND_PICTURE = 0, 1, 2  # the first textures of an atlas
_BOARDS_A_BIN = 12  # the nearest; any behind them are not drawn
_MOST_SAMPLES = 3
_SKY, _BACK = 0xFFF0D2B4, 0x808080  # alpha, blue, green, red
_PAIR = 0x00FF00FF  # two channels are worked on at once


class Atlas:
    """Textures with their halvings, as premultiplied RGBA in one array. `table` has offset, columns and rows."""

    def __init__(self, pictures: Sequence[Array]) -> None:
        from PIL import Image as Picture

        self.table, parts, offset = np.zeros((len(pictures), LEVELS, 3), np.int64), [], 0
        for number, pixels in enumerate(pictures):
            picture = Picture.fromarray(pixels).convert("RGBA").convert("RGBa")
            for level in range(LEVELS):
                self.table[number, level] = offset, *picture.size
                parts.append(np.frombuffer(picture.tobytes(), "<u4"))
                offset += len(parts[-1])
                picture = picture.resize([(size + 1) // 2 for size in picture.size], Picture.Resampling.BOX)  # type: ignore[arg-type]
        self.texels = np.concatenate(parts)


def sight_lines(directions: Array) -> Array:
    """For directions (rows, columns, 3) in the vehicle's frame: cosine, sine, slope, bin and angular size of each."""
    unit = directions / np.linalg.norm(directions, axis=-1, keepdims=True)
    size = np.linalg.norm(np.gradient(unit, axis=1), axis=-1)
    bearing, level = np.arctan2(unit[..., 1], unit[..., 0]), np.maximum(np.hypot(unit[..., 0], unit[..., 1]), 1e-6)
    lines = np.cos(bearing), np.sin(bearing), unit[..., 2] / level, bearing % math.tau / math.tau * BINS % BINS, size
    return np.nan_to_num(np.stack(lines, axis=-1)).reshape(-1, 5)


def render(
    lines: Array, eye: Pose, height: float, atlas: Atlas, ground: Array, boards: Array, walls: Array, wall_height: float
) -> Array:
    """RGBA bytes (n, 4) for `lines`, from `height` above `eye`, which has the vehicle's heading.

    `ground` is the tiles' side, then the x, y, yaw, width and height of the ground's picture. `boards` are rows of x,
    y, yaw, width, bottom, top and texture. `walls` is the distance to the map's walls at the start of each bin.
    """
    seen = np.column_stack((eye.to_local(boards[:, :2]), boards[:, 2] - eye.yaw, boards[:, 3:]))
    place, on_picture = np.array((*eye, height, wall_height), float), eye.relative_to(Pose(*ground[1:4]))
    picture = np.array((*on_picture, *ground[4:], ground[0]), float)
    colours = _render(lines, place, picture, *_sorted_by_bin(seen), walls, atlas.texels, atlas.table)
    return colours.view(np.uint8).reshape(-1, 4)


@kernel
def _sorted_by_bin(boards: Array) -> tuple[Array, Array, Array]:
    """The boards with the cosine and sine of their yaw in its place; and of each bin its boards, and their count."""
    bins, counts = np.zeros((BINS, _BOARDS_A_BIN), np.int32), np.zeros(BINS, np.int32)
    depths, planes = np.zeros((BINS, _BOARDS_A_BIN)), np.empty((len(boards), 8))
    step = 2 * math.pi / BINS
    cosines, sines = np.cos((np.arange(BINS) + 0.5) * step), np.sin((np.arange(BINS) + 0.5) * step)
    for board in range(len(boards)):
        x, y, yaw, width = boards[board, :4]
        cos, sin = math.cos(yaw), math.sin(yaw)
        planes[board, 0], planes[board, 1] = x * cos + y * sin, y * cos - x * sin
        planes[board, 2], planes[board, 3], planes[board, 4:] = cos, sin, boards[board, 3:]
        one = math.atan2(y + cos * width / 2, x - sin * width / 2)
        span = (math.atan2(y - cos * width / 2, x + sin * width / 2) - one + math.pi) % (2 * math.pi) - math.pi
        for index in range(math.floor(min(one, one + span) / step), math.floor(max(one, one + span) / step) + 1):
            at = index % BINS
            depth = min(abs(planes[board, 0] / (cosines[at] * cos + sines[at] * sin)), math.hypot(x, y) + width)
            slot = counts[at]
            while slot and depths[at, slot - 1] > depth:
                if slot < _BOARDS_A_BIN:
                    depths[at, slot], bins[at, slot] = depths[at, slot - 1], bins[at, slot - 1]
                slot -= 1
            if slot < _BOARDS_A_BIN:
                depths[at, slot], bins[at, slot] = depth, board
            counts[at] = min(counts[at] + 1, _BOARDS_A_BIN)
    return planes, bins, counts


@kernel
def _render(
    lines: Array,
    place: Array,
    picture: Array,
    planes: Array,
    bins: Array,
    counts: Array,
    walls: Array,
    texels: Array,
    table: Array,
) -> Array:

    # Inner functions, since handing an array to another kernel counts references, which costs more than a sample.
    def halving(texture: int, share: float) -> tuple[int, int, int]:
        """The one that suits a pixel which covers `share` of the texture's width."""
        level, texels_a_pixel = 0, share * table[texture, 0, 1]
        while texels_a_pixel > 1.5 and level < LEVELS - 1:
            texels_a_pixel, level = texels_a_pixel / 2, level + 1
        return table[texture, level, 0], table[texture, level, 1], table[texture, level, 2]

    def texel_at(level: tuple[int, int, int], u: float, v: float) -> int:
        """Bilinear, with u and v from 0 to 1."""
        offset, columns, rows = level
        across, down = max(int((u * columns - 0.5) * 256), 0), max(int((v * rows - 0.5) * 256), 0)
        column, row = min(across >> 8, columns - 1), min(down >> 8, rows - 1)
        first, right = np.uint64(offset + row * columns + column), np.uint64(column + 1 < columns)
        below = first + np.uint64(columns * (row + 1 < rows))
        upper = _mixed(np.int64(texels[first]), np.int64(texels[first + right]), across & 255)
        return _mixed(upper, _mixed(np.int64(texels[below]), np.int64(texels[below + right]), across & 255), down & 255)

    x, y, yaw, height, wall_height = place
    px, py, picture_yaw, picture_width, picture_height, tile = picture
    cos, sin, pcos, psin = math.cos(yaw), math.sin(yaw), math.cos(picture_yaw), math.sin(picture_yaw)
    per_tile, per_width, per_height = 1 / tile, 1 / picture_width, 1 / picture_height
    colours = np.empty(len(lines), np.uint32)
    for pixel in range(len(lines)):
        ahead, left, slope, size = lines[pixel, 0], lines[pixel, 1], lines[pixel, 2], lines[pixel, 4]
        at = int(lines[pixel, 3])
        wall, beside = walls[at], walls[(at + 1) % BINS]
        if abs(beside - wall) < 0.05 * wall:  # one wall, and not the edge of one before another
            wall += (beside - wall) * (lines[pixel, 3] - at)
        floor = -height / slope if slope < 0 else math.inf
        on_wall = wall < floor and height + wall * slope < wall_height
        reach, colour = wall if on_wall else floor, 0
        for slot in range(counts[at]):
            board = bins[at, slot]
            facing = ahead * planes[board, 2] + left * planes[board, 3]
            distance = planes[board, 0] / facing
            width, bottom, top = planes[board, 4], planes[board, 5], planes[board, 6]
            v = (top - height - distance * slope) / (top - bottom)
            u = 0.5 + (distance * (left * planes[board, 2] - ahead * planes[board, 3]) - planes[board, 1]) / width
            if 0 < distance < reach and 0 <= u <= 1 and 0 <= v <= 1:
                texture = int(planes[board, 7])
                level = halving(texture, distance * size / (math.sqrt(abs(facing)) * width))
                texel = texel_at(level, u, v)
                if facing > 0:
                    texel = (texel & 0xFF000000) | _scaled(_BACK, texel >> 24)
                colour += _scaled(texel, 255 - (colour >> 24))
                if colour >> 24 >= 254:
                    break
        if colour >> 24 < 254:
            dx, dy = ahead * cos - left * sin, ahead * sin + left * cos
            behind = 0
            if on_wall:
                u, v = (x + y + wall * (dx + dy)) / tile, (height + wall * slope) / tile
                level = halving(WALL_TILE, wall * size / tile)
                behind = texel_at(level, u - math.floor(u), v - math.floor(v))
            elif floor < math.inf:
                across = math.sqrt(floor * floor + height * height)
                along = size * across * across / height
                samples = min(int(across / height + 0.5), _MOST_SAMPLES)
                spot = max(across * size, along / samples)
                tile_level = halving(GROUND_TILE, spot * per_tile)
                picture_level = halving(GROUND_PICTURE, spot * per_width)
                even = odd = 0
                for sample in range(samples):
                    distance, texel = floor + along * ((sample + 0.5) / samples - 0.5), 0
                    u = (px + distance * (ahead * pcos - left * psin)) * per_width
                    v = 1 - (py + distance * (ahead * psin + left * pcos)) * per_height
                    if 0 <= u <= 1 and 0 <= v <= 1:
                        texel = texel_at(picture_level, u, v)
                    if texel >> 24 < 254:
                        u, v = (x + distance * dx) * per_tile, (y + distance * dy) * per_tile
                        bare = texel_at(tile_level, u - math.floor(u), v - math.floor(v))
                        texel += _scaled(bare, 255 - (texel >> 24))
                    even, odd = even + (texel & _PAIR), odd + (texel >> 8 & _PAIR)
                share = 256 // samples
                behind = (even * share >> 8 & _PAIR) | (odd * share >> 8 & _PAIR) << 8
            else:
                behind = _SKY
            colour += _scaled(behind, 255 - (colour >> 24))
        colours[pixel] = colour
    return colours


@kernel
def _mixed(one: Any, other: Any, share: int) -> int:
    even = (one & _PAIR) * (256 - share) + (other & _PAIR) * share
    odd = (one >> 8 & _PAIR) * (256 - share) + (other >> 8 & _PAIR) * share
    return (even >> 8 & _PAIR) | (odd & _PAIR << 8)


@kernel
def _scaled(colour: int, share: int) -> int:
    """By `share` of 255."""
    return _mixed(0, colour, share + (share >> 7))
