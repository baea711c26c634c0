"""From what a leaf proposes to what the vehicle can be told: finite, within its limits, and with an honest path."""

import math

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.command import Command, Decision, Drive, Intervention
from autonomy.core.geometry import wrap_angle
from autonomy.core.vehicle import Vehicle
from autonomy.safety.motion import NO_PATH

ROUNDING = 1e-6  # a command this far past a limit is clamped without a word
AGREEMENT = 0.4  # the most that a path's first stretch may point away from the commanded arc, rad


def defect(decision: Decision, vehicle: Vehicle) -> Intervention | None:
    """Why the decision cannot be obeyed at all, if so."""
    drive, limit = decision.drive, decision.limit
    if limit and not limit.speed >= 0:
        return Intervention("invalid", f"`{limit.source}` set a speed limit of {limit.speed}")
    if drive is None:
        return None
    for name, value in (("speed", drive.speed), ("curvature", drive.curvature), ("turn rate", drive.spin)):
        if not math.isfinite(value):
            return Intervention("invalid", f"`{drive.source}` proposed a {name} that is not finite ({value})")
    if drive.spin and not vehicle.differential:
        return Intervention("invalid", f"`{drive.source}` asked a steered vehicle to turn on the spot")
    if drive.path is not None and not _is_points(drive.path):
        return Intervention("invalid", f"`{drive.source}` handed over a path that is not a list of finite x and y")
    return None


def command_for(drive: Drive, top: float, vehicle: Vehicle) -> tuple[Command, tuple[Intervention, ...]]:
    """The command for `drive` under the tree's own speed limit `top`, clamped to the vehicle's limits."""
    limits = vehicle.limits
    wanted = min(max(drive.speed, -top), top)
    speed = min(max(wanted, -limits.reverse_speed), limits.speed)
    turning = vehicle.command_for(speed, drive.curvature).steer + (drive.spin if top else 0.0)
    steer = min(max(turning, -limits.steer), limits.steer)
    clamped = []
    if abs(wanted - speed) > ROUNDING:
        clamped.append(f"a speed of {wanted:.3g} m/s is past the limit of {speed:.3g}")
    if abs(turning - steer) > ROUNDING:
        what = f"a turn rate of {turning:.3g} rad/s" if vehicle.differential else f"steering by {turning:.3g} rad"
        clamped.append(f"{what} is past the limit of {steer:.3g}")
    if vehicle.differential and steer != turning:
        speed *= steer / turning  # which keeps it on the arc
    return Command(speed, steer), tuple(Intervention("clamp", reason) for reason in clamped)


def honest_path(drive: Drive, command: Command, slip: float, vehicle: Vehicle) -> Array:
    """The drive's path if it starts at the vehicle and sets off the way that `command` goes, and else no path."""
    if drive.path is None or len(drive.path) < 2 or not drive.speed:
        return NO_PATH
    path = frozen(drive.path)
    (x, y), *others = path.tolist()
    if math.hypot(x, y) > max(vehicle.length, vehicle.width):
        return NO_PATH
    for further_x, further_y in others:
        dx, dy = further_x - x, further_y - y
        if (chord := math.hypot(dx, dy)) >= vehicle.length:
            break
    turn = math.asin(min(max(vehicle.curvature_of(command) * chord / 2, -1.0), 1.0))
    arc = slip + (turn if drive.speed > 0 else math.pi - turn)
    return path if chord > ROUNDING and abs(wrap_angle(math.atan2(dy, dx) - arc)) <= AGREEMENT else NO_PATH


def _is_points(path: Array) -> bool:
    try:
        points = np.asarray(path, dtype=np.float64)
    except (TypeError, ValueError):
        return False
    return not points.size or (points.ndim == 2 and points.shape[1] == 2 and math.isfinite(np.vdot(points, points)))
