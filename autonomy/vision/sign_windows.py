"""Where in a picture a sign might be, and what the network is shown of each such place.

A box is a row of x and y of its middle, its width and its height, in pixels.
"""

import math
from collections.abc import Iterator

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.extras import opencv
from autonomy.vision.sign_net import FILL, SIDE

SMALLEST = 13  # pixels across a sign
_DARK = 12  # grey levels added to a pixel's brightness, so that the noise of black is no colour
# For each colour: the shares of the brightness at which it is cut into patches, and how many times larger a sign is
# than a patch, and than a hole in one. A hole finds the ring that touches its neighbour.
_RED, _BLUE, _YELLOW = ((0.45, 0.25, 0.1), 1.05, 1.4), ((0.6, 0.38, 0.2), 1.05, 0.0), ((0.5, 0.22), 1.65, 0.0)
_WHITE = ((0.82, 0.55), 1.1, 0.0)  # shares of the picture's brightest white
_NARROWEST, _WIDEST = 0.5, 1.5  # a patch's width over its height
_SOLID = 0.3  # the least share of its box that a patch's outline holds
_ALIKE = 0.2  # the share of their size by which two boxes must differ for both to be worth a look
_CROPS = (0.95, 0.75, 0.58)  # shares of a picture that a sign may take when the picture was cropped to it
_OBLONG = 1.7  # a picture whose sides differ more is no crop
_SHARPEST = 1.5  # pixels of the picture to one of a window, beyond which it is shrunk first


def cropped_boxes(width: int, height: int) -> Array:
    """Those of a picture that shows one sign and little else."""
    shares = _CROPS if max(width, height) < _OBLONG * min(width, height) else ()
    return np.array([((width - 1) / 2, (height - 1) / 2, *[height * share] * 2) for share in shares]).reshape(-1, 4)


def coloured_boxes(rgb: Array, most: int) -> Array:
    """Round patches of red, blue, yellow and white, the most vivid first."""
    boxes: dict[tuple[int, int, int], tuple[float, ...]] = {}
    for x, y, size in _patches(rgb):
        step = round(math.log(size) / _ALIKE)
        cell = _ALIKE * math.exp(step * _ALIKE)
        boxes.setdefault((step, round(x / cell), round(y / cell)), (x, y, size, size))
        if len(boxes) == most:
            break
    return np.array(list(boxes.values())).reshape(-1, 4)


def _patches(rgb: Array) -> Iterator[tuple[float, float, float]]:
    cv2 = opencv()
    red, green, blue = cv2.split(rgb)
    brightness = cv2.add(cv2.max(cv2.max(red, green), blue), _DARK)
    yellow = cv2.min(red, green)
    white = cv2.min(yellow, blue)
    excesses = (cv2.subtract(*pair) for pair in ((red, cv2.max(green, blue)), (blue, red), (yellow, blue)))
    maps = [cv2.divide(cv2.blur(each, (2, 2)), brightness, scale=255) for each in excesses]
    maps.append(cv2.convertScaleAbs(white, alpha=255 / max(int(white.max()), _DARK)))
    for rank in range(len(_RED[0])):
        for strength, (levels, of_patch, of_hole) in zip(maps, (_RED, _BLUE, _YELLOW, _WHITE), strict=True):
            if rank >= len(levels):
                continue
            _, mask = cv2.threshold(strength, 255 * levels[rank], 1, cv2.THRESH_BINARY)
            for outline in cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
                x, y, width, height = cv2.boundingRect(outline)
                if 2 * height < SMALLEST or not _NARROWEST <= width / height <= _WIDEST:
                    continue
                size = max(width, height) * (of_hole if cv2.contourArea(outline, True) > 0 else of_patch)
                if size >= SMALLEST and cv2.contourArea(cv2.convexHull(outline)) > _SOLID * width * height:
                    yield x + (width - 1) / 2, y + (height - 1) / 2, size


class Windows:
    """Cuts the square round each box out of a picture. Beyond its edge, the picture goes on as it ends."""

    def __init__(self, rgb: Array) -> None:
        self._levels = [rgb]

    def round(self, boxes: Array) -> Array:
        cv2, windows = opencv(), np.empty((len(boxes), SIDE, SIDE, 3), np.uint8)
        for window, (x, y, _, height) in zip(windows, boxes.tolist(), strict=True):
            step = height / FILL / SIDE
            level = max(math.ceil(math.log2(step / _SHARPEST)), 0)
            while len(self._levels) <= level:
                self._levels.append(cv2.pyrDown(self._levels[-1]))
            reach = step * (SIDE - 1) / 2
            matrix = np.array(((step, 0, x - reach), (0, step, y - reach))) / 2**level
            flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
            cv2.warpAffine(self._levels[level], matrix, (SIDE, SIDE), window, flags, cv2.BORDER_REPLICATE)
        return windows
