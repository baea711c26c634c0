"""Fits a scan to walls, from many poses at once, and says how well it then fits.

The fit is point-to-line ICP (Censi, 2008) under a prior. A point counts less the farther it is from its wall,
against a gate that starts as wide as the prior allows and narrows, so that unmapped things are left out.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel
from autonomy.core.scan import Scan
from autonomy.localization.walls import Walls

Parts = tuple[Any, ...]  # of `Walls` or a `View`

_ITERATIONS = 6
_NARROWING = 0.25  # of the prior's part in the gate, an iteration
_GATE = 2.0  # standard deviations at which a point's weight is a quarter
_ROUGHNESS = 0.004  # rad²; normals are this noisy, so a bare corridor seems to say that much about its length
_BACK_FACE = 0.2  # the cosine between beam and normal above which a face is the far side of a wall
_ON_WALL = 3.0  # standard deviations
_SHORT, _THROUGH = -2.0, -4.0  # log likelihoods: an unmapped obstacle is likelier than seeing through a wall


class View(NamedTuple):
    """What is matched of a scan: hits (n, 2) and the lidar's place, both in the vehicle's frame."""

    points: Array
    origin: tuple[float, float]

    @classmethod
    def of(cls, scan: Scan, count: int, spacing: float = 0.1) -> "View":
        """At most `count` hits, spread along the walls: the few far ones say most about a corridor's length."""
        return cls(_spread(scan.points, spacing, count), (float(scan.origin[0]), float(scan.origin[1])))


class Fit(NamedTuple):
    """For each pose: a point's mean log likelihood, and the shares of points on a wall and behind one."""

    likelihood: Array
    on_wall: Array
    through: Array


def align(walls: Walls, view: View, poses: Array, priors: Array, sigma: float) -> tuple[Array, Array]:
    """The likeliest poses near `poses` (n, 3), whose covariances are `priors` (n, 3, 3), and the information
    (n, 3, 3) that the scan adds about each. `sigma` is how far a hit lies from its wall, m."""
    poses, priors = np.array(poses, dtype=float, order="C"), np.array(priors, order="C")
    information = np.zeros_like(priors)
    _align(tuple(walls), tuple(view), poses, priors, float(sigma), information)  # plain tuples are quicker to pass
    return poses, information


def absorb(states: Array, covariances: Array, poses: Array, information: Array) -> tuple[Array, Array]:
    """States (n, m) that begin with a pose, and their covariances, after what `align` found for those poses.

    The scan says nothing of a state's other parts: they follow the pose by their correlation.
    """
    return _absorb(np.array(states, order="C"), np.array(covariances, order="C"), poses, information)


def judge(walls: Walls, view: View, poses: Array, sigma: float) -> Fit:
    sums = np.zeros((3, len(poses)))
    _judge(tuple(walls), tuple(view), np.array(poses, dtype=float, order="C"), float(sigma), sums)
    return Fit(*sums / max(len(view.points), 1))


@kernel
def _spread(points: Array, spacing: float, count: int) -> Array:
    """The means of runs of hits. Keeping the first hit that is far enough would favour noise of one sign."""
    means = np.empty((len(points), 2))
    while True:
        n, first, sum_x, sum_y = 0, 0, 0.0, 0.0
        for i in range(len(points)):
            sum_x, sum_y, after = sum_x + points[i, 0], sum_y + points[i, 1], min(i + 1, len(points) - 1)
            dx, dy = points[after, 0] - points[first, 0], points[after, 1] - points[first, 1]
            if after == i or dx * dx + dy * dy >= spacing**2:
                means[n, 0], means[n, 1] = sum_x / (i + 1 - first), sum_y / (i + 1 - first)
                n, first, sum_x, sum_y = n + 1, after, 0.0, 0.0
        if n <= count:
            return means[:n]
        spacing *= max(n / count, 1.1)


