"""Whether the footprint, swept along a trail of states, touches a wall or an obstacle."""

import math
from dataclasses import replace

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.box import Box
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.grid import OCCUPIED, Grid
from autonomy.core.kernel import kernel
from autonomy.core.obstacle import Obstacle
from autonomy.core.vehicle import Vehicle

SWEEP_STEP = 0.004  # m; no point of the footprint moves further than this between two tests

_FREE, _WALL, _OUTSIDE = 0, 1, 2


def wall_contact(vehicle: Vehicle, trail: Array, walls: Grid) -> str | None:
    """What the footprint touched along `trail`, whose rows begin with x, y and yaw: in words, or None."""
    x, y, yaw = map(float, walls.origin)
    half = (vehicle.length / 2, vehicle.width / 2)
    contact = _sweep_grid(trail, half, walls.cells, (x, y, yaw), float(walls.resolution))
    return {_WALL: "a wall", _OUTSIDE: "the edge of the map"}.get(contact)


def wall_gap(vehicle: Vehicle, pose: Pose, walls: Grid, most: float) -> float:
    """From the footprint's edge to the nearest wall, to within half a cell; `most` if none is nearer."""
    x, y, yaw = pose.relative_to(walls.origin)
    size = float(walls.resolution)
    half = (vehicle.length / 2 / size, vehicle.width / 2 / size)
    return min(_nearest_cell(walls.cells, x / size, y / size, yaw, half, most / size) * size, most)


def touches(vehicle: Vehicle, trail: Array, before: Obstacle, after: Obstacle) -> bool:
    """Whether the footprint met an obstacle that moved from `before` to `after` meanwhile."""
    if isinstance(before, Box) and isinstance(after, Box):
        return _sweep_box(vehicle, trail, before, after)
    half = (vehicle.length / 2, vehicle.width / 2)
    return _sweep_disc(trail, half, (before.x, before.y, after.x, after.y), after.radius)


def gap(vehicle: Vehicle, x: float, y: float, yaw: float, obstacle: Obstacle) -> float:
    """From the edge of the footprint at a pose to the obstacle's edge; negative where they overlap."""
    if isinstance(obstacle, Box):
        return Box.at(Pose(x, y, yaw), (vehicle.length, vehicle.width)).gap_to(obstacle)
    return _reach(obstacle.x - x, obstacle.y - y, yaw, (vehicle.length / 2, vehicle.width / 2)) - obstacle.radius


def _sweep_box(vehicle: Vehicle, trail: Array, before: Box, after: Box) -> bool:
    """Goes on each time by as much as cannot close the gap."""
    way, (x, y) = trail[:, :2].tolist(), trail[0, :2].tolist()
    reach = max(math.dist(each, (x, y)) for each in way) + math.hypot(vehicle.length, vehicle.width) / 2
    if math.hypot(before.x - x, before.y - y) > reach + before.radius + math.hypot(
        after.x - before.x, after.y - before.y
    ):
        return False
    steps, shift = len(trail) - 1, np.diff(trail[:, :3], axis=0)
    dx, dy, turn = after.x - before.x, after.y - before.y, wrap_angle(after.yaw - before.yaw)
    own = np.hypot(shift[:, 0], shift[:, 1]) + abs(shift[:, 2]) * math.hypot(vehicle.length, vehicle.width) / 2
    motion = steps * float(own.max()) + math.hypot(dx, dy) + abs(turn) * after.radius
    share = 0.0
    while True:
        step = min(int(share * steps), steps - 1)
        x, y, yaw = (trail[step, :3] + (share * steps - step) * shift[step]).tolist()
        box = replace(before, x=before.x + share * dx, y=before.y + share * dy, yaw=before.yaw + share * turn)
        room = gap(vehicle, x, y, yaw, box)
        if room < 0 or share == 1 or not room < motion * (1 - share):
            return room < 0
        share = min(share + max(room, SWEEP_STEP) / motion, 1.0)


@kernel
def _reach(dx: float, dy: float, yaw: float, half: tuple[float, float]) -> float:
    """From the footprint's edge to a point at (dx, dy) from its centre."""
    cos, sin = math.cos(yaw), math.sin(yaw)
    return math.hypot(max(abs(cos * dx + sin * dy) - half[0], 0.0), max(abs(cos * dy - sin * dx) - half[1], 0.0))


