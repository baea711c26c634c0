"""The middle line of each kind of piece, as poses (n, 3) that set off from the origin along x."""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError
from autonomy.core.geometry import Pose
from autonomy.courses.course import ARM, LANE
from autonomy.courses.template import Part

STEP = 0.04  # m between samples, at most
# A right turn round the corner itself would leave the lane a radius of 0.2 m, which no steered model can drive.
TURN_RADII = {"left": LANE, "right": 0.55}
_BEZIER_SAMPLES = 2001


def middle_line(piece: Part) -> Array:
    match piece.tag:
        case "leftarc" | "rightarc":
            angle = math.radians(piece["angle"])
            return arc(piece["radius"] * angle, angle if piece.tag == "leftarc" else -angle)
        case "quadbezier" | "cubicbezier":
            return _bezier(piece)
        case "intersection":
            return _through_junction(piece["turn"])
    return arc(piece["length"], 0.0)


def arc(length: float, turn: float) -> Array:
    shares = np.linspace(0, 1, math.ceil(length / STEP - 1e-9) + 1)
    turns = shares * turn
    chords = shares * length * np.sinc(turns / math.tau)
    return np.column_stack((chords * np.cos(turns / 2), chords * np.sin(turns / 2), turns))


def moved(poses: Array, frame: Pose) -> Array:
    return np.column_stack((frame.to_world(poses[:, :2]), poses[:, 2] + frame.yaw))


def _through_junction(turn: str) -> Array:
    if turn == "straight":
        return arc(2 * ARM, 0.0)
    radius = TURN_RADII[turn]
    poses = straight = arc(ARM - radius, 0.0)
    for part in (arc(radius * math.pi / 2, math.pi / 2 if turn == "left" else -math.pi / 2), straight):
        poses = np.concatenate((poses, moved(part, Pose(*poses[-1]))[1:]))
    return poses


def _bezier(piece: Part) -> Array:
    """Turned, if it sets off at an angle, so that it joins smoothly."""
    degree = 2 if piece.tag == "quadbezier" else 3
    controls = np.array([0, *(complex(piece[f"p{n}x"], piece[f"p{n}y"]) for n in range(1, degree + 1))])
    t = np.linspace(0, 1, _BEZIER_SAMPLES)
    points = sum(math.comb(degree, n) * t**n * (1 - t) ** (degree - n) * controls[n] for n in range(degree + 1))
    along = np.append(0.0, np.cumsum(abs(np.diff(points))))
    if along[-1] < STEP / 4:
        raise InputError.at(piece.place, "the curve has no length", "Give its points in metres from its start.")
    legs = np.diff(controls)[np.diff(controls) != 0]
    steps = np.diff(points)
    headings = np.unwrap(np.angle([legs[0], *(steps[:-1] + steps[1:]), legs[-1]]))
    s = np.linspace(0, along[-1], math.ceil(along[-1] / STEP) + 1)
    points, headings = np.interp(s, along, points * np.exp(-1j * headings[0])), np.interp(s, along, headings)
    if (bend := abs(np.diff(headings)).max() / s[1]) > 1 / LANE:
        cause = f"the curve bends at a radius of {1 / bend:.2f} m, so the inner lane, {LANE} m wide, would fold"
        raise InputError.at(piece.place, cause, "Spread its points further apart.")
    return np.column_stack((points.real, points.imag, headings - headings[0]))