@kernel
def _cell(to_cell: tuple[float, ...], shape: tuple[int, ...], x: float, y: float) -> tuple[int, int]:
    """Row and column, or -1 for both outside."""
    cos, sin, first_column, first_row = to_cell
    column, row = cos * x + sin * y + first_column, cos * y - sin * x + first_row
    if 0 <= row < shape[0] and 0 <= column < shape[1]:
        return int(row), int(column)
    return -1, -1


@kernel
def _miss(
    faces: Array,
    nearest: Array,
    to_cell: tuple[float, ...],
    resolution: float,
    x: float,
    y: float,
    beam_x: float,
    beam_y: float,
) -> tuple[float, float, float, float]:
    """From a hit to the face that its beam can have met: the signed distance across, the squared distance (infinite
    if there is no face) and the normal."""
    look_x, look_y = x, y
    for attempt in range(1, 4):
        row, column = _cell(to_cell, nearest.shape, look_x, look_y)
        face = nearest[row, column] if row >= 0 else -1
        if face < 0:
            break
        dx, dy = x - faces[face, 0], y - faces[face, 1]
        nx, ny = faces[face, 2], faces[face, 3]
        facing = nx * beam_x + ny * beam_y
        if facing <= 0 or facing**2 < _BACK_FACE**2 * (beam_x**2 + beam_y**2):
            across = dx * nx + dy * ny
            aside = max(math.sqrt(abs(dx * dx + dy * dy - across**2)) - 2 * resolution, 0.0)
            return across, across**2 + aside**2, nx, ny
        depth = 2 * attempt * resolution
        look_x, look_y = x - dx - depth * nx, y - dy - depth * ny
    return 0.0, math.inf, 0.0, 0.0


@kernel
def _align(walls: Parts, view: Parts, poses: Array, priors: Array, sigma: float, information: Array) -> None:
    (faces, nearest, _, to_cell, resolution), (points, (lidar_x, lidar_y)) = walls, view
    system, slope = np.empty((3, 4)), np.empty(4)  # the normal equations, with their right side
    for n in range(len(poses)):
        x, y, yaw, stiffness = poses[n, 0], poses[n, 1], poses[n, 2], _inverse(priors[n])
        for iteration in range(_ITERATIONS):
            cos, sin, doubt = math.cos(yaw), math.sin(yaw), _NARROWING**iteration
            eye_x, eye_y = cos * lidar_x - sin * lidar_y, sin * lidar_x + cos * lidar_y
            system.fill(0.0)
            for k in range(len(points)):
                px, py = cos * points[k, 0] - sin * points[k, 1], sin * points[k, 0] + cos * points[k, 1]
                across, squared, nx, ny = _miss(
                    faces, nearest, to_cell, resolution, x + px, y + py, px - eye_x, py - eye_y
                )
                slope[0], slope[1], slope[2], slope[3] = nx, ny, ny * px - nx * py, -across
                spread = 0.0
                for i in range(3):
                    for j in range(3):
                        spread += slope[i] * priors[n, i, j] * slope[j]
                weight = 1 / (sigma * (1 + squared / (_GATE**2 * (sigma**2 + doubt * spread)))) ** 2
                for i in range(3):
                    for j in range(4):
                        system[i, j] += weight * slope[i] * slope[j]
            _forget_roughness(system)
            slope[0], slope[1], slope[2] = poses[n, 0] - x, poses[n, 1] - y, poses[n, 2] - yaw
            for i in range(3):
                for j in range(3):
                    information[n, i, j] = system[i, j]
                    system[i, j] += stiffness[i, j]
                    system[i, 3] += stiffness[i, j] * slope[j]
            _solve(system)
            x, y, yaw = x + system[0, 3], y + system[1, 3], yaw + system[2, 3]
        poses[n, 0], poses[n, 1], poses[n, 2] = x, y, yaw