@kernel
def _nearest_cell(cells: Array, x: float, y: float, yaw: float, half: tuple[float, float], most: float) -> float:
    """All is in cells, each of which is taken as a disc."""
    cos, sin = math.cos(yaw), math.sin(yaw)
    span_x, span_y = half[0] * abs(cos) + half[1] * abs(sin) + most, half[0] * abs(sin) + half[1] * abs(cos) + most
    least = math.inf
    for row in range(max(int(y - span_y), 0), min(int(y + span_y) + 1, cells.shape[0])):
        for column in range(max(int(x - span_x), 0), min(int(x + span_x) + 1, cells.shape[1])):
            if cells[row, column] == OCCUPIED:
                least = min(least, _reach(column + 0.5 - x, row + 0.5 - y, yaw, half))
    return max(least - 0.5, 0.0)


@kernel
def _sweep_disc(trail: Array, half: tuple[float, float], way: tuple[float, float, float, float], radius: float) -> bool:
    steps = len(trail) - 1
    drift_x, drift_y = (way[2] - way[0]) / steps, (way[3] - way[1]) / steps
    for step in range(steps):
        x, y = way[0] + step * drift_x - trail[step, 0], way[1] + step * drift_y - trail[step, 1]
        dx, dy = drift_x - trail[step + 1, 0] + trail[step, 0], drift_y - trail[step + 1, 1] + trail[step, 1]
        turn = trail[step + 1, 2] - trail[step, 2]
        motion = math.hypot(dx, dy) + abs(turn) * math.hypot(*half)
        share = 0.0
        while True:
            room = _reach(x + share * dx, y + share * dy, trail[step, 2] + share * turn, half) - radius
            if room < 0:
                return True
            if share == 1 or not room < motion:
                break
            share = min(share + max(room, SWEEP_STEP) / motion, 1.0)
    return False


@kernel
def _sweep_grid(
    trail: Array, half: tuple[float, float], cells: Array, origin: tuple[float, float, float], size: float
) -> int:
    cos, sin = math.cos(origin[2]) / size, math.sin(origin[2]) / size
    length, width = half[0] / size, half[1] / size
    for step in range(len(trail) - 1):
        x, y = trail[step, 0] - origin[0], trail[step, 1] - origin[1]
        dx, dy = trail[step + 1, 0] - trail[step, 0], trail[step + 1, 1] - trail[step, 1]
        yaw, turn = trail[step, 2] - origin[2], trail[step + 1, 2] - trail[step, 2]
        motion = math.hypot(dx, dy) + abs(turn) * math.hypot(*half)
        x, y, dx, dy = cos * x + sin * y, cos * y - sin * x, cos * dx + sin * dy, cos * dy - sin * dx
        if _contact(cells, x, y, yaw, length + motion / size, width + motion / size) == _FREE:
            continue
        parts = int(motion / SWEEP_STEP) + 1
        for part in range(parts + 1):
            share = part / parts
            contact = _contact(cells, x + share * dx, y + share * dy, yaw + share * turn, length, width)
            if contact != _FREE:
                return contact
    return _FREE


@kernel
def _contact(cells: Array, x: float, y: float, yaw: float, length: float, width: float) -> int:
    """What a rectangle overlaps, by separating axes. All is in cells; `length` and `width` are halves."""
    cos, sin = math.cos(yaw), math.sin(yaw)
    span_x, span_y = length * abs(cos) + width * abs(sin), length * abs(sin) + width * abs(cos)
    if not (span_x <= x < cells.shape[1] - span_x and span_y <= y < cells.shape[0] - span_y):
        return _OUTSIDE
    cell = (abs(cos) + abs(sin)) / 2
    for row in range(int(y - span_y), min(int(y + span_y) + 1, cells.shape[0])):
        for column in range(int(x - span_x), min(int(x + span_x) + 1, cells.shape[1])):
            if cells[row, column] == OCCUPIED:
                dx, dy = column + 0.5 - x, row + 0.5 - y
                if abs(cos * dx + sin * dy) < length + cell and abs(cos * dy - sin * dx) < width + cell:
                    return _WALL
    return _FREE
