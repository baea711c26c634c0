"""How a camera turns rays into pixels: a pinhole with the distortion models of ROS and OpenCV.

Rays are in the optical frame: x to the right, y down, z ahead. A pixel's centre has whole coordinates.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from autonomy.core.arrays import Array, frozen
from autonomy.core.pose3 import Pose3

OPTICAL = frozen(((0, 0, 1, 0), (-1, 0, 0, 0), (0, -1, 0, 0), (0, 0, 0, 1)))  # the optical frame in a mounting's
_NEWTON_STEPS = 8
_NUDGE = 1e-6
_ASPECT_TOLERANCE = 0.01
_REACH_MARGIN = 1.05


@dataclass(frozen=True)
class Lens:
    """`distortion` is k1, k2, p1, p2, k3, k4, k5, k6 or the first of them; for a `fisheye`, k1 to k4."""

    width: int
    height: int
    fx: float
    fy: float
    cx: float
    cy: float
    distortion: tuple[float, ...] = ()
    fisheye: bool = False

    @classmethod
    def spanning(cls, width: int, height: int, field_of_view: float) -> "Lens":
        focal = width / 2 / math.tan(field_of_view / 2)
        return cls(width, height, focal, focal, (width - 1) / 2, (height - 1) / 2)

    def resized(self, width: int, height: int) -> "Lens | None":
        """For the same view in more or fewer pixels; None if the shape differs, which means a crop."""
        across, down = width / self.width, height / self.height
        if abs(across / down - 1) > _ASPECT_TOLERANCE:
            return None
        if across == down == 1:
            return self
        cx, cy = (self.cx + 0.5) * across - 0.5, (self.cy + 0.5) * down - 0.5
        return replace(self, width=width, height=height, fx=self.fx * across, fy=self.fy * down, cx=cx, cy=cy)

    def as_info(self) -> tuple[str, list[float], list[float], list[float], list[float]]:
        """The distortion model, D, K, R and P of a CameraInfo."""
        count = 4 if self.fisheye else 8 if len(self.distortion) > 5 else 5
        model = {4: "equidistant", 5: "plumb_bob", 8: "rational_polynomial"}[count]
        matrix = np.array(((self.fx, 0, self.cx, 0), (0, self.fy, self.cy, 0), (0, 0, 1, 0)), float)
        k, r, p = (each.ravel().tolist() for each in (matrix[:, :3], np.eye(3), matrix))
        return model, [*map(float, self.distortion), *[0.0] * count][:count], k, r, p

    def project(self, points: ArrayLike) -> Array:
        """Pixels (…, 2) of points (…, 3). NaN for those behind, or so far aside that the model folds back."""
        points = np.asarray(points, float)
        with np.errstate(divide="ignore", invalid="ignore"):
            flat = points[..., :2] / points[..., 2:]
            flat[(points[..., 2] <= 0) | ((flat**2).sum(-1) > self._reach)] = np.nan
        return self._distorted(flat) * (self.fx, self.fy) + (self.cx, self.cy)

    def rays(self, pixels: ArrayLike) -> Array:
        """The directions (…, 3) of pixels (…, 2), each with z = 1."""
        wanted = (np.asarray(pixels, float) - (self.cx, self.cy)) / (self.fx, self.fy)
        flat = wanted
        for _ in range(_NEWTON_STEPS if self.fisheye or any(self.distortion) else 0):
            # Distortion is nearly radial, so one slope along the radius is Jacobian enough.
            here, radius = self._distorted(flat), np.linalg.norm(flat, axis=-1, keepdims=True)
            out = flat / np.maximum(radius, _NUDGE)
            slope = np.linalg.norm(self._distorted(flat + _NUDGE * out) - here, axis=-1, keepdims=True) / _NUDGE
            along = ((wanted - here) * out).sum(-1, keepdims=True) * out
            spread = np.linalg.norm(here, axis=-1, keepdims=True) / np.maximum(radius, _NUDGE)
            flat = flat + along / np.maximum(slope, 1e-3) + (wanted - here - along) / np.maximum(spread, 1e-3)
        return np.concatenate((flat, np.ones_like(flat[..., :1])), axis=-1)

    def shows(self, pixels: Array, margin: float = 0.0) -> Array:
        """Whether each of pixels (…, 2) is at least `margin` inside the picture."""
        inside = (pixels >= margin) & (pixels <= (self.width - 1 - margin, self.height - 1 - margin))
        return inside[..., 0] & inside[..., 1]

    @cached_property
    def _reach(self) -> float:
        """The squared distance from the axis, at z = 1, of the picture's furthest corner."""
        if not (self.fisheye or any(self.distortion)):
            return math.inf
        corners = self.rays([(x, y) for x in (0, self.width) for y in (0, self.height)])
        return _REACH_MARGIN * float((corners[:, :2] ** 2).sum(-1).max())

    def _distorted(self, flat: Array) -> Array:
        if not (self.fisheye or any(self.distortion)):
            return flat
        k1, k2, p1, p2, k3, k4, k5, k6 = (*self.distortion, *[0.0] * 8)[:8]
        x, y = flat[..., 0], flat[..., 1]
        r2 = x * x + y * y
        if self.fisheye:
            radius = np.maximum(np.sqrt(r2), 1e-12)
            angle = np.arctan(radius)
            return flat * (angle * np.polyval((p2, p1, k2, k1, 1.0), angle * angle) / radius)[..., None]
        gain = (1 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1 + r2 * (k4 + r2 * (k5 + r2 * k6)))
        across = x * gain + 2 * p1 * x * y + p2 * (r2 + 2 * x * x)
        return np.stack((across, y * gain + p1 * (r2 + 2 * y * y) + 2 * p2 * x * y), axis=-1)


def optical_frame(mounting: Pose3) -> Array:
    """(4, 4), from the optical frame of a camera that looks along the x axis of `mounting`, to the vehicle's."""
    return mounting.matrix @ OPTICAL
