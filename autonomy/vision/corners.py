"""Corners in a picture (Shi and Tomasi, 1994), and the patches by which they are known again.

A patch has its mean taken off and is scaled to one length, so the product of two is their normalised
cross-correlation, which a change of exposure leaves alone.
"""

import math
from dataclasses import dataclass

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.extras import opencv
from autonomy.core.image import Image
from autonomy.core.kernel import kernel
from autonomy.core.lens import Lens

SIDE, STRIDE = 9, 1.5  # a patch has this many samples each way, this many pixels apart
PATCH = SIDE * SIDE
MARGIN = 9  # pixels from the picture's edge that a patch needs
MOST_PIXELS = 500_000  # a larger picture is shrunk
LEAST_LIKENESS = 0.75  # correlation
_LENGTH = 250.0  # of a patch, so that its samples fit a byte
_BLUR = 1.0  # pixels
_FAINTEST = 2e-5  # the smaller eigenvalue, as OpenCV scales it; sensor noise stays below it
_APART = 7  # pixels between corners
_CELLS = 6  # each way; every cell gives its best corners first, or all would lie in the sunlit part
_DISTINCT = 0.7  # the best match's shortfall from 1, as a share of the second's
_STEPS, _SETTLED, _FURTHEST = 6, 0.03, 3.0  # of aligning a patch; pixels


