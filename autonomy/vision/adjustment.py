"""Bundle adjustment (Triggs et al., 2000) of keyframes, landmarks and the cameras' mountings, with odometry for scale.

Gauss-Newton on a Cauchy loss. The landmarks are eliminated first, which leaves a sparse system over the poses.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.vision.rigid import adjoint, motion, moved, projection_slopes, steps_of

_WIDEST = 10.0  # x / z beyond which a landmark is taken to be behind its camera
_LANDMARK_STEP = 0.7  # of its distance; a far one is hardly held by its rays, and would leap through infinity
_DAMPING = 1e-6


class Sightings(NamedTuple):
    """Each is a landmark seen in a keyframe along a ray. One that is `sure` has been verified, and is no outlier."""

    keyframes: Array
    landmarks: Array
    rays: Array
    sure: Array

    def only(self, which: Array) -> "Sightings":
        return Sightings(*(each[which] for each in self))


class Priors(NamedTuple):
    """`frames` (n) of `Bundle.frames` are believed to be at `matrices`, within `sigmas` (n, 6)."""

    frames: Array
    matrices: Array
    sigmas: Array


@dataclass(frozen=True, eq=False)
class Bundle:
    """`frames` are the vehicle's pose at each keyframe, and after those each camera's optical frame on the vehicle.

    `mounts` has each keyframe's camera as an index into `frames`. `steps` are odometry from each keyframe to the next.
    """

    frames: Array
    points: Array
    mounts: Array
    focals: Array
    sightings: Sightings
    steps: Array
    step_sigmas: Array
    priors: Priors

    @property
    def views(self) -> Array:
        """Each keyframe's optical frame in the world."""
        return self.frames[: len(self.mounts)] @ self.frames[self.mounts]

    def seen(self) -> Array:
        """Each sighting's landmark, in the frame of its camera."""
        return moved(np.linalg.inv(self.views)[self.sightings.keyframes], self.points[self.sightings.landmarks])

    def errors(self) -> Array:
        """Of each sighting, in pixels; infinite for a landmark behind its camera."""
        _, errors, ahead = self._residuals()
        return np.where(ahead, np.hypot(*errors.T), np.inf)

    def adjusted(self, tolerance: float) -> "Bundle":
        """After one step. A sighting that is `tolerance` pixels off counts half."""
        sparse, count = scipy.sparse, len(self.frames)
        keyframes, landmarks, _, sure = self.sightings
        seen, errors, ahead = self._residuals()
        weights = ahead / np.sqrt(1 + ~sure * (errors**2).sum(1) / tolerance**2)
        errors, mounts = (errors * weights[:, None])[..., None], self.mounts[keyframes]
        by_mount = projection_slopes(seen) * (self.focals[keyframes] * weights)[:, None, None]
        by_pose = by_mount @ adjoint(np.linalg.inv(self.frames[self.mounts]))[keyframes]
        by_point = -by_mount[..., :3] @ _flipped(self.views[:, :3, :3])[keyframes]

        stiffness = np.zeros(len(self.points))
        stiffness[landmarks] = 1 / (_LANDMARK_STEP**2 * (seen**2).sum(1))
        normal = _summed(_flipped(by_point) @ by_point, landmarks, len(self.points))
        loose = np.linalg.inv(normal + np.maximum(stiffness, _DAMPING)[:, None, None] * np.eye(3))
        pull = _summed(_flipped(by_point) @ errors, landmarks, len(self.points))

        coupling = _blocks(
            np.concatenate((_flipped(by_pose) @ by_point, _flipped(by_mount) @ by_point)),
            np.append(keyframes, mounts),
            np.tile(landmarks, 2),
            (count, len(self.points)),
        )
        scaled = sparse.bsr_matrix(
            (coupling.data @ loose[coupling.indices], coupling.indices, coupling.indptr), coupling.shape
        )
        system, gradient = sparse.identity(6 * count) * _DAMPING - scaled @ coupling.T, -(scaled @ pull.ravel())
        for first, second, slopes, residuals in (
            (keyframes, mounts, np.concatenate((by_pose, by_mount), axis=2), errors),
            self._odometry(),
            self._priors(),
        ):
            matrix, vector = _normal_equations(first, second, slopes, residuals, count)
            system, gradient = system + matrix, gradient + vector
        # The poses lie in a band, and the mountings come last: their own order is the best there is.
        options = {"permc_spec": "NATURAL", "diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}
        step = -sparse.linalg.splu(system.tocsc(), **options).solve(gradient)
        shifts = -loose @ (pull + (coupling.T @ step).reshape(-1, 3, 1))
        return replace(self, frames=self.frames @ motion(step.reshape(-1, 6)), points=self.points + shifts[..., 0])

    def _residuals(self) -> tuple[Array, Array, Array]:
        seen = self.seen()
        ahead = seen[:, 2] * _WIDEST > np.hypot(seen[:, 0], seen[:, 1])
        seen[~ahead] = 0.0, 0.0, 1.0
        errors = (seen[:, :2] / seen[:, 2:] - self.sightings.rays) * self.focals[self.sightings.keyframes, None]
        return seen, errors, ahead

    def _odometry(self) -> tuple[Array, Array, Array, Array]:
        first = np.arange(len(self.steps))
        between = np.linalg.inv(self.frames[first]) @ self.frames[first + 1]
        residuals = steps_of(np.linalg.inv(self.steps) @ between) / self.step_sigmas
        slopes = np.concatenate((-adjoint(np.linalg.inv(between)), np.broadcast_to(np.eye(6), (len(first), 6, 6))), 2)
        return first, first + 1, slopes / self.step_sigmas[..., None], residuals[..., None]

    def _priors(self) -> tuple[Array, Array, Array, Array]:
        frames, matrices, sigmas = self.priors
        residuals = steps_of(np.linalg.inv(matrices) @ self.frames[frames]) / sigmas
        return frames, frames, np.eye(6, 12) / sigmas[..., None], residuals[..., None]


def _normal_equations(first: Array, second: Array, slopes: Array, residuals: Array, count: int) -> tuple[Any, Array]:
    """For residuals that each depend on two frames, by `slopes` (n, rows, 12). Those of one pair lie together."""
    starts = np.flatnonzero((np.diff(first, prepend=-1) != 0) | (np.diff(second, prepend=-1) != 0))
    rows = np.concatenate((slopes, residuals), axis=2)
    groups = (each.reshape(-1, 13) for each in np.split(rows, starts[1:]))
    sums = np.array([np.einsum("ni,nj->ij", each, each) for each in groups])
    frames = np.column_stack((first[starts], second[starts]))
    blocks = sums[:, :12, :12].reshape(-1, 2, 6, 2, 6).swapaxes(2, 3).reshape(-1, 6, 6)
    matrix = _blocks(blocks, frames.repeat(2, axis=1).ravel(), np.tile(frames, 2).ravel(), (count, count))
    return matrix, _summed(sums[:, :12, 12].reshape(-1, 6), frames.ravel(), count).ravel()


def _blocks(blocks: Array, rows: Array, columns: Array, shape: tuple[int, int]) -> Any:
    """A sparse matrix of `shape` blocks, in which those at one place are added."""
    places, which = np.unique(rows * shape[1] + columns, return_inverse=True)
    starts = np.searchsorted(places, np.arange(shape[0] + 1) * shape[1])
    size = shape[0] * blocks.shape[1], shape[1] * blocks.shape[2]
    return scipy.sparse.bsr_matrix((_summed(blocks, which, len(places)), places % shape[1], starts), size)


def _summed(values: Array, groups: Array, count: int) -> Array:
    adder = scipy.sparse.csc_matrix((np.ones(len(groups)), groups, np.arange(len(groups) + 1)), (count, len(groups)))
    return (adder @ values.reshape(len(groups), -1)).reshape(count, *values.shape[1:])


def _flipped(matrices: Array) -> Array:
    return np.swapaxes(matrices, -1, -2)
