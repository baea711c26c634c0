"""A small convolutional network that says which sign a window of a picture shows, and where in the window it is.

It takes under two million multiplications a window. `training/train_signs.py` makes its weights.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from autonomy.core.arrays import Array

SIDE = 32  # pixels of a window
FILL = 0.77  # the share of a well-placed window's width that the sign takes
CLOSE_UP = 0.54  # a number is read in a window round a box that is this share of its ring's
NOTHING, UNKNOWN = "nothing", "unknown"  # no sign at all, and a sign that is none of the others
NAMES = (
    *(NOTHING, UNKNOWN, "stop", "yield", "priority", "speed_limit", "no_overtaking", "no_entry", "crossing"),
    *("turn_left", "turn_right", "speed_zone", "speed_zone_end", "no_overtaking_end", "yield_to_oncoming"),
)
SPEEDS = tuple(range(10, 140, 10))  # km/h
CONVOLUTIONS = ((4, 32), (3, 56), (3, 96))  # each one's side and channels; all have a stride of two
HIDDEN = 128
PARTS = (len(NAMES), len(NAMES) + len(SPEEDS))  # where the outputs split into names, speeds and the box
_MIDDLE = slice(8, 24)  # of a window: nearly all sign, so that a bright sky round it does not set the exposure
_LEAST_SPREAD = 2.0  # grey levels; a flatter window is noise, and is not stretched further
_BRIGHTEST = 4.0  # spreads from the mean


class Opinions(NamedTuple):
    """A row a window: the chance of each of `NAMES` and, in a close-up, of `SPEEDS`; and the sign's box.

    A box is its middle's offset in half windows, and the logarithms of its width and height over `FILL`.
    """

    names: Array
    speeds: Array
    boxes: Array


@dataclass(frozen=True, eq=False)
class SignNet:
    weights: tuple[Array, ...]
    biases: tuple[Array, ...]

    def judge(self, windows: Array) -> Opinions:
        """`windows` are RGB bytes, (n, SIDE, SIDE, 3)."""
        names, speeds, boxes = np.split(self.layers(windows)[-1][1], PARTS, axis=1)
        return Opinions(softmax(names), softmax(speeds), boxes)

    def layers(self, windows: Array) -> list[tuple[Array, Array]]:
        """What each layer multiplies by its weights, and what it gives."""
        values, layers = _exposed(windows), []
        for number, (weights, bias) in enumerate(zip(self.weights, self.biases, strict=True)):
            if number < len(CONVOLUTIONS):
                side = CONVOLUTIONS[number][0]
                values = sliding_window_view(values, (side, side), (1, 2))[:, ::2, ::2].transpose(0, 1, 2, 4, 5, 3)
            rows = values.reshape(-1, len(weights))
            shape = values.shape[: 3 if number < len(CONVOLUTIONS) else 1]
            values = rows @ weights
            values += bias
            if number < len(self.weights) - 1:
                np.maximum(values, 0, out=values)
            values = values.reshape(*shape, -1)
            layers.append((rows, values))
        return layers


def softmax(scores: Array) -> Array:
    raised = np.exp(scores - scores.max(axis=1, keepdims=True))
    return raised / raised.sum(axis=1, keepdims=True)


def _exposed(windows: Array) -> Array:
    values = windows.astype(np.float32)
    middles = values[:, _MIDDLE, _MIDDLE].reshape(len(values), -1)
    values -= middles.mean(axis=1)[:, None, None, None]
    values /= middles.std(axis=1)[:, None, None, None] + np.float32(_LEAST_SPREAD)
    return np.clip(values, -_BRIGHTEST, _BRIGHTEST, out=values)