@dataclass(frozen=True, eq=False)
class Picture:
    """An image made ready: grey, of a working size, and also `smooth`."""

    grey: Array
    smooth: Array
    lens: Lens

    @classmethod
    def of(cls, image: Image) -> "Picture":
        cv2, grey, lens = opencv(), image.grey, image.lens
        if (factor := math.ceil(math.sqrt(grey.size / MOST_PIXELS))) > 1:
            lens = lens.resized(round(lens.width / factor), round(lens.height / factor)) or lens
            grey = cv2.resize(grey, (lens.width, lens.height), interpolation=cv2.INTER_AREA)
        return cls(grey, cv2.GaussianBlur(grey, (5, 5), _BLUR), lens)

    def corners(self, count: int, taken: Array | None = None) -> Array:
        """Up to `count` pixels (n, 2), spread over the picture and clear of those `taken`."""
        cv2 = opencv()
        strength = cv2.cornerMinEigenVal(self.smooth, 3)
        clear = np.zeros(strength.shape, np.uint8)
        clear[MARGIN:-MARGIN, MARGIN:-MARGIN] = 1
        for x, y in [] if taken is None else np.rint(taken).astype(int).tolist():
            clear[max(y - _APART, 0) : y + _APART, max(x - _APART, 0) : x + _APART] = 0
        peaks = strength >= np.maximum(cv2.dilate(strength, np.ones((_APART, _APART), np.uint8)), _FAINTEST)
        rows, columns = np.divmod(np.flatnonzero(peaks & clear.view(bool)), self.lens.width)
        pixels, strengths = np.column_stack((columns, rows)).astype(float), strength[rows, columns]
        cells = (pixels * _CELLS // (self.lens.width, self.lens.height)).astype(int) @ (1, _CELLS)
        order = np.lexsort((-strengths, cells))
        ranks = np.arange(len(order)) - np.searchsorted(cells[order], cells[order])
        return pixels[order[np.argsort(ranks, kind="stable")[:count]]]

    def patches(self, pixels: Array) -> Array:
        """(n, PATCH) of int8."""
        return _patches(self.smooth, np.array(pixels, float, order="C"))

    def aligned(self, patches: Array, pixels: Array) -> tuple[Array, Array]:
        """Where near `pixels` each patch fits best, to a fraction of a pixel; and whether it is found there."""
        pixels = np.array(pixels, float, order="C")
        return pixels, _align(self.smooth, np.array(patches, order="C"), pixels) >= LEAST_LIKENESS


def match(patches: Array, expected: Array, reach: Array, others: Array, pixels: Array) -> tuple[Array, Array]:
    """Pairs of indices: `patches`, and the one of `others` at `pixels` that each is clearly most like.

    Each is looked for within `reach` (n, 2), across and down, of where it is `expected`.
    """
    arrays = patches, np.asarray(expected, float), np.asarray(reach, float), others, np.asarray(pixels, float)
    best = _match(*(np.array(each, order="C") for each in arrays))
    return np.flatnonzero(best >= 0), best[best >= 0]


@kernel
def _match(patches: Array, expected: Array, reach: Array, others: Array, pixels: Array) -> Array:
    best, claims, claimed = np.full(len(patches), -1), np.full(len(others), -1), np.zeros(len(others))
    for one in range(len(patches)):
        first, second, choice = -1.0, -1.0, -1
        for other in range(len(others)):
            across, down = pixels[other, 0] - expected[one, 0], pixels[other, 1] - expected[one, 1]
            if abs(across) <= reach[one, 0] and abs(down) <= reach[one, 1]:
                total = np.int32(0)
                for at in range(PATCH):
                    total = np.int32(total + np.int32(patches[one, at]) * np.int32(others[other, at]))
                likeness = total / _LENGTH**2
                if likeness > first:
                    first, second, choice = likeness, first, other
                elif likeness > second:
                    second = likeness
        if first >= LEAST_LIKENESS and 1 - first < _DISTINCT * (1 - second) and first > claimed[choice]:
            if claims[choice] >= 0:
                best[claims[choice]] = -1
            best[one], claims[choice], claimed[choice] = choice, one, first
    return best


@kernel
def _sample(smooth: Array, x: float, y: float, patch: Array) -> bool:
    """Fill `patch`, unless it is flat or does not lie within the picture."""
    half = STRIDE * (SIDE - 1) / 2
    if not (half <= x < smooth.shape[1] - half - 1 and half <= y < smooth.shape[0] - half - 1):
        return False
    total = squares = 0.0
    for at in range(PATCH):
        u, v = x - half + STRIDE * (at % SIDE), y - half + STRIDE * (at // SIDE)
        column, row = int(u), int(v)
        u, v = u - column, v - row
        upper = smooth[row, column] * (1 - u) + smooth[row, column + 1] * u
        patch[at] = upper * (1 - v) + (smooth[row + 1, column] * (1 - u) + smooth[row + 1, column + 1] * u) * v
        total, squares = total + patch[at], squares + patch[at] ** 2
    spread = squares - total * total / PATCH
    if spread < 1.0:
        return False
    gain = _LENGTH / math.sqrt(spread)
    for at in range(PATCH):
        patch[at] = (patch[at] - total / PATCH) * gain
    return True


@kernel
def _patches(smooth: Array, pixels: Array) -> Array:
    patches, patch = np.zeros((len(pixels), PATCH), np.int8), np.empty(PATCH)
    for one in range(len(pixels)):
        if _sample(smooth, pixels[one, 0], pixels[one, 1], patch):
            for at in range(PATCH):
                patches[one, at] = min(max(round(patch[at]), -127), 127)
    return patches


@kernel
def _align(smooth: Array, patches: Array, pixels: Array) -> Array:
    """Lucas and Kanade's steps, on `pixels` in place. Returns each patch's likeness where it ended."""
    likeness, patch = np.zeros(len(pixels)), np.empty(PATCH)
    for one in range(len(pixels)):
        x, y = pixels[one, 0], pixels[one, 1]
        for _ in range(_STEPS):
            if not _sample(smooth, x, y, patch):
                break
            xx = xy = yy = ex = ey = product = 0.0
            for at in range(PATCH):
                product += patch[at] * patches[one, at]
                if 0 < at % SIDE < SIDE - 1 and 0 < at // SIDE < SIDE - 1:
                    gx, gy = (patch[at + 1] - patch[at - 1]) / 2, (patch[at + SIDE] - patch[at - SIDE]) / 2
                    error = patches[one, at] - patch[at]
                    xx, xy, yy, ex, ey = xx + gx * gx, xy + gx * gy, yy + gy * gy, ex + gx * error, ey + gy * error
            gain = STRIDE / max(xx * yy - xy * xy, 1e-9)
            dx, dy = gain * (yy * ex - xy * ey), gain * (xx * ey - xy * ex)
            x, y, likeness[one] = x + dx, y + dy, product / _LENGTH**2
            if abs(dx) + abs(dy) < _SETTLED:
                break
        if math.hypot(x - pixels[one, 0], y - pixels[one, 1]) > _FURTHEST:
            likeness[one] = 0.0
        pixels[one, 0], pixels[one, 1] = x, y
    return likeness
