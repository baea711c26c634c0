"""An attraction law: a moving target draws the vehicle to a place behind it."""

import math

from autonomy.core.geometry import Pose
from autonomy.core.obstacle import Obstacle
from autonomy.core.vehicle import Vehicle
from autonomy.planning.speed_profile import bend_speed

_STEERING_REACH = 2.0  # vehicle lengths; a target further off is turned toward as firmly as one this near


def attraction(vehicle: Vehicle, pose: Pose, target: Obstacle, distance: float, gain: float) -> tuple[float, float]:
    """Speed and curvature: the rate at which the target recedes plus `gain` times the excess gap, on an arc to it."""
    x, y, _ = Pose(target.x, target.y).relative_to(pose)
    apart = max(math.hypot(x, y), 1e-6)
    receding = (target.vx * (target.x - pose.x) + target.vy * (target.y - pose.y)) / apart
    excess = apart - target.radius - vehicle.length / 2 - distance
    closing = min(gain * excess, math.sqrt(2 * vehicle.cruise.braking * max(excess, 0.0)))
    aside = y / apart if x > 0 else math.copysign(1.0, y)
    curvature = 2 * aside / min(apart, _STEERING_REACH * vehicle.length)
    curvature = min(max(curvature, -vehicle.max_curvature), vehicle.max_curvature)
    bend = float(bend_speed(vehicle, curvature, vehicle.cruise.lateral_acceleration))
    return min(max(receding + closing, 0.0), bend), curvature
