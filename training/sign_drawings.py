"""What the sign network learns from, before a camera spoils it: signs, other signs, things like them, and backgrounds.

All is drawn here or by `autonomy.courses.sign_faces`. A drawing is RGBA in floats from 0 to 1, premultiplied.
"""

import math
from functools import cache

import cv2
import numpy as np
from numpy.random import Generator
from road_letters import lettered

from autonomy.core.arrays import Array
from autonomy.courses.sign_faces import BLACK, BLUE, GREY, RED, WHITE, YELLOW, draw_face, outline_of

SIZE = 56  # pixels of a finished drawing
_LARGE = 2 * SIZE
_X, _Y = np.meshgrid(*[(np.arange(_LARGE, dtype=np.float32) + 0.5) * 2 / _LARGE - 1] * 2)
_RADIUS = np.hypot(_X, _Y)
_FONTS = (cv2.FONT_HERSHEY_SIMPLEX, cv2.FONT_HERSHEY_DUPLEX)
_PAINTS = (RED, RED, BLUE, YELLOW, WHITE, WHITE, BLACK, GREY, (230, 110, 30), (120, 50, 25), (225, 170, 140))


@cache
def _face(name: str, value: int | None = None) -> Array:
    return np.asarray(draw_face(name, _LARGE, value))


@cache
def _gauge(name: str) -> tuple[Array, float]:
    """For each pixel, its share of the way from the face's centre to its outline; and that centre's y."""
    corners = outline_of(name) * (1, -1)
    centre = corners.mean(axis=0)
    middles = (corners + np.roll(corners, 1, axis=0)) / 2 - centre
    shares = [(_X * x + (_Y - centre[1]) * y) / (x * x + y * y) for x, y in middles]
    return np.max(shares, axis=0).astype(np.float32), float(centre[1])


def _finished(face: Array) -> Array:
    values = face.astype(np.float32) / 255
    values[..., :3] *= values[..., 3:]
    return cv2.resize(values, (SIZE, SIZE), interpolation=cv2.INTER_AREA)


def _varied(face: Array, shape: str, random: Generator) -> Array:
    """As another maker would have it: with a wider or thinner border and rim, and a bolder, lighter or bent symbol."""
    gauge, centre = _gauge(shape)
    face = face.copy()
    if change := (None, None, cv2.erode, cv2.dilate)[random.integers(4)]:
        face[gauge < 0.8, :3] = change(face, np.ones((random.integers(2, 4),) * 2, np.uint8))[gauge < 0.8, :3]
    inner = random.uniform(0.6, 0.8 if shape == "yield" else 0.75)
    share = np.interp(gauge, (0, inner, random.uniform(0.85, 1.0), 1, 9), (0, 0.67, 0.96, 1, 9)) / (gauge + 1e-6)
    bend = cv2.resize(random.normal(0, 0.035, (4, 4, 2)), (_LARGE, _LARGE), interpolation=cv2.INTER_CUBIC)
    bend *= np.clip(1.6 - 1.8 * gauge, 0, 1)[..., None]
    places = (np.dstack((_X * share, (_Y - centre) * share + centre)) + bend + 1) * _LARGE / 2 - 0.5
    face[..., :3] = cv2.remap(face, places.astype(np.float32), None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)[
        ..., :3
    ]
    if shape == "priority" and random.random() < 0.6:  # the thin black lines fade
        face[(gauge < 0.8) & (face[..., 0] < 200), :3] = YELLOW
    return _finished(face)


def _blank(name: str, within: float, colour: tuple[int, ...]) -> Array:
    face = _face(name).copy()
    face[_gauge(name)[0] < within, :3] = colour
    return face


def _typed(words: str, random: Generator) -> Array:
    mask = np.zeros((90, 70 * len(words) + 20), np.uint8)
    for number, letter in enumerate(words):
        cv2.putText(mask, letter, (10 + 46 * number, 70), _FONTS[random.integers(2)], 2, 255, 2, cv2.LINE_AA)
    return cv2.dilate(mask, np.ones((random.integers(2, 6),) * 2, np.uint8))


