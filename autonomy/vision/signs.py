"""The traffic signs in a picture.

Patches of a sign's colour say where to look. The network looks there and corrects the box. It then looks at
each box from several places, and a sign is named only if those looks agree and it resembles its drawing.
"""

import math
from typing import NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.extras import opencv
from autonomy.core.image import Image
from autonomy.core.lens import Lens
from autonomy.core.signs import Sign
from autonomy.vision.sign_likeness import resembles
from autonomy.vision.sign_net import CLOSE_UP, FILL, NAMES, SPEEDS, UNKNOWN, SignNet
from autonomy.vision.sign_windows import SMALLEST, Windows, coloured_boxes, cropped_boxes

SURENESS = 0.8  # the least chance of a name that is given, against the other names
_WORTH_A_LOOK = (0.2, 0.6)  # the least chance that there is any sign, after the first look and after the second
_IS_A_SIGN, _IS_ANOTHER_SIGN = 0.7, 0.95  # and after the last ones; more for `unknown`, which no drawing vouches for
_GLANCES = np.array(((0, 0, 1), (0.04, 0.04, 0.92), (-0.04, -0.04, 0.92), (0.04, -0.04, 1.1), (-0.04, 0.04, 1.1)))
_SHARED, _SAME = 0.5, 0.85  # boxes that share this much are of one sign; and are one box
_COLOURLESS, _LEAST_COLOURLESS = ("speed_zone_end", "no_overtaking_end"), 18  # pixels
_ZONE_RING, _ZONE_RING_ABOVE = 0.66, 0.11  # the ring on a zone's sign: its size and its place, in the sign's heights
_LEGIBLE, _SURE_NUMBER = 16, 0.9  # the least pixels across a ring whose number is read, and that number's least chance
_LOOKS = 80  # places tried in a camera's picture, which bounds the time that it takes
_CUT_OFF = 0.08  # of a sign's size; one that the picture's edge cuts by more has no size to tell its distance by
_OBLIQUE = 0.6  # the least width over height of a sign that is taken to face the camera
_LARGEST_SIDE = 2048  # pixels; a larger picture is shrunk


class Found(NamedTuple):
    """`name` may be `unknown`, and `value` is a speed in km/h. The box has its middle at (x, y), in pixels."""

    name: str
    value: int | None
    confidence: float
    x: float
    y: float
    width: float
    height: float


