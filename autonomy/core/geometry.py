"""Poses and lines in the plane."""

import math
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from autonomy.core.arrays import Array

Angle = TypeVar("Angle", float, np.ndarray[Any, Any])


def wrap_angle(angle: Angle) -> Angle:
    """The same direction within [-π, π)."""
    return (angle + math.pi) % math.tau - math.pi


def step_lengths(points: Array) -> Array:
    """From each of the points (n, 2) to the next."""
    steps = points[1:] - points[:-1]
    return np.hypot(steps[:, 0], steps[:, 1])


def arc_lengths(points: Array) -> Array:
    """From the first of the points (n, 2) to each, along them."""
    return np.append(0.0, np.cumsum(step_lengths(points)))


def normals(headings: Array) -> Array:
    """The unit vectors (n, 2) to the left of the headings (n)."""
    return np.column_stack((-np.sin(headings), np.cos(headings)))


class Pose(NamedTuple):
    """A position and a heading; also the frame that they define."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    def compose(self, local: "Pose") -> "Pose":
        """Where `local`, given in this frame, lies in the outer one."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Pose(
            self.x + cos * local.x - sin * local.y,
            self.y + sin * local.x + cos * local.y,
            wrap_angle(self.yaw + local.yaw),
        )

    def relative_to(self, frame: "Pose") -> "Pose":
        """This pose as seen from `frame`."""
        cos, sin = math.cos(frame.yaw), math.sin(frame.yaw)
        dx, dy = self.x - frame.x, self.y - frame.y
        return Pose(cos * dx + sin * dy, cos * dy - sin * dx, wrap_angle(self.yaw - frame.yaw))

    def inverse(self) -> "Pose":
        return Pose().relative_to(self)

    def advance(self, distance: float, turn: float) -> "Pose":
        """The pose after `distance` along an arc over which the heading changes by `turn`."""
        chord = distance if abs(turn) < 1e-9 else distance * math.sin(turn / 2) / (turn / 2)
        course = self.yaw + turn / 2
        return Pose(self.x + chord * math.cos(course), self.y + chord * math.sin(course), wrap_angle(self.yaw + turn))

    def distance_to(self, other: "Pose") -> float:
        return math.hypot(self.x - other.x, self.y - other.y)

    def to_world(self, points: ArrayLike) -> Array:
        """Points (…, 2) of this frame, in the outer one."""
        return np.asarray(points) @ self._axes() + (self.x, self.y)

    def to_local(self, points: ArrayLike) -> Array:
        """Points (…, 2) of the outer frame, in this one."""
        return (np.asarray(points) - (self.x, self.y)) @ self._axes().T

    def _axes(self) -> Array:
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return np.array(((cos, sin), (-sin, cos)))
