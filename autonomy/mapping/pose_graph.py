"""The poses that agree best with measurements between them (Grisetti et al., A tutorial on graph-based SLAM, 2010).

The odometry's scale is one more unknown. Learnt where walls have features, it gives a bare corridor its length.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import scipy
from numpy.typing import ArrayLike

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.localization.particles import SCALE_SIGMA

_OUTLIER = 4.0  # standard deviations at which an edge's weight is halved (Cauchy)
_SETTLED = 2e-3  # m and rad; a step smaller than this ends the optimisation
_MOST_STEPS = 12
_FIRM = 0.1  # m and rad; an edge that is less sure than this in some direction lets its nodes slide

_EDGE = np.dtype(
    [("frame", int), ("node", int), ("pose", float, 3), ("root", float, (3, 3)), ("scaled", bool), ("firm", bool)]
)


def edge(frame: int, node: int, pose: ArrayLike, information: Array, scaled: bool = False) -> Array:
    """`node` was measured at `pose` as seen from `frame`; by odometry if `scaled`. `information` may be singular."""
    values, vectors = np.linalg.eigh(information)
    root, firm = (vectors * np.sqrt(values.clip(0))).T, scaled or values[0] > _FIRM**-2
    return np.array([(frame, node, pose, root, scaled, firm)], _EDGE)


@dataclass(frozen=True, eq=False)
class PoseGraph:
    """The first pose never moves."""

    poses: Array = field(default_factory=lambda: np.empty((0, 3)))
    edges: Array = field(default_factory=lambda: np.empty(0, _EDGE))
    scale: float = 1.0

    def __len__(self) -> int:
        return len(self.poses)

    def pose(self, node: int) -> Pose:
        return Pose(*self.poses[node].tolist())

    def with_node(self, pose: Pose, edges: Sequence[Array] = ()) -> "PoseGraph":
        return replace(self, poses=np.vstack((self.poses, pose)), edges=np.concatenate((self.edges, *edges)))

    def distances_from(self, node: int) -> Array:
        """Metres to every node, along firm edges. A loop that was closed in a bare corridor is still open."""
        edges = self.edges[self.edges["firm"]]
        lengths = np.hypot(edges["pose"][:, 0], edges["pose"][:, 1]) + 1e-3  # a length of 0 would be no edge
        links = scipy.sparse.csr_matrix((lengths, (edges["frame"], edges["node"])), shape=(len(self), len(self)))
        return scipy.sparse.csgraph.dijkstra(links, directed=False, indices=node)

    def with_last_placed(self) -> "PoseGraph":
        """Optimise the newest pose alone."""
        poses, last = self.poses.copy(), len(self) - 1
        edges = self.edges[(self.edges["frame"] == last) | (self.edges["node"] == last)]
        for _ in range(3):
            errors, slopes = _linearised(poses, edges, self.scale)
            own = np.where((edges["frame"] == last)[:, None, None], slopes[..., :3], slopes[..., 3:6]).reshape(-1, 3)
            poses[last] -= np.linalg.solve(own.T @ own, own.T @ errors.ravel())
        return replace(self, poses=poses)

    def optimised(self) -> "PoseGraph":
        if not len(self.edges):
            return self
        unknowns, size = np.append(self.poses, self.scale), self.poses.size + 1
        columns = [3 * self.edges[end] + axis for end in ("frame", "node") for axis in range(3)]
        layout = np.column_stack((*columns, np.full(len(self.edges), size - 1))).repeat(3, axis=0).ravel()
        prior = np.zeros(size - 3)
        prior[-1] = SCALE_SIGMA**-2
        for _ in range(_MOST_STEPS):
            errors, slopes = _linearised(unknowns[:-1].reshape(-1, 3), self.edges, unknowns[-1])
            starts = np.arange(0, slopes.size + 1, slopes.shape[-1])
            jacobian = scipy.sparse.csr_matrix((slopes.ravel(), layout, starts), shape=(errors.size, size))[:, 3:]
            normal = (jacobian.T @ jacobian + scipy.sparse.diags(prior)).tocsc()
            factors = scipy.sparse.linalg.splu(normal, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
            step = factors.solve(jacobian.T @ errors.ravel() + prior * (unknowns[-1] - 1))
            unknowns[3:] -= step
            if abs(step).max() < _SETTLED:
                break
        return replace(self, poses=unknowns[:-1].reshape(-1, 3), scale=float(unknowns[-1]))


def _linearised(poses: Array, edges: Array, scale: float) -> tuple[Array, Array]:
    """Each edge's weighted error (n, 3), and its slopes (n, 3, 7) by the frame, the node and the scale."""
    frames, measured = poses[edges["frame"]], edges["pose"]
    dx, dy, turn = (poses[edges["node"]] - frames).T
    cos, sin = np.cos(frames[:, 2]), np.sin(frames[:, 2])
    x, y, stretch = cos * dx + sin * dy, cos * dy - sin * dx, np.where(edges["scaled"], scale, 1.0)
    errors = np.column_stack(
        (x - stretch * measured[:, 0], y - stretch * measured[:, 1], wrap_angle(turn - measured[:, 2]))
    )
    slopes = np.zeros((len(edges), 3, 7))
    slopes[:, 0, 3], slopes[:, 0, 4], slopes[:, 1, 3], slopes[:, 1, 4], slopes[:, 2, 5] = cos, sin, -sin, cos, 1.0
    slopes[..., :3] = -slopes[..., 3:6]
    slopes[:, 0, 2], slopes[:, 1, 2] = y, -x
    slopes[:, :2, 6] = -measured[:, :2] * edges["scaled"][:, None]
    errors = (edges["root"] @ errors[..., None])[..., 0]
    trust = (1 + np.square(errors).sum(axis=1, keepdims=True) / _OUTLIER**2) ** -0.5
    return trust * errors, trust[..., None] * edges["root"] @ slopes