def find_signs(net: SignNet, rgb: Array, sureness: float = SURENESS, looks: int = 600) -> list[Found]:
    """The largest first. `looks` bounds the work: it is the most places that are tried."""
    cv2, shrink = opencv(), max(max(rgb.shape[:2]) / _LARGEST_SIDE, 1.0)
    if min(rgb.shape[:2]) < SMALLEST * shrink:
        return []
    rgb = np.ascontiguousarray(rgb)
    if shrink > 1:
        rgb = cv2.resize(rgb, None, fx=1 / shrink, fy=1 / shrink, interpolation=cv2.INTER_AREA)
    windows = Windows(rgb)
    found: list[Found] = []
    boxes = _promising(net, windows, cropped_boxes(*rgb.shape[1::-1]), coloured_boxes(rgb, looks))
    for _ in range(looks // len(_GLANCES)):
        if not len(boxes):
            break
        box, boxes = boxes[0], boxes[1:]
        sign = _judged(net, windows, box, sureness)
        # A box that gave no name may only be badly placed, so its neighbours still get their turn.
        boxes = boxes[_shared(box, boxes, np.maximum) < (_SHARED if sign and sign.name != UNKNOWN else _SAME)]
        found += [sign] if sign else []
    return [each._replace(**{key: shrink * getattr(each, key) for key in Found._fields[3:]}) for each in _apart(found)]


def _promising(net: SignNet, windows: Windows, crops: Array, patches: Array) -> Array:
    """The boxes, as the network corrects them, that seem to hold a sign; the likeliest first."""
    boxes = np.concatenate((crops, patches))
    if len(boxes):
        first = net.judge(windows.round(boxes))
        boxes = np.concatenate((crops, _corrected(boxes, first.boxes)[1 - first.names[:, 0] >= _WORTH_A_LOOK[0]]))
    if not len(boxes := boxes[boxes[:, 3] >= SMALLEST]):
        return boxes
    doubts = net.judge(windows.round(boxes)).names[:, 0]
    return boxes[np.argsort(doubts, kind="stable")[: (1 - doubts >= _WORTH_A_LOOK[1]).sum()]]


def _corrected(boxes: Array, changes: Array) -> Array:
    changes, heights = np.clip(changes, -1, 1), boxes[:, 3:]
    return np.hstack((boxes[:, :2] + changes[:, :2] * heights / FILL / 2, heights * np.exp(changes[:, 2:])))


def _shared(box: Array, others: Array, which: np.ufunc) -> Array:
    """The area that each has in common with `box`, as a share of the smaller or the larger of the two."""
    low = np.maximum(box[:2] - box[2:] / 2, others[:, :2] - others[:, 2:] / 2)
    high = np.minimum(box[:2] + box[2:] / 2, others[:, :2] + others[:, 2:] / 2)
    return np.maximum(high - low, 0).prod(axis=1) / which(box[2:].prod(), others[:, 2:].prod(axis=1))


def _glance(net: SignNet, windows: Windows, box: Array) -> tuple[Array, Array, Array]:
    """The chances of the names and of the speeds, and the box, each as the mean of several looks."""
    boxes = np.hstack((box[:2] + _GLANCES[:, :2] * box[3], _GLANCES[:, 2:] * box[2:]))
    opinions = net.judge(windows.round(boxes))
    return opinions.names.mean(axis=0), opinions.speeds.mean(axis=0), _corrected(boxes, opinions.boxes).mean(axis=0)


def _judged(net: SignNet, windows: Windows, box: Array, sureness: float) -> Found | None:
    names, _, box = _glance(net, windows, box)
    if 1 - names[0] < _IS_A_SIGN:
        return None
    name, ring = NAMES[int(names.argmax())], box
    if name == "speed_limit":  # it may be only the ring of a zone's sign, whose white is no patch against a white wall
        around = np.array((box[0], box[1] + _ZONE_RING_ABOVE * box[3] / _ZONE_RING, *box[2:] / _ZONE_RING))
        wider, _, around = _glance(net, windows, around)
        if wider[NAMES.index("speed_zone")] >= sureness:
            name, names, box = "speed_zone", wider, around
    elif name == "speed_zone":
        ring = np.array((box[0], box[1] - _ZONE_RING_ABOVE * box[3], *box[2:] * _ZONE_RING))
    if name == UNKNOWN or names.max() < sureness * (1 - names[0]):
        plain = 1 - names[0] >= _IS_ANOTHER_SIGN and box[3] >= _LEGIBLE
        return Found(UNKNOWN, None, float(1 - names[0]), *box.tolist()) if plain else None
    if (name in _COLOURLESS and box[3] < _LEAST_COLOURLESS) or not resembles(name, windows, box):
        return None
    value = _number(net, windows, ring) if name in ("speed_limit", "speed_zone") else None
    return Found(name, value, float(names.max()), *box.tolist())


def _number(net: SignNet, windows: Windows, ring: Array) -> int | None:
    speeds = _glance(net, windows, ring * (1, 1, CLOSE_UP, CLOSE_UP))[1]
    return SPEEDS[int(speeds.argmax())] if ring[3] >= _LEGIBLE and speeds.max() >= _SURE_NUMBER else None


def _apart(found: list[Found]) -> list[Found]:
    """What lies within a named sign is a part of it."""
    kept: list[Found] = []
    for each in sorted(found, key=lambda each: (each.name == UNKNOWN, -each.height)):
        boxes = np.array([other[3:] for other in kept]).reshape(-1, 4)
        if not (_shared(np.array(each[3:]), boxes, np.minimum) > _SHARED).any():
            kept.append(each)
    return kept


def placed(found: Found, lens: Lens, optical: Array, size: float) -> Sign | None:
    """In the vehicle's frame, from how tall a sign of `size` metres looks. `optical` (4, 4) is the camera's frame.

    None for one that is cut off, or seen from the side.
    """
    reach = np.array((found.width, found.height)) * (0.5 - _CUT_OFF)
    if found.width < _OBLIQUE * found.height or not lens.shows((found.x, found.y) + reach * [[-1], [1]]).all():
        return None
    rays = lens.rays([(found.x, found.y + side * found.height / 2) for side in (-1, 0, 1)]) @ optical[:3, :3].T
    top, middle, bottom = rays / np.hypot(rays[:, :1], rays[:, 1:2])
    x, y = optical[:2, 3] + middle[:2] * size / abs(top[2] - bottom[2])
    return Sign(found.name, float(x), float(y), found.value) if math.isfinite(x + y) else None


def signs_in(net: SignNet, image: Image, optical: Array, size: float, sureness: float) -> list[Sign]:
    """Those of a camera's picture that can be placed, in the vehicle's frame."""
    signs = (placed(each, image.lens, optical, size) for each in find_signs(net, image.rgb, sureness, _LOOKS))
    return [sign for sign in signs if sign]
