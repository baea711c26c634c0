"""A particle filter whose particles are Gaussians (after Kotecha and Djurić, Gaussian sum particle filtering, 2003).

A particle is a pose on the map and the odometry's scale, with their covariance. Each is fitted to the scan by an
iterated Kalman update and weighted by how well it then fits, so one particle does what hundreds of points do in
plain Monte Carlo localisation. Particles that meet are merged; new ones are drawn when the best stops fitting.
"""

import math
from dataclasses import dataclass

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.kernel import kernel
from autonomy.localization.matching import View, absorb, align
from autonomy.localization.walls import Walls

SCALE_SIGMA = 0.04  # how far off the wheels' radius may be at first
_SCALE_RANGE = (0.8, 1.25)
_SCALE_DRIFT = 0.001  # a √m
_UNLIKELY = 12.0  # log weights under the best at which a particle is dropped
_TURN_AS_DISTANCE = 2.0  # m a radian, where poses are compared

# How odometry errs. The errors are random walks, so that they do not depend on the sensors' rates.
_WANDER = 0.03  # m a √m
_SLIDE = 0.03  # m a √rad
_VEER = 0.02  # rad a √m
_TURN = 0.05  # rad a √rad
_CREEP = 0.002  # m and rad a step, also at rest


def odometry_variances(step: Pose) -> tuple[float, float, float]:
    """Of x, y and the heading, after `step`."""
    distance, turn = math.hypot(step.x, step.y), abs(step.yaw)
    position = _WANDER**2 * distance + _SLIDE**2 * turn + _CREEP**2
    return position, position, _VEER**2 * distance + _TURN**2 * turn + _CREEP**2


@dataclass(frozen=True, eq=False)
class Particles:
    """`states` (n, 4) are x, y, yaw and scale; `covariances` are (n, 4, 4); `weights` are logarithms."""

    states: Array
    covariances: Array
    weights: Array

    @classmethod
    def at(cls, poses: Array, position_sigma: float, yaw_sigma: float) -> "Particles":
        count = len(poses)
        covariance = np.diag(np.square((position_sigma, position_sigma, yaw_sigma, SCALE_SIGMA)))
        return cls(np.column_stack((poses, np.ones(count))), np.tile(covariance, (count, 1, 1)), np.zeros(count))

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, which: Array | slice) -> "Particles":
        return Particles(self.states[which], self.covariances[which], self.weights[which])

    def __add__(self, other: "Particles") -> "Particles":
        pairs = ((self.states, other.states), (self.covariances, other.covariances), (self.weights, other.weights))
        return Particles(*map(np.concatenate, pairs))

    @property
    def poses(self) -> Array:
        return self.states[:, :3]

    def first_after(self, step: Pose = Pose()) -> Pose:
        """The first particle's pose after a further `step` of odometry."""
        x, y, yaw, scale = self.states[0].tolist()
        return Pose(x, y, yaw).compose(Pose(scale * step.x, scale * step.y, step.yaw))

    def moved(self, step: Pose) -> "Particles":
        added = (*odometry_variances(step), _SCALE_DRIFT**2 * math.hypot(step.x, step.y))
        states, covariances = np.array(self.states, order="C"), np.array(self.covariances, order="C")
        _move(states, covariances, *map(float, step), added)
        return Particles(states, covariances, self.weights)

    def fitted(self, walls: Walls, view: View, sigma: float) -> "Particles":
        poses, information = align(walls, view, self.poses, self.covariances[:, :3, :3], sigma)
        states, covariances = absorb(self.states, self.covariances, poses, information)
        states[:, 3] = np.minimum(np.maximum(states[:, 3], _SCALE_RANGE[0]), _SCALE_RANGE[1])
        return Particles(states, covariances, self.weights)

    def weighted(self, evidence: Array) -> "Particles":
        return Particles(self.states, self.covariances, self.weights + evidence)

    def scattered(
        self, count: int, position_sigma: float, yaw_sigma: float, random: np.random.Generator
    ) -> "Particles":
        """New particles around the first, which weigh less the farther they are drawn."""
        draws = random.standard_normal((count, 3))
        drawn = Particles.at(
            self.poses[0] + draws * (position_sigma, position_sigma, yaw_sigma), position_sigma / 2, yaw_sigma / 2
        )
        drawn.states[:, 3] = self.states[0, 3]
        return drawn.weighted(self.weights[0] - np.square(draws).sum(axis=1) / 2)

    def distances_from(self, index: int) -> Array:
        offsets = self.poses - self.poses[index]
        return np.hypot(np.hypot(offsets[:, 0], offsets[:, 1]), _TURN_AS_DISTANCE * wrap_angle(offsets[:, 2]))

    def survivors(self, apart: float, most: int) -> Array:
        """The indices of the likely particles, best first, without those that are nearer than `apart` to a better."""
        if len(self) == 1:
            return np.zeros(1, int)
        weights = np.where(self.weights > self.weights.max() - _UNLIKELY, self.weights, -np.inf)
        kept: list[int] = []
        while len(kept) < most and weights[best := int(weights.argmax())] > -np.inf:
            kept.append(best)
            weights[self.distances_from(best) < apart] = -np.inf
        return np.array(kept)


def warm_up_particles() -> None:
    one = Particles.at(np.zeros((1, 3)), 1.0, 1.0).moved(Pose())
    absorb(one.states, one.covariances, np.zeros((1, 3)), np.zeros((1, 3, 3)))


@kernel
def _move(states: Array, covariances: Array, x: float, y: float, turn: float, added: tuple[float, ...]) -> None:
    """The prediction of an extended Kalman filter, in place. Only x and y depend on other parts of the state."""
    for n in range(len(states)):
        cos, sin, scale, covariance = math.cos(states[n, 2]), math.sin(states[n, 2]), states[n, 3], covariances[n]
        dx, dy = cos * x - sin * y, sin * x + cos * y
        states[n, 0] += scale * dx
        states[n, 1] += scale * dy
        states[n, 2] += turn
        for i in range(4):
            covariance[0, i] += dx * covariance[3, i] - scale * dy * covariance[2, i]
            covariance[1, i] += dy * covariance[3, i] + scale * dx * covariance[2, i]
        for i in range(4):
            covariance[i, 0] += dx * covariance[i, 3] - scale * dy * covariance[i, 2]
            covariance[i, 1] += dy * covariance[i, 3] + scale * dx * covariance[i, 2]
        for i in range(4):
            covariance[i, i] += added[i]
