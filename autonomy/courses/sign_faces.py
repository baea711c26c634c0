"""The faces of the German traffic signs (StVO), drawn from shapes.

A face is drawn in a square from -1 to 1, with x to the right and y up. Each fills the square's width.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw, ImageFont

from autonomy.core.arrays import Array

RED, BLUE, YELLOW = (193, 18, 28), (0, 83, 159), (247, 190, 0)
WHITE, BLACK, GREY = (250, 250, 250), (20, 20, 22), (135, 138, 140)
Colour = tuple[int, int, int]

_CANVAS = 512  # pixels, at least; the face is shrunk from that
_DEFAULT_VALUE = 30


def _regular(corners: int, first_degrees: float, radius: float = 1.0) -> Array:
    angles = math.radians(first_degrees) + np.arange(corners) * math.tau / corners
    return radius * np.column_stack((np.cos(angles), np.sin(angles)))


_DISC, _DIAMOND, _SQUARE = _regular(96, 0), _regular(4, 0), _regular(4, 45, math.sqrt(2))
_OCTAGON = _regular(8, 22.5, 1 / math.cos(math.pi / 8))
_TRIANGLE_CENTRE = np.array((0.0, 1 / math.sqrt(12)))
_TRIANGLE = _regular(3, 30, 2 / math.sqrt(3)) + _TRIANGLE_CENTRE
_BOARD = _SQUARE * (1, 1 / 3)


class _Pen:
    def __init__(self, size: int) -> None:
        self.image, self._half = Image.new("RGB", (size, size), WHITE), size / 2
        self._draw = ImageDraw.Draw(self.image)

    def fill(self, points: ArrayLike, colour: Colour) -> None:
        self._draw.polygon(((np.asarray(points) * (1, -1) + 1) * self._half).ravel().tolist(), fill=colour)

    def box(self, x: float, y: float, half_width: float, half_height: float, colour: Colour) -> None:
        self.fill(_SQUARE * (half_width, half_height) + (x, y), colour)

    def stroke(self, points: ArrayLike, width: float, colour: Colour) -> None:
        """A line with round ends and joints."""
        points = np.asarray(points, float)
        self._draw.line(((points * (1, -1) + 1) * self._half).ravel().tolist(), colour, round(width * self._half))
        for point in points:
            self.fill(_DISC * width / 2 + point, colour)

    def text(self, words: str, y: float, width: float, height: float, colour: Colour) -> None:
        """Stretched to fill a box round (0, y)."""
        mask = Image.new("L", (200 * len(words) + 100, 300))
        ImageDraw.Draw(mask).text((50, 20), words, 255, ImageFont.load_default(200), stroke_width=4)
        columns, rows = round(width * self._half), round(height * self._half)
        corner = round(self._half - columns / 2), round((1 - y) * self._half - rows / 2)
        self.image.paste(colour, corner, mask.crop(mask.getbbox()).resize((columns, rows)))


def _stop(pen: _Pen, _: int) -> None:
    pen.fill(_OCTAGON * 0.93, RED)
    pen.text("STOP", 0.0, 1.6, 0.66, WHITE)


def _yield(pen: _Pen, _: int) -> None:
    for share, colour in ((0.95, RED), (0.62, WHITE)):
        pen.fill((_TRIANGLE - _TRIANGLE_CENTRE) * share + _TRIANGLE_CENTRE, colour)


def _priority(pen: _Pen, _: int) -> None:
    for share, colour in ((0.98, BLACK), (0.95, WHITE), (0.62, BLACK), (0.6, YELLOW)):
        pen.fill(_DIAMOND * share, colour)


def _ring(pen: _Pen, centre: tuple[float, float] = (0.0, 0.0), size: float = 1.0, colour: Colour = RED) -> None:
    pen.fill(_DISC * 0.97 * size + centre, colour)
    pen.fill(_DISC * 0.72 * size + centre, WHITE)


def _number(pen: _Pen, value: int, y: float, size: float, colour: Colour) -> None:
    pen.text(str(value), y, min(0.52 * len(str(value)), 1.2) * size, 0.74 * size, colour)


def _speed_limit(pen: _Pen, value: int) -> None:
    _ring(pen)
    _number(pen, value, 0.0, 1.0, BLACK)


def _strike(pen: _Pen, reach: Callable[[float], float]) -> None:
    """The five thin lines that end a rule. `reach` is half the length of the one that far from the middle."""
    for aside in np.linspace(-0.14, 0.14, 5).tolist():
        ends = [
            ((along - aside) / math.sqrt(2), (along + aside) / math.sqrt(2)) for along in (-reach(aside), reach(aside))
        ]
        pen.stroke(ends, 0.03, BLACK)


def _zone(pen: _Pen, value: int, ends: bool = False) -> None:
    pen.fill(_SQUARE * 0.97, BLACK)
    pen.fill(_SQUARE * 0.94, WHITE)
    _ring(pen, (0.0, 0.22), 0.66, GREY if ends else RED)
    _number(pen, value, 0.22, 0.66, GREY if ends else BLACK)
    pen.text("ZONE", -0.67, 1.2, 0.32, GREY if ends else BLACK)
    if ends:
        _strike(pen, lambda aside: 1.32 - abs(aside))


def _cars(pen: _Pen, left: Colour, right: Colour) -> None:
    """Two cars from behind."""
    for x, colour in ((-0.33, left), (0.33, right)):
        pen.fill(np.add(((-0.23, 0.03), (-0.16, 0.25), (0.16, 0.25), (0.23, 0.03)), (x, 0)), colour)
        pen.fill(np.add(((-0.17, 0.06), (-0.125, 0.2), (0.125, 0.2), (0.17, 0.06)), (x, 0)), WHITE)
        pen.box(x, -0.06, 0.28, 0.1, colour)
        for side in (-0.19, 0.19):
            pen.box(x + side, -0.2, 0.05, 0.06, colour)
            pen.fill(_DISC * 0.035 + (x + side, -0.04), WHITE)


def _no_overtaking(pen: _Pen, _: int) -> None:
    _ring(pen)
    _cars(pen, RED, BLACK)


def _no_overtaking_end(pen: _Pen, _: int) -> None:
    pen.fill(_DISC * 0.98, BLACK)
    pen.fill(_DISC * 0.94, WHITE)
    _cars(pen, GREY, GREY)
    _strike(pen, lambda aside: math.sqrt(0.95**2 - aside**2))


def _no_entry(pen: _Pen, _: int) -> None:
    pen.fill(_DISC * 0.97, RED)
    pen.box(0.0, 0.0, 0.78, 0.17, WHITE)


def _yield_to_oncoming(pen: _Pen, _: int) -> None:
    _ring(pen)
    arrow = np.array(((-0.07, -0.5), (0.07, -0.5), (0.07, 0.18), (0.22, 0.18), (0, 0.54), (-0.22, 0.18), (-0.07, 0.18)))
    pen.fill(np.add(arrow, (0.25, 0)), RED)
    pen.fill(-arrow - (0.25, 0), BLACK)


def _crossing(pen: _Pen, _: int) -> None:
    """A person who walks to the left over the stripes, in a white triangle on blue."""
    pen.fill(_SQUARE * 0.95, BLUE)
    pen.fill(((0, 0.82), (-0.85, -0.72), (0.85, -0.72)), WHITE)
    for x in np.linspace(-0.56, 0.56, 5).tolist():
        pen.fill(((x - 0.085, -0.66), (x + 0.085, -0.66), (0.8 * x + 0.065, -0.42), (0.8 * x - 0.065, -0.42)), BLACK)
    pen.fill(_DISC * 0.075 + (-0.04, 0.36), BLACK)
    pen.stroke(((-0.01, 0.19), (0.03, -0.08)), 0.16, BLACK)
    pen.stroke(((-0.25, -0.5), (-0.14, -0.26), (0.03, -0.08), (0.11, -0.31), (0.27, -0.48)), 0.085, BLACK)
    pen.stroke(((-0.25, -0.02), (-0.13, 0.07), (-0.01, 0.23), (0.16, 0.1), (0.19, -0.06)), 0.055, BLACK)


def _turn(pen: _Pen, side: int) -> None:
    """An arrow that comes from below and bends to the `side`: 1 is right."""
    pen.fill(_DISC * 0.96, BLUE)
    angles = np.linspace(math.pi, math.pi / 2, 16)
    outer, inner = (
        radius * np.column_stack((np.cos(angles), np.sin(angles))) + (0.02, -0.12) for radius in (0.5, 0.25)
    )
    head = ((0.24, 0.38), (0.12, 0.62), (0.34, 0.62), (0.72, 0.255), (0.34, -0.11), (0.12, -0.11), (0.24, 0.13))
    pen.fill(np.concatenate(([(-0.48, -0.66)], outer, head, inner[::-1], [(-0.23, -0.66)])) * (side, 1), WHITE)


def _chevrons(pen: _Pen, side: int, count: int) -> None:
    pen.fill(_SQUARE, RED)
    shape = np.array(((-0.75, 1), (-0.05, 1), (0.75, 0), (-0.05, -1), (-0.75, -1), (0.05, 0))) * (side, 1)
    for number in range(count):
        pen.fill(np.add(shape, (2 * number + 1 - count, 0)) / count, WHITE)


# By name: the outline, which is convex and counter-clockwise, and what is drawn inside it.
FACES: dict[str, tuple[Array, Callable[[_Pen, int], None]]] = {
    "stop": (_OCTAGON, _stop),  # 206
    "yield": (_TRIANGLE, _yield),  # 205
    "priority": (_DIAMOND, _priority),  # 306
    "speed_limit": (_DISC, _speed_limit),  # 274
    "speed_zone": (_SQUARE, _zone),  # 274.1
    "speed_zone_end": (_SQUARE, lambda pen, value: _zone(pen, value, ends=True)),  # 274.2
    "no_overtaking": (_DISC, _no_overtaking),  # 276
    "no_overtaking_end": (_DISC, _no_overtaking_end),  # 280
    "no_entry": (_DISC, _no_entry),  # 267
    "yield_to_oncoming": (_DISC, _yield_to_oncoming),  # 208
    "crossing": (_SQUARE, _crossing),  # 350-10
    "turn_left": (_DISC, lambda pen, _: _turn(pen, -1)),  # 209-10
    "turn_right": (_DISC, lambda pen, _: _turn(pen, 1)),  # 209-20
    "chevron_left": (_SQUARE, lambda pen, _: _chevrons(pen, -1, 1)),  # 625-10
    "chevrons_left": (_BOARD, lambda pen, _: _chevrons(pen, -1, 3)),  # 625-11
    "chevron_right": (_SQUARE, lambda pen, _: _chevrons(pen, 1, 1)),  # 625-20
    "chevrons_right": (_BOARD, lambda pen, _: _chevrons(pen, 1, 3)),  # 625-21
}


def outline_of(name: str) -> Array:
    return FACES[name][0]


def draw_face(name: str, size: int = 128, value: int | None = None) -> Image.Image:
    """A square RGBA image, `size` pixels wide, that is transparent outside the sign. `value` is a speed in km/h."""
    outline, draw = FACES[name]
    face, mask = _Pen(max(_CANVAS, 2 * size)), _Pen(max(_CANVAS, 2 * size))
    draw(face, value or _DEFAULT_VALUE)
    mask.fill(_SQUARE, (0, 0, 0))
    mask.fill(outline, (255, 255, 255))
    face.image.putalpha(mask.image.getchannel(0))
    return face.image.resize((size, size), Image.Resampling.LANCZOS)
