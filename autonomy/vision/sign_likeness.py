"""A second opinion that owes nothing to the network: how well a sign's drawn face correlates with the picture.

Among hundreds of windows of girders or tiles, a network is sure of one now and then. Few of those fool this too.
"""

from functools import cache
from itertools import product

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.extras import opencv
from autonomy.vision.sign_net import FILL, NAMES, SIDE
from autonomy.vision.sign_windows import Windows

_FACE = round(FILL * SIDE)  # pixels
_SCALES = (0.88, 1.0, 1.12)  # of the box; at each, the face is tried at every place in the window
_BLUR = 0.8  # pixels, which forgives another font or border
_LEAST, _LEAST_PLAIN = 0.55, 0.72  # chance comes nearer to a plain face
_PLAIN = ("yield", "priority", "no_entry", "speed_zone_end", "no_overtaking_end")


def resembles(name: str, windows: Windows, box: Array) -> bool:
    return _likeness(name, windows, box) >= (_LEAST_PLAIN if name in _PLAIN else _LEAST)


def draw_faces() -> None:
    """Ahead of time, since each takes longer than a whole picture does."""
    for name in NAMES[2:]:
        _face(name)


def _likeness(name: str, windows: Windows, box: Array) -> float:
    """From -1 to 1, whatever the light's strength and colour."""
    face, inside = _face(name)
    cv2, best = opencv(), -1.0
    for window in windows.round(box * np.array([(1, 1, scale, scale) for scale in _SCALES])):
        narrowed = np.array(((box[2] / box[3], 0, (SIDE - 1) / 2 * (1 - box[2] / box[3])), (0, 1, 0)))
        window = cv2.warpAffine(
            window, narrowed, (SIDE, SIDE), None, cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP, cv2.BORDER_REPLICATE
        )
        planes = cv2.GaussianBlur(window.astype(np.float32), (0, 0), _BLUR).reshape(-1, 3).T
        pixels = planes.take(inside, axis=1)
        pixels -= pixels.mean(axis=2, keepdims=True)
        spreads = np.sqrt(np.einsum("cnp,cnp->n", pixels, pixels)) + 1e-6
        best = max(best, float((np.einsum("cnp,cp->n", pixels, face) / spreads).max()))
    return best


@cache
def _face(name: str) -> tuple[Array, Array]:
    """Its colours less their means, (3, p) of length one; and for each place in a window, those pixels' numbers."""
    from autonomy.courses.sign_faces import draw_face

    drawn = np.asarray(draw_face(name, _FACE), np.float32)
    rows, columns = np.nonzero(opencv().erode(drawn[..., 3], np.ones((3, 3)), borderValue=0) > 128)
    face = opencv().GaussianBlur(drawn, (0, 0), _BLUR)[rows, columns, :3].T
    face -= face.mean(axis=1, keepdims=True)
    corners = [row * SIDE + column for row, column in product(range(1, SIDE - _FACE), repeat=2)]
    return face / np.linalg.norm(face), np.add.outer(corners, rows * SIDE + columns)
