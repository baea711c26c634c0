"""The middle of a lane, from points of paint: found once by a search over arcs, then followed from picture to picture.

It is a chain of nodes that is bent, by robust least squares, until the paint lies half a lane to either side. Its
bend changes as little as the paint allows, so one line is enough, and it carries on over a gap. Paint that has left the
picture is remembered by odometry. Inside this module lengths are in lane widths, so that it suits any scale.
"""

from dataclasses import dataclass

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose, normals

_STEP, _BEHIND = 0.125, 0.75  # between nodes; and how far the chain reaches behind the vehicle
_GATES = (0.25, 0.15, 0.1)  # in each round, paint further than this from a line is not of it
_ASKEW = 0.5  # rad between a line and its paint
_STIFFNESS = 400.0  # the cost of a change of bend, against that of one point's distance
_STRAIGHTENING = 1.5  # and of the bend itself
_INERTIA = 0.02  # and of moving a node
_STEADY_WIDTH, _WIDTH_WITHIN = 300.0, 0.3  # and of changing the width, which stays within this share of the given one
_SUPPORT = 3  # points by which a node counts as seen
_LEAST_POINTS = 20  # on the lines of a lane that a search accepts
_EXPLAINED = 0.2  # the least share of all paint that they must be
_SEARCHED = np.stack(np.meshgrid(np.linspace(-0.45, 0.45, 13), np.linspace(-0.7, 0.7, 15), np.linspace(-0.8, 0.8, 9)))
_SEARCH_GATE, _SEARCH_POINTS = 0.08, 150
# How far off the middle, how askew and in what bend a vehicle is usually put down. Without this, a swerve into the
# next lane would win wherever that has more paint.
_USUAL = np.array((0.5, 0.4, 0.45))


@dataclass(frozen=True, eq=False)
class SeenLane:
    """In the vehicle's frame, in metres. `middle` (n, 2) begins behind it, and `paint` is as `BirdsEye` gives it.

    `sides` says of each node whether the left and the right line were seen beside it.
    """

    middle: Array
    width: float
    paint: Array
    sides: Array

    def seen_from(self, pose: Pose) -> "SeenLane":
        paint = np.column_stack((pose.to_local(self.paint[:, :2]), self.paint[:, 2] - pose.yaw, self.paint[:, 3]))
        return SeenLane(pose.to_local(self.middle), self.width, paint, self.sides)

    @property
    def nearest(self) -> int:
        return int(np.argmin((self.middle**2).sum(axis=1)))

    @property
    def sides_ahead(self) -> tuple[bool, bool]:
        """Whether the left and the right line are seen anywhere ahead of the vehicle."""
        ahead = self.sides[self.nearest :]
        return bool(ahead[:, 0].any()), bool(ahead[:, 1].any())

    @property
    def sharpest_bend(self) -> float:
        """The greatest curvature ahead of the vehicle, 1/m."""
        links = np.diff(self.middle[self.nearest :], axis=0)
        turns = np.diff(np.unwrap(np.arctan2(links[:, 1], links[:, 0])))
        return float((abs(turns) / np.hypot(*links[1:].T)).max(initial=0))

    @property
    def room(self) -> float:
        """Metres along the lane from the vehicle to the last paint; negative once that is behind it."""
        here, last = min(self.nearest, len(self.middle) - 2), np.flatnonzero(self.sides.any(axis=1)).max(initial=0)
        link = self.middle[here + 1] - self.middle[here]
        length = float(np.hypot(*link))
        return float((last - here) * length + self.middle[here] @ link / length)


def fit_lane(paint: Array, before: SeenLane | None, width: float, reach: float, yellow_side: int) -> SeenLane | None:
    """The lane up to `reach` ahead. `yellow_side` is 1 if yellow paint is the left line, -1 the right, 0 either."""
    points, count = paint / (width, width, 1, 1), round((_BEHIND + reach / width) / _STEP) + 1
    nodes = before.middle / width if before else _search(points, yellow_side)
    if nodes is None:
        return None
    span = before.width / width if before else 1.0
    bends, changes = (np.diff(np.eye(count), order, axis=0) for order in (2, 3))
    for gate in _GATES:
        nodes, headings = _chain(nodes, count)
        node, side, error = _matches(points, nodes, headings, span, yellow_side)
        weight = np.maximum(1 - (error / gate) ** 2, 0) ** 2
        # The unknowns are each node's move to the left, and the change of width.
        matrix = np.diag(np.append(np.bincount(node, weight, count) + _INERTIA, weight.sum() / 4 + _STEADY_WIDTH))
        matrix[-1, :-1] = matrix[:-1, -1] = np.bincount(node, weight * side / 2, count)
        matrix[:-1, :-1] += _STIFFNESS * changes.T @ changes + _STRAIGHTENING * bends.T @ bends
        bend = _STEP * np.diff(headings)
        pull: Array = np.bincount(node, weight * error, count)
        pull = pull - _STIFFNESS * changes.T @ np.diff(bend) - _STRAIGHTENING * bends.T @ bend
        moves = np.linalg.solve(matrix, np.append(pull, (weight * error) @ side / 2))
        nodes = nodes + moves[:-1, None] * _normals(headings)
        span = float(np.clip(span + moves[-1], 1 - _WIDTH_WITHIN, 1 + _WIDTH_WITHIN))
    sides = np.column_stack([np.bincount(node, (weight > 0) & (side == each), count) >= _SUPPORT for each in (1, -1)])
    sides &= np.roll(sides, 1, axis=0)  # a lone node is a speck, or a line that crosses
    kept = paint[(points[:, 0] > -_BEHIND) & (abs(points[:, 1]) < reach / width)]
    return SeenLane(nodes * width, span * width, kept, sides) if sides.any() else None