@kernel
def _absorb(states: Array, covariances: Array, poses: Array, information: Array) -> tuple[Array, Array]:
    size = states.shape[1]
    for n in range(len(states)):
        prior = covariances[n, :3, :3].copy()
        stiffness = _inverse(prior)
        gains, learnt = np.zeros((size, 3)), prior - _inverse(stiffness + information[n])
        for i, j, k in np.ndindex(size, 3, 3):
            gains[i, j] += covariances[n, i, k] * stiffness[k, j]
        moved = poses[n] - states[n, :3]
        for i, j in np.ndindex(size, 3):
            states[n, i] += gains[i, j] * moved[j]
        for i in range(size):
            for j in range(i + 1):
                for k, m in np.ndindex(3, 3):
                    covariances[n, i, j] -= gains[i, k] * learnt[k, m] * gains[j, m]
                covariances[n, j, i] = covariances[n, i, j]
    return states, covariances


@kernel
def _inverse(matrix: Array) -> Array:
    """Of a 3 × 3 matrix, by its cofactors."""
    cofactors = np.empty((3, 3))
    for i, j in np.ndindex(3, 3):
        a, b, c, d = (j + 1) % 3, (j + 2) % 3, (i + 1) % 3, (i + 2) % 3
        cofactors[i, j] = matrix[a, c] * matrix[b, d] - matrix[a, d] * matrix[b, c]
    return cofactors / (
        matrix[0, 0] * cofactors[0, 0] + matrix[0, 1] * cofactors[1, 0] + matrix[0, 2] * cofactors[2, 0]
    )


@kernel
def _forget_roughness(system: Array) -> None:
    """Take out of the direction that the scan says least about what noisy normals alone would say."""
    trace = system[0, 0] + system[1, 1]
    least = trace / 2 - math.hypot((system[0, 0] - system[1, 1]) / 2, system[0, 1])
    angle = math.atan2(2 * system[0, 1], system[0, 0] - system[1, 1]) / 2
    ux, uy = -math.sin(angle), math.cos(angle)
    cut = 1 - math.sqrt(1 - _ROUGHNESS * trace / least) if least > _ROUGHNESS * trace else 1.0
    for j in range(4):
        part = cut * (ux * system[0, j] + uy * system[1, j])
        system[0, j] -= part * ux
        system[1, j] -= part * uy
    for i in range(3):
        part = cut * (ux * system[i, 0] + uy * system[i, 1])
        system[i, 0] -= part * ux
        system[i, 1] -= part * uy


@kernel
def _solve(system: Array) -> None:
    """Gauss-Jordan, which leaves the solution in the last column. The matrix is positive definite."""
    for pivot in range(3):
        for j in range(3, pivot - 1, -1):
            system[pivot, j] /= system[pivot, pivot]
        for i in range(3):
            if i != pivot:
                for j in range(3, pivot - 1, -1):
                    system[i, j] -= system[i, pivot] * system[pivot, j]


@kernel
def _judge(walls: Parts, view: Parts, poses: Array, sigma: float, sums: Array) -> None:
    (faces, nearest, solid, to_cell, resolution), (points, (lidar_x, lidar_y)) = walls, view
    for n in range(len(poses)):
        cos, sin = math.cos(poses[n, 2]), math.sin(poses[n, 2])
        eye_x = poses[n, 0] + cos * lidar_x - sin * lidar_y
        eye_y = poses[n, 1] + sin * lidar_x + cos * lidar_y
        for k in range(len(points)):
            px, py = points[k, 0] - lidar_x, points[k, 1] - lidar_y
            beam_x, beam_y = cos * px - sin * py, sin * px + cos * py
            squared = (
                _miss(faces, nearest, to_cell, resolution, eye_x + beam_x, eye_y + beam_y, beam_x, beam_y)[1] / sigma**2
            )
            if squared < _ON_WALL**2:
                sums[0, n] += _SHORT * squared / _ON_WALL**2
                sums[1, n] += 1
                continue
            steps, blocked = int(1.5 * math.hypot(beam_x, beam_y) / resolution), False
            for step in range(steps):
                row, column = _cell(to_cell, solid.shape, eye_x + beam_x * step / steps, eye_y + beam_y * step / steps)
                blocked = row >= 0 and solid[row, column]
                if blocked:
                    break
            sums[0, n] += _THROUGH if blocked else _SHORT
            sums[2, n] += blocked
