"""Windows as a camera would give them: a drawing on a background, askew, badly lit, blurred, small and noisy."""

import math
from random import Random
from typing import NamedTuple

import cv2
import numpy as np
import sign_drawings as drawings

from autonomy.core.arrays import Array
from autonomy.vision.sign_net import CLOSE_UP, FILL, NAMES, NOTHING, SIDE, SPEEDS, UNKNOWN

_CANVAS, _BACKGROUND = 48, 144  # pixels
_VARIANTS = 90  # of each sign
_SHARES = {NOTHING: 12.0, UNKNOWN: 3.0, "speed_limit": 1.8}  # of the examples, against 1 for any other name
_NUMBERS = 0.25  # of those of no sign, which are close-ups of a number
_COLOURLESS = ("speed_zone_end", "no_overtaking_end")


class Examples(NamedTuple):
    """`names` and `speeds` are indices, the latter -1 but in a close-up. `boxes` are as the network gives them."""

    windows: Array
    names: Array
    speeds: Array
    boxes: Array


class Studio:
    def __init__(self, seed: int) -> None:
        random, self._random = np.random.default_rng(seed), Random(seed)  # the latter is quicker for single numbers
        self._signs = {name: [] for name in NAMES}
        for name in NAMES[2:]:
            values = SPEEDS * 50 if name == "speed_limit" else SPEEDS[:9] * 6 if "zone" in name else [None] * _VARIANTS
            self._signs[name] = [(drawings.sign(name, value, random), value) for value in values]
        self._signs[UNKNOWN] = [(drawings.other_sign(random), None) for _ in range(700)]
        self._signs[NOTHING] = [(drawings.lookalike(random), None) for _ in range(3000)]
        self._backgrounds = [drawings.background(_BACKGROUND, random) for _ in range(600)]
        self._noise = random.normal(0, 1, (400, 400, 3)).astype(np.float32)
        self._noise = 0.5 * self._noise + 0.8 * self._noise[::-1, :, :1]
        self._shades = [
            cv2.resize(np.exp(random.normal(0, spread, (cells, cells, 1))).repeat(3, 2).astype("f4"), (_CANVAS,) * 2)
            for cells, spread in zip(random.integers(2, 6, 500), random.uniform(0, 0.55, 500) ** 2, strict=True)
        ]

    def examples(self, count: int) -> Examples:
        names = self._random.choices(NAMES, [_SHARES.get(name, 1.0) for name in NAMES], k=count)
        windows, speeds, boxes = zip(*map(self._example, names), strict=True)
        return Examples(
            np.array(windows), np.array([*map(NAMES.index, names)]), np.array(speeds), np.array(boxes, "f4")
        )

    def _example(self, name: str) -> tuple[Array, int, tuple[float, ...]]:
        random = self._random
        uniform, gauss, chance = random.uniform, random.gauss, random.random
        picture = self._patch(random.choice(self._backgrounds), _CANVAS) * math.exp(gauss(0, 0.4))
        if chance() < 0.15:  # a wall or the sky
            picture = 0.1 * picture + np.float32(uniform(0.1, 0.95))
        if chance() < 0.12:  # against the light
            picture = picture * picture * np.float32(uniform(3, 20))
        if name == NOTHING and chance() < _NUMBERS:
            drawing, value = random.choice(self._signs["speed_limit"])
            height = FILL / CLOSE_UP * math.exp(gauss(0, 0.07))
            self._lay(
                picture, drawing, gauss(0, 0.07), gauss(0, 0.07), height * uniform(0.8, 1.08), height, gauss(0, 0.06)
            )
            return self._photographed(picture, False, 11), SPEEDS.index(value), (0, 0, 0, 0)
        drawing = random.choice(self._signs[name])[0]
        loose = 1.0 if chance() < 0.5 else 0.35  # a first look, or a second
        height = FILL * math.exp(loose * uniform(-0.38, 0.3))
        width = height * math.exp(min(gauss(0, 0.09), 0.15) - (uniform(0, 0.4) if chance() < 0.15 else 0))
        x, y, turn, grey = loose * uniform(-0.25, 0.25), loose * uniform(-0.25, 0.25), gauss(0, 0.08), chance() < 0.1
        if name == NOTHING:
            kind, turn = chance(), uniform(0, math.tau) if chance() < 0.6 else turn
            if kind < 0.45:
                drawing = None
            elif kind < 0.57:  # a part of a sign, or a sign that is for another window to find
                drawing = random.choice(self._signs[random.choice(NAMES[1:11])])[0]
                width = height = random.choice((uniform(0.15, 0.33), uniform(0.5, 1), uniform(1.7, 3)))
                away, bearing = uniform(0.75, 1.3) if width > 0.4 else uniform(0, 1), uniform(0, math.tau)
                x, y, turn = away * math.cos(bearing), away * math.sin(bearing), gauss(0, 0.08)
        elif chance() < 0.3:  # its neighbour on the pole
            neighbour = random.choice(self._signs[random.choice(NAMES[1:])])[0]
            self._lay(picture, neighbour, x, y + random.choice((-2.05, 2.05)) * height, width, height, turn)
        if drawing is not None:
            self._lay(picture, drawing, x, y, width, height, turn)
        for _ in range(random.choice((0, 0, 0, 0, 0, 0, 1, 1, 3))):  # stickers, leaves or glints
            size = uniform(0.1, 0.3)
            self._lay(picture, random.choice(self._signs[NOTHING])[0], gauss(0, 0.3), gauss(0, 0.3), size, size, 0)
        if chance() < 0.06:  # a pole in front
            left = random.choice((random.randint(0, 8), random.randint(33, 42)))
            picture[:, left : left + 7] = uniform(0, 0.8)
        if chance() < 0.1:  # cropped tightly, and made up again from the edge
            edge = random.randint(2, 6)
            picture = cv2.copyMakeBorder(picture[edge:-edge, edge:-edge], *[edge] * 4, cv2.BORDER_REPLICATE)
        window = self._photographed(picture, grey and name in (NOTHING, *_COLOURLESS), 17)
        return window, -1, (x, y, math.log(width / FILL), math.log(height / FILL))

    def _patch(self, picture: Array, side: int) -> Array:
        row, column = (self._random.randrange(len(picture) - side) for _ in range(2))
        return picture[row : row + side, column : column + side]

    def _lay(
        self, picture: Array, drawing: Array, x: float, y: float, width: float, height: float, turn: float
    ) -> None:
        """In half windows from the middle, and in shares of the window."""
        across, down = width * _CANVAS / drawings.SIZE, height * _CANVAS / drawings.SIZE
        slant, middle = turn + self._random.gauss(0, 0.06), (drawings.SIZE - 1) / 2
        rows = (
            (across * math.cos(slant), -down * math.sin(turn), x),
            (across * math.sin(slant), down * math.cos(turn), y),
        )
        matrix = np.array([(a, b, (at + 1) * _CANVAS / 2 - 0.5 - (a + b) * middle) for a, b, at in rows])
        laid = cv2.warpAffine(drawing, matrix, (_CANVAS, _CANVAS))
        picture *= 1 - cv2.cvtColor(cv2.extractChannel(laid, 3), cv2.COLOR_GRAY2RGB)
        picture += cv2.cvtColor(laid, cv2.COLOR_RGBA2RGB)

    def _photographed(self, picture: Array, grey: bool, coarsest: int) -> Array:
        random = self._random
        uniform, gauss, chance = random.uniform, random.gauss, random.random
        picture *= random.choice(self._shades)
        if chance() < 0.15:
            picture = cv2.blur(picture, (random.randint(1, 5), random.randint(1, 3)))
        side = min(round(coarsest * math.exp(uniform(0, 1.2))), _CANVAS)
        picture = cv2.resize(cv2.GaussianBlur(picture, (3, 3), 16 / side), (side, side))
        if chance() < 0.25:  # sharpened, as cameras do
            picture = cv2.addWeighted(picture, 1.7, cv2.blur(picture, (3, 3)), -0.7, 0)
        vivid, gain = 0.0 if grey else uniform(0.45, 1.25), 255 * math.exp(uniform(-2.4, 0.6) if chance() < 0.6 else 0)
        tint = 0.0 if grey else gauss(0, 0.13)
        cast = np.array((1 + tint, 1 if grey else gauss(1, 0.04), 1 - tint))[:, None]
        mixing = np.eye(3) * vivid + (1 - vivid) / 3 + (0 if grey else 0.04 * self._patch(self._noise, 3)[..., 0])
        haze = np.full((3, 1), uniform(0, 1.5) if chance() < 0.15 else uniform(0, 0.15))
        picture = cv2.transform(picture, np.hstack((mixing, haze)) * cast * gain / (1 + haze))
        picture += self._patch(self._noise, side) * (uniform(0, 1.2) + gain / (1 + haze[0, 0]) * uniform(0, 0.22) ** 2)
        return cv2.resize(cv2.convertScaleAbs(np.maximum(picture, 0)), (SIDE, SIDE))