def _write(face: Array, words: str, width: float, height: float, colour: tuple[int, ...], random: Generator) -> Array:
    on_roads = (words.isdecimal() or words == "STOP") and random.random() < 0.75
    mask = (lettered if on_roads else _typed)(words, random)
    x, y, w, h = cv2.boundingRect(mask)
    columns, rows = round(width * _LARGE / 2), round(height * _LARGE / 2)
    ink = cv2.resize(mask[y : y + h, x : x + w], (columns, rows), interpolation=cv2.INTER_AREA)[..., None] / 255
    part = face[(_LARGE - rows) // 2 :, (_LARGE - columns) // 2 :][:rows, :columns, :3]
    part[:] = part * (1 - ink) + ink * colour
    return face


def sign(name: str, value: int | None, random: Generator) -> Array:
    face = _face(name, value)
    if name == "speed_limit" and random.random() < 0.7:
        width = random.uniform(0.9, 1.1) if len(str(value)) == 2 else random.uniform(1.15, 1.28)
        face = _write(_blank(name, 0.71, WHITE), str(value), width, random.uniform(0.62, 0.85), BLACK, random)
    elif name == "stop" and random.random() < 0.6:
        face = _write(
            _blank(name, 0.9, RED), "STOP", random.uniform(1.4, 1.65), random.uniform(0.6, 0.8), WHITE, random
        )
    if random.random() < 0.15:  # scrawled on
        face = face.copy()
        for _ in range(random.integers(1, 4)):
            points = _pixels(random.normal(0, 0.17, (5, 2)) + random.uniform(-0.25, 0.25, 2))
            cv2.polylines(face, [points], False, (*_colour(random, 0.6), 255), int(random.integers(1, 4)), cv2.LINE_AA)
    return _varied(face, name, random)


def _pixels(points: object) -> Array:
    return np.rint((np.asarray(points) + 1) * _LARGE / 2).astype(np.int32)


def _arrow(face: Array, degrees: float, colour: tuple[int, ...], random: Generator, reach: float = 0.72) -> None:
    """A straight one. At 0 degrees it points up."""
    half, barb, cos, sin = random.uniform(0.1, 0.15), random.uniform(0.3, 0.42), *_turned(degrees)
    side = np.array(((half, 1), (half, -0.35), (barb + 0.1, -0.1), (barb + 0.1, -0.4), (0, -1))) * (1, reach)
    outline = np.concatenate((side, side[::-1] * (-1, 1))) @ ((cos, sin), (-sin, cos))
    cv2.fillPoly(face, [_pixels(outline)], (*colour, 255), cv2.LINE_AA)


def _turned(degrees: float) -> tuple[float, float]:
    return math.cos(math.radians(degrees)), math.sin(math.radians(degrees))


def _scribble(face: Array, reach: float, colour: tuple[int, ...], random: Generator, lift: float = 0.0) -> None:
    for _ in range(random.integers(1, 4)):
        points = _pixels(random.uniform(-reach, reach, (random.integers(2, 5), 2)) + np.array((0, lift)))
        cv2.polylines(face, [points], False, (*colour, 255), int(random.integers(4, 14)), cv2.LINE_AA)


def other_sign(random: Generator) -> Array:
    """One of the many that have no name here, and must not get a neighbour's."""
    kind, shape = random.integers(12), "no_entry"
    if kind < 2:  # a warning
        face = _face("yield").copy()
        _scribble(face, 0.24, BLACK, random, -0.25)
        return _varied(face, "yield", random)[::-1].copy()
    if kind < 5:  # ahead only, keep left or right, ahead or turn, a roundabout, a cycle path
        face, which = _blank("turn_left", 0.93, BLUE), random.integers(7)
        if which < 4:
            _arrow(face, (0, 135, -135, 0)[which], WHITE, random)
        if which == 3:
            cv2.arrowedLine(face, *_pixels(((0, 0.35), (0.7, 0.1))).tolist(), (*WHITE, 255), 10, tipLength=0.4)
            face = np.roll(face, -6, axis=1) * (_RADIUS < 0.85)[..., None] + face * (_RADIUS >= 0.85)[..., None]
            face = face[:, :: random.choice((-1, 1))].copy()
        elif which == 4:
            face[(abs(_RADIUS - 0.55) < 0.11) & (np.sin(3 * np.arctan2(_X, _Y)) < 0.8), :3] = WHITE
        elif which > 4:
            _scribble(face, 0.55, WHITE, random)
    elif kind < 8:  # no vehicles, no lorries, no stopping, no turning
        which = random.integers(5)
        face = _blank("speed_limit", 0.72, BLUE if which == 4 else WHITE)
        if which == 1:
            for corners in (((-0.2, -0.3), (0.5, 0.15)), ((-0.52, -0.1), (-0.26, 0.15))):
                cv2.rectangle(face, *_pixels(corners).tolist(), (*(RED, BLACK)[random.random() < 0.8], 255), -1)
            for x in (-0.35, 0.3):
                cv2.circle(face, _pixels((x, 0.22)).tolist(), 6, (*BLACK, 255), -1)
        elif which in (2, 3):
            _scribble(face, 0.42, BLACK, random)
        for slope in ((), (), (), (1,), (1, -1)[: random.integers(1, 3)])[which]:
            face[(abs(_X - slope * _Y) < 0.13) & (_RADIUS < 0.9), :3] = RED
    elif kind == 8:  # the end of a limit
        face = _blank("no_overtaking_end", 0.92, WHITE)
        if random.random() < 0.6:
            _write(face, str(10 * random.integers(3, 10)), 1.1, 0.85, GREY, random)
        face[(abs(_X + _Y) < 0.22) & (np.cos(63 * (_X + _Y)) > 0) & (_RADIUS < 0.95), :3] = BLACK
    elif kind == 9:  # information
        face, shape = _blank("crossing", 0.93, BLUE), "crossing"
        _write(face, "PHUTi"[random.integers(5)], random.uniform(0.6, 1.2), 1.3, WHITE, random)
    else:
        return _finished(
            _face(("chevron_left", "chevron_right", "chevrons_left", "chevrons_right")[random.integers(4)])
        )
    return _varied(face, shape, random)


def _colour(random: Generator, painted: float) -> list[float]:
    if random.random() < painted:
        return np.clip(_PAINTS[random.integers(len(_PAINTS))] + random.normal(0, 18, 3), 0, 255).tolist()
    return np.clip(random.uniform(10, 245) + random.normal(0, random.choice((4, 15, 45)), 3), 0, 255).tolist()


def _shape(picture: Array, centre: Array, size: float, colour: list[float], random: Generator) -> None:
    kind, at = random.integers(6), centre.astype(int).tolist()
    if kind < 3:
        axes = int(size), int(size * min(random.uniform(0.2, 1.5), 1))
        thickness = -1 if kind else max(int(size * random.uniform(0.05, 0.4)), 1)
        cv2.ellipse(picture, at, axes, random.uniform(0, 180), 0, 360, colour, thickness, cv2.LINE_AA)
    elif kind == 3:
        cv2.fillPoly(picture, [(centre + random.uniform(-size, size, (4, 2))).astype(np.int32)], colour, cv2.LINE_AA)
    elif kind == 4:
        half = size * random.uniform(0.1, 1, 2)
        cv2.rectangle(picture, (centre - half).astype(int).tolist(), (centre + half).astype(int).tolist(), colour, -1)
    else:
        ends = (centre + random.uniform(-2 * size, 2 * size, (2, 2))).astype(int).tolist()
        cv2.line(picture, *ends, colour, max(int(size * random.uniform(0, 0.3)), 1), cv2.LINE_AA)


def lookalike(random: Generator) -> Array:
    """No sign, but a lamp, a cup, a badge or a wheel: shapes within shapes, often in the colours of signs."""
    face, size = np.zeros((_LARGE, _LARGE, 4), np.uint8), _LARGE / 2
    if random.random() < 0.3:
        face[_RADIUS < 1] = (*_colour(random, 0.8), 255)
    for _ in range(random.integers(1, 7)):
        _shape(
            face, random.normal(_LARGE / 2, (_LARGE / 2 - size) / 3 + 1, 2), size, [*_colour(random, 0.6), 255], random
        )
        size *= random.uniform(0.55, 1)
    if random.random() < 0.15:
        words = "".join(random.choice(list("ABEHKMNRWaeghkmnrw"), random.integers(1, 7)))
        _write(face, words, random.uniform(0.6, 1.7), random.uniform(0.25, 0.9), tuple(_colour(random, 0.7)), random)
    return cv2.GaussianBlur(_finished(face), (0, 0), random.choice((0.3, 0.3, 1, 2)))


def _built(picture: Array, random: Generator) -> None:
    """Add what people make, and shapes at random seldom do: tiles, railings, girders or print."""
    side, kind, colour = len(picture), random.integers(4), _colour(random, 0.3)
    if random.random() < 0.5:
        colour, picture[:] = random.permutation(((random.uniform(0, 90),) * 3, (random.uniform(170, 255),) * 3))
        colour = colour.tolist()
    if kind < 2:
        cos, sin = _turned(random.choice((0, 0, 45, random.uniform(0, 180))))
        x, y = np.mgrid[:side, :side] / random.uniform(6, 45)
        along, across = (x * cos + y * sin) % 1, (y * cos - x * sin) * random.choice((0, 1, 1, 0.5)) % 1
        picture[
            (along < 0.5) ^ (across < 0.5) if kind else np.minimum(along, across + 0.01) < random.uniform(0.05, 0.3)
        ] = colour
        return
    for _ in range(random.integers(10, 40)):
        start, end = random.integers(-20, side + 20, (2, 2)).tolist()
        if kind == 2:
            cv2.line(picture, start, end, colour, int(random.integers(1, 5)), cv2.LINE_AA)
        else:
            words = "".join(map(chr, random.integers(48, 123, 6)))
            cv2.putText(picture, words, start, _FONTS[0], random.uniform(0.3, 1.2), colour, 1, cv2.LINE_AA)


def background(side: int, random: Generator) -> Array:
    """Shapes of all sizes that hide each other, which has the statistics of photographs (Lee et al., 2001). RGB."""
    palette = [_colour(random, 0.15) for _ in range(random.integers(2, 9))]
    picture = np.full((side, side, 3), palette[0], np.uint8)
    for size in np.sort(np.minimum(3 / random.random(random.choice((8, 40, 150, 400))) ** 0.8, side / 3))[::-1]:
        colour = [each * random.uniform(0.9, 1.1) for each in palette[random.integers(len(palette))]]
        _shape(picture, random.uniform(0, side, 2), size, colour, random)
    if random.random() < 0.35:
        _built(picture, random)
    values = cv2.GaussianBlur(picture.astype(np.float32) / 255, (0, 0), random.choice((0.3, 0.6, 1.2, 3)))
    for cells in (6, 20, 60):
        grain = random.normal(1, random.uniform(0, 0.2), (cells, cells)).astype(np.float32)
        values *= cv2.resize(grain, (side, side), interpolation=cv2.INTER_CUBIC)[..., None]
    return values
