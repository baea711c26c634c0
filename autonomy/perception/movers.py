"""The things that move in a dynamic grid: neighbouring dynamic cells, each group with its particles."""

from dataclasses import dataclass

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.perception.dynamic_grid import AGE, DYNAMIC, VX, VY, WEIGHT, DynamicGrid, X, Y

_LIKELY = 0.5  # the probability from which a cell counts as dynamic
_JOINED = 0.5  # m between cells of one thing
_PROVEN = 0.3  # s that a particle must have lived through, for its velocity to be more than a guess
_LEAST_WEIGHT = 0.7  # cells' worth of such particles
_SAMPLES = 100  # particles that stand for each thing
_MOST = 50  # things; the heaviest are kept


@dataclass(frozen=True, eq=False)
class Movers:
    """`samples` are (things, particles of equal weight, 4): x, y, vx and vy at `stamp`."""

    stamp: float
    samples: Array

    def moved_into(self, frame: Pose, now: float) -> "Movers":
        """As they are at `now`, where their own frame lies at `frame`."""
        places = self.samples[..., :2] + (now - self.stamp) * self.samples[..., 2:]
        velocities = Pose(yaw=frame.yaw).to_world(self.samples[..., 2:])
        return Movers(now, np.concatenate((frame.to_world(places), velocities), axis=-1))


def movers_in(grid: DynamicGrid) -> Movers:
    cells = np.argwhere(grid.layers[DYNAMIC] > _LIKELY)
    things = []
    if len(cells):
        pairs = scipy.spatial.KDTree(cells).query_pairs(max(_JOINED / grid.cell, 1.5), output_type="ndarray")
        links = scipy.sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(cells),) * 2)
        labels = np.full(grid.layers.shape[1:], -1, np.int32)
        labels[tuple(cells.T)] = scipy.sparse.csgraph.connected_components(links, directed=False)[1]
        proven = grid.particles[grid.particles[:, AGE] >= _PROVEN]
        homes = ((proven[:, [Y, X]] - grid.corner[::-1]) / grid.cell).astype(int).clip(0, len(labels) - 1)
        owners = labels[tuple(homes.T)]
        weights = np.bincount(owners + 1, proven[:, WEIGHT], minlength=2)[1:]
        for owner in np.argsort(-weights, kind="stable")[: min(np.count_nonzero(weights > _LEAST_WEIGHT), _MOST)]:
            own = np.flatnonzero(owners == owner)
            things.append(proven[own[np.arange(_SAMPLES) * len(own) // _SAMPLES]][:, [X, Y, VX, VY]])
    return Movers(grid.stamp, np.reshape(things, (len(things), _SAMPLES, 4)))
