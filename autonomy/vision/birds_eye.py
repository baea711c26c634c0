"""The ground ahead as from straight above, and the painted lines on it, in the vehicle's frame.

Paint is what is narrow, and brighter by a ratio than the ground on both its sides. That holds in any light, and the
edge of a shadow is not paint.
"""

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.extras import opencv
from autonomy.core.lens import Lens

CELLS = 40  # across a lane; the sizes below are in these
_ASIDE = 70  # to each side
_WIDEST_LINE = 7
_SURROUNDINGS, _CROWDED = 15, 0.36  # where more than this share of a square is paint, it is a zebra or hatching
_DIRECTION_OVER, _STRAIGHT = 7, 0.6  # the square that gives a line's direction, and how well its edges must agree
_LEAST_STEP = 6.0  # grey levels above the ground
_ABOVE_NOISE = 5.0  # times the step that half of all cells have
_YELLOW = 0.62  # paint is yellow if its blue, against that of white in this light, is less than this
_SHARPEST = 400  # pixels across a picture, beyond which it is halved
_COARSEST = 7.0  # cells of ground to a pixel, beyond which it shows no line


class BirdsEye:
    """`optical` (4, 4) is the camera's frame in the vehicle's. It looks `reach` metres ahead of the camera."""

    def __init__(self, lens: Lens, optical: Array, lane_width: float, reach: float) -> None:
        self.lens, self._cell = lens, lane_width / CELLS
        self._corner = np.array((optical[0, 3], -_ASIDE * self._cell))
        rows, columns = np.mgrid[: round(reach / self._cell), : 2 * _ASIDE + 1]
        ground = np.dstack((np.dstack((rows, columns)) * self._cell + self._corner, np.zeros(rows.shape)))
        pixels = np.nan_to_num(lens.project((ground - optical[:3, 3]) @ optical[:3, :3]), nan=-1.0)
        self._halvings = max(int(np.ceil(np.log2(lens.width / _SHARPEST))), 0)
        self._map = (pixels / 2**self._halvings).astype(np.float32)
        sharp = np.linalg.norm(np.gradient(pixels, axis=0), axis=2) > 1 / _COARSEST
        self._seen = opencv().erode((lens.shows(pixels) & sharp).astype(np.uint8), np.ones((5, 5), np.uint8)) > 0

    @property
    def sees_ground(self) -> bool:
        return bool(self._seen.any())

    def shows(self, points: Array) -> Array:
        """Whether each of points (n, 2) is in view."""
        cells = np.rint((points - self._corner) / self._cell).astype(int)
        inside = ((cells >= 0) & (cells < self._seen.shape)).all(axis=1)
        inside[inside] = self._seen[tuple(cells[inside].T)]
        return inside

    def view(self, rgb: Array) -> Array:
        """Rows run ahead, and columns to the left."""
        cv2 = opencv()
        for _ in range(self._halvings):
            rgb = cv2.pyrDown(rgb)
        return cv2.remap(rgb, self._map, None, cv2.INTER_LINEAR, None, cv2.BORDER_REPLICATE)

    def paint(self, rgb: Array, contrast: float) -> Array:
        """Points along the middles of the lines, (n, 4): x, y, direction, and 1 for yellow.

        A line is at least `contrast` times as bright as the ground beside it.
        """
        if not self.sees_ground:
            return np.empty((0, 4))
        cv2 = opencv()
        colours = cv2.GaussianBlur(self.view(rgb).astype(np.float32), (3, 3), 0)
        bright = (colours[..., 0] + colours[..., 1]) / 2  # in which yellow is nearly as bright as white
        ground = cv2.morphologyEx(bright, cv2.MORPH_OPEN, np.ones((_WIDEST_LINE,) * 2, np.uint8))
        step = bright - ground
        least = max(_LEAST_STEP, _ABOVE_NOISE * float(np.median(step[self._seen][::7])))
        painted = step > np.maximum((contrast - 1) * ground, least)
        painted &= 2 * step > cv2.dilate(step, np.ones((3, 3), np.uint8))
        share = painted.astype(np.float32)
        rows, columns = np.nonzero(painted & self._seen & (cv2.blur(share, (_SURROUNDINGS,) * 2) < _CROWDED))
        down, across = cv2.Sobel(share, -1, 0, 1), cv2.Sobel(share, -1, 1, 0)
        products = (across * across, down * down, across * down)
        aa, dd, ad = (cv2.blur(each, (_DIRECTION_OVER,) * 2)[rows, columns] for each in products)
        # The ground is taken to be grey, which gives the colour of the light.
        near = cv2.blur(colours * (1 - share)[..., None], (_WIDEST_LINE,) * 2)[rows, columns] + 1
        tint = colours[rows, columns] / near
        yellow = tint[:, 2] < _YELLOW * tint[:, :2].mean(axis=1)
        places = np.column_stack((rows, columns)) * self._cell + self._corner
        points = np.column_stack((places, np.arctan2(-2 * ad, aa - dd) / 2, yellow))
        return points[(np.hypot(2 * ad, aa - dd) > _STRAIGHT * (aa + dd)) & (rows % 2 == 0)]