def _chain(nodes: Array, count: int) -> tuple[Array, Array]:
    """Evenly spaced from behind the vehicle, and carried on straight at the ends; and the heading of each link."""
    links = np.diff(nodes, axis=0)
    lengths = np.hypot(*links.T)
    here = min(int(np.argmin((nodes**2).sum(axis=1))), len(links) - 1)
    s = np.append(0, np.cumsum(lengths))
    wanted = s[here] - nodes[here] @ links[here] / lengths[here] - _BEHIND + _STEP * np.arange(count)
    link = np.clip(np.searchsorted(s, wanted) - 1, 0, len(links) - 1)
    nodes = nodes[link] + links[link] * ((wanted - s[link]) / lengths[link])[:, None]
    return nodes, np.unwrap(np.arctan2(*np.diff(nodes, axis=0).T[::-1]))


def _at_nodes(headings: Array) -> Array:
    return (np.append(headings[0], headings) + np.append(headings, headings[-1])) / 2


def _normals(headings: Array) -> Array:
    return normals(_at_nodes(headings))


def _matches(points: Array, nodes: Array, headings: Array, span: float, yellow_side: int) -> tuple[Array, Array, Array]:
    """For each point that runs along the chain: its node, its side, and how far it is to the left of that line."""
    node = ((nodes**2).sum(axis=1) - 2 * points[:, :2] @ nodes.T).argmin(axis=1)
    way, normal = points[:, :2] - nodes[node], _normals(headings)[node]
    aside, along = (way * normal).sum(axis=1), way[:, 0] * normal[:, 1] - way[:, 1] * normal[:, 0]
    side = np.sign(aside)
    good = _may_be_line(points, _at_nodes(headings)[node], side, yellow_side) & (abs(along) < _STEP)
    return node[good], side[good], (aside - side * span / 2)[good]


def _may_be_line(points: Array, heading: Array, side: Array, yellow_side: int) -> Array:
    return (abs(np.sin(points[:, 2] - heading)) < np.sin(_ASKEW)) & (points[:, 3] * side * yellow_side >= 0)


def _search(points: Array, yellow_side: int) -> Array | None:
    """The arc, with the vehicle between its lines, that has the most paint on them."""
    if len(points) < _LEAST_POINTS:
        return None
    every = -(-len(points) // _SEARCH_POINTS)
    points, arcs = points[::every].astype(np.float32), _SEARCHED.reshape(3, -1).astype(np.float32)
    offset, heading, bend = arcs[..., None]
    x, y = points[:, 0], points[:, 1] - offset
    u, v = x * np.cos(heading) + y * np.sin(heading), y * np.cos(heading) - x * np.sin(heading)
    aside = (2 * v - bend * (u * u + v * v)) / (1 + np.hypot(bend * u, 1 - bend * v))
    good = _may_be_line(points, heading + np.arctan2(bend * u, 1 - bend * v), np.sign(aside), yellow_side)
    scores = (good * np.maximum(1 - ((abs(aside) - 0.5) / _SEARCH_GATE) ** 2, 0)).sum(axis=1)
    scores[scores < max(_LEAST_POINTS / every, _EXPLAINED * len(points))] = 0
    best = int(np.argmax(scores * np.exp(-((arcs.T / _USUAL) ** 2).sum(axis=1) / 2)))
    if not scores[best]:
        return None
    start, curvature = Pose(0.0, float(arcs[0, best]), float(arcs[1, best])), float(arcs[2, best])
    return np.array([start.advance(s, s * curvature)[:2] for s in np.arange(-_BEHIND, 2.5, _STEP).tolist()])
