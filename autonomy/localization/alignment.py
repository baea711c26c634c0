"""Where one 3D lidar is mounted, from its clouds and those of another whose mounting is known.

Point-to-plane ICP (Chen and Medioni, 1992) over all pairs of clouds at once, with a robust weight that narrows from
round to round. Two lidars hardly ever hit the same spot, so points are held to the other's surfaces, both ways.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.transform import Rotation

from autonomy.core.arrays import Array
from autonomy.core.pose3 import Pose3

_VOXEL, _REACH = 0.25, 40.0  # m
_NEIGHBOURS = 24  # enough to reach the next ring
_BROAD, _THIN = 0.1, 0.03  # m: a surface's standard deviations across, at least, and through, at most
_SCALES = (*np.geomspace(1.0, 0.03, 18).tolist(), 0.03, 0.03, 0.03)  # m, of the weight in each round
_NEAR = 0.6  # m from a surface's centre, plus twice the scale, within which a point is held to it
_FITTING = 0.1  # m
_LEAST_MATCHES = 200
_LEAST_SHARE = 0.6  # of the points near a surface that must lie on it in the end
_LEAST_HOLD = 0.001  # the share of the matches that face the worst-known direction; noisy normals alone give 0.0001


class Unaligned(Exception):
    """Its arguments are the cause and the remedy."""


class Alignment(NamedTuple):
    """`residual` is the root mean square distance of the `matches` from their surfaces, m."""

    mounting: Pose3
    residual: float
    matches: int


class _Surfaces:
    def __init__(self, points: Array) -> None:
        points = points[np.linalg.norm(points, axis=1) < _REACH].astype(float)
        self.points = points[np.unique(np.floor(points / _VOXEL).astype(int), axis=0, return_index=True)[1]]
        if len(self.points) < _LEAST_MATCHES:
            raise Unaligned(f"a cloud has only {len(self.points)} distinct points", "Check that the lidar sees well.")
        patches = self.points[cKDTree(self.points).query(self.points, _NEIGHBOURS)[1]]
        spokes = patches - patches.mean(axis=1, keepdims=True)
        variances, axes = np.linalg.eigh(spokes.transpose(0, 2, 1) @ spokes / _NEIGHBOURS)
        is_flat = (variances[:, 1] > _BROAD**2) & (variances[:, 0] < _THIN**2)
        self.centres, self.normals = patches.mean(axis=1)[is_flat], axes[is_flat, :, 0]
        self._tree = cKDTree(self.points[is_flat])

    def match(self, points: Array, within: float) -> tuple[Array, Array, Array]:
        """Those of `points` that are near a surface, how far above it each is, and its normal."""
        gaps, nearest = self._tree.query(points, distance_upper_bound=within)
        points, nearest = points[np.isfinite(gaps)], nearest[np.isfinite(gaps)]
        return points, ((points - self.centres[nearest]) * self.normals[nearest]).sum(axis=1), self.normals[nearest]


def align(pairs: Sequence[tuple[Array, Array]], guess: Pose3) -> Alignment:
    """Each pair is the known lidar's points (n, 3) in the vehicle's frame, and the other's in its own frame."""
    surfaces, mounting = [(_Surfaces(known), _Surfaces(other)) for known, other in pairs], guess
    for scale in _SCALES:
        rows = np.concatenate([_equations(*pair, mounting, _NEAR + 2 * scale) for pair in surfaces])
        if len(rows) < _LEAST_MATCHES:
            raise Unaligned("the lidars see too little of the same surfaces", "Stand among walls that both can see.")
        terms, misses = rows[:, :6], rows[:, 6]
        weights = 1 / (1 + (misses / scale) ** 2) ** 2
        information = (terms.T * weights) @ terms
        step = np.linalg.solve(information + np.eye(6), -(terms.T * weights) @ misses)
        frame = mounting.matrix
        frame[:3, :3] = Rotation.from_rotvec(step[3:]).as_matrix() @ frame[:3, :3]
        frame[:3, 3] += step[:3]
        mounting = Pose3.of(frame)
    fitting = np.abs(misses) < _FITTING
    if fitting.mean() < _LEAST_SHARE:
        cause = f"only {fitting.mean():.0%} of what both lidars see can be made to agree"
        raise Unaligned(cause, "Measure the mounting roughly first, and take both clouds at the same place.")
    _check_hold(information / weights.sum())
    yaw = guess.yaw + math.remainder(mounting.yaw - guess.yaw, math.tau)
    return Alignment(mounting._replace(yaw=yaw), float(np.sqrt(np.mean(misses[fitting] ** 2))), int(fitting.sum()))


def _equations(known: _Surfaces, other: _Surfaces, mounting: Pose3, within: float) -> Array:
    """For each match, how its miss grows with a shift of the lidar and a turn about it, and then the miss."""
    points, misses, normals = known.match(mounting.to_world(other.points), within)
    theirs, their_misses, their_normals = other.match(mounting.to_local(known.points), within)
    arms = np.concatenate((points, mounting.to_world(theirs))) - mounting[:3]
    normals = np.concatenate((normals, -their_normals @ mounting.rotation.T))
    return np.column_stack((normals, np.cross(arms, normals), np.concatenate((misses, their_misses))))


def _check_hold(information: Array) -> None:
    """Open ground says nothing of x, y and yaw, and a corridor nothing of the way along it."""
    shifts = information[:3, :3] - information[:3, 3:] @ np.linalg.pinv(information[3:, 3:]) @ information[3:, :3]
    holds, directions = np.linalg.eigh(shifts)
    if holds[0] < _LEAST_HOLD:
        cause = f"what both lidars see does not fix the mounting along {'xyz'[int(np.abs(directions[:, 0]).argmax())]}"
        raise Unaligned(cause, "Stand where both see the ground and walls that face two ways, within 20 m.")
