"""Pure pursuit (Coulter, 1992), for the footprint's centre, in the vehicle's frame.

A vehicle turns about a point level with its pivot: the place on its axis that does not move sideways. The arc is
chosen so that the footprint's centre, and not the pivot, passes through the target.
"""

import math

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.kernel import kernel
from autonomy.core.vehicle import GRAVITY, Vehicle


def pivot_distance(vehicle: Vehicle, speed: float) -> float:
    """How far behind the centre the pivot is: the rear axle of a `chassis`, moving forward as its tyres slip.

    Without a chassis the vehicle's model moves the centre along the heading.
    """
    if (chassis := vehicle.chassis) is None:
        return 0.0
    return vehicle.wheelbase - chassis.to_front_axle - speed**2 / (chassis.friction * GRAVITY * chassis.rear_stiffness)


def understeer(vehicle: Vehicle, speed: float) -> float:
    """How many times more curvature the wheels must be set to than the vehicle is to follow."""
    if (chassis := vehicle.chassis) is None:
        return 1.0
    gradient = (1 / chassis.front_stiffness - 1 / chassis.rear_stiffness) / (chassis.friction * GRAVITY)
    return 1 + max(gradient, 0.0) * speed**2 / vehicle.wheelbase


def look_ahead(points: Array, radius: float) -> tuple[float, float, int]:
    """Where a line (n, 2) first leaves the circle round the vehicle, and the index of the next point.

    A line that ends inside the circle is carried on straight, so that the steering stays calm up to its end.
    """
    return _leave_circle(points, float(radius))


def pursuit_curvature(x: float, y: float, pivot: float) -> float:
    """The curvature of the pivot's arc that takes the centre to the target (x, y)."""
    squared = x * x + y * y
    return 2 * y / max(squared + 2 * x * pivot, squared / 2)


def arc_to(x: float, y: float, curvature: float, pivot: float, spacing: float) -> Array:
    """The centre's way along that arc, (n, 2), from the vehicle up to but without the target."""
    return _arc(float(x), float(y), float(curvature), float(pivot), float(spacing))


@kernel
def _leave_circle(points: Array, radius: float) -> tuple[float, float, int]:
    i = 1
    while i < len(points) - 1 and math.hypot(points[i, 0], points[i, 1]) < radius:
        i += 1
    x, y = points[i - 1, 0], points[i - 1, 1]
    size = math.hypot(points[i, 0] - x, points[i, 1] - y)
    ux, uy = (points[i, 0] - x) / size, (points[i, 1] - y) / size
    foot = -(x * ux + y * uy)
    along = foot + math.sqrt(max(foot * foot + radius * radius - x * x - y * y, 0.0))
    return x + along * ux, y + along * uy, i if along < size else i + 1


@kernel
def _arc(x: float, y: float, curvature: float, pivot: float, spacing: float) -> Array:
    count = max(int(math.hypot(x, y) / spacing), 1)
    slip = math.atan(curvature * pivot)
    half_turn = math.atan2(y, x) - slip
    points = np.empty((count, 2))
    for i in range(count):
        share = i / count
        chord = math.hypot(x, y) * (
            math.sin(share * half_turn) / math.sin(half_turn) if abs(half_turn) > 1e-6 else share
        )
        points[i, 0] = chord * math.cos(slip + share * half_turn)
        points[i, 1] = chord * math.sin(slip + share * half_turn)
    return points
