"""Digits and the word STOP in strokes of even width, after the lettering of road signs.

A letter is a list of lines in a box one wide and two high, with y down.
"""

import cv2
import numpy as np
from numpy.random import Generator

from autonomy.core.arrays import Array

_UNIT = 30  # pixels to a letter's width


def _arc(x: float, y: float, first_degrees: float, last_degrees: float, radius: float = 0.5) -> list[list[float]]:
    angles = np.radians(np.linspace(first_degrees, last_degrees, 14))
    return np.column_stack((x + radius * np.cos(angles), y + radius * np.sin(angles))).tolist()


_OVAL = [*_arc(0.5, 0.5, 180, 360), *_arc(0.5, 1.5, 0, 180), [0, 0.5]]
_SIX = [_arc(0.5, 1.47, 0, 360, 0.53), [[0.7, 0], [0.25, 0.7], [0.02, 1.25]]]
_LETTERS = {
    "0": [_OVAL],
    "1": [[[0.1, 0.35], [0.6, 0], [0.6, 2]]],
    "2": [[*_arc(0.5, 0.48, 190, 395, 0.48), [0, 2], [1, 2]]],
    "3": [[*_arc(0.48, 0.47, 195, 450, 0.47), [0.38, 0.95], *_arc(0.48, 1.48, 270, 525, 0.52)]],
    "4": [[[0.6, 0], [0, 1.6], [1.1, 1.6]], [[0.82, 1], [0.82, 2]]],
    "5": [[[0.95, 0], [0.08, 0], [0.06, 0.95], *_arc(0.5, 1.22, 220, 360), *_arc(0.5, 1.5, 0, 165)]],
    "6": _SIX,
    "7": [[[0, 0.3], [0, 0], [1, 0], [0.3, 2]]],
    "8": [_arc(0.5, 0.46, 0, 360, 0.46), _arc(0.5, 1.47, 0, 360, 0.53)],
    "9": [[[1 - x, 2 - y] for x, y in line] for line in _SIX],
    "S": [[*_arc(0.5, 0.48, 335, 110, 0.48), *_arc(0.5, 1.5, 290, 520)]],
    "T": [[[0, 0], [1, 0]], [[0.5, 0], [0.5, 2]]],
    "O": [_OVAL],
    "P": [[[0, 2], [0, 0], *_arc(0.45, 0.55, 270, 450, 0.55), [0, 1.1]]],
}


def lettered(words: str, random: Generator) -> Array:
    """A mask of bytes."""
    mask, thickness = np.zeros((3 * _UNIT, 2 * _UNIT * (len(words) + 1)), np.uint8), int(random.integers(7, 13))
    left, gap = 0.5, thickness / _UNIT + random.uniform(0.15, 0.45)
    for letter in words:
        lines = [(np.add(line, (left, 0.5)) * _UNIT).astype(np.int32) for line in _LETTERS[letter]]
        cv2.polylines(mask, lines, False, 255, thickness, cv2.LINE_AA)
        left += gap + (0.65 if letter == "1" else 1)
    return mask
