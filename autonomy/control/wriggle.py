"""The small move that takes a differential drive away from what it is too close to. All is in the vehicle's frame."""

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.geometry import Pose
from autonomy.core.vehicle import Vehicle

_TURNS = (0.0, -0.15, 0.15, -0.4, 0.4)  # rad over one move
_MOVE = 0.3  # of the vehicle's length
_SHARES = (0.25, 0.6, 1.0, 1.6)  # of a move, at which it is tested; the last is for the guard's margin
_NOISE = 0.004  # m by which a gap may seem to narrow


def way_out(points: Array, vehicle: Vehicle, way: int = 0) -> tuple[int, float] | None:
    """1 for forward or -1 for backward, and a curvature: the move that leaves the most room and squeezes no gap.

    With `way` it keeps to that direction while it can. None if every move is blocked.
    """
    half, step = np.array((vehicle.length, vehicle.width)) / 2, _MOVE * vehicle.length

    def gap(pose: Pose) -> float:
        return float(np.hypot(*np.maximum(abs(pose.to_local(points)) - half, 0).T).min(initial=np.inf))

    least, options = min(gap(Pose()) - _NOISE, vehicle.guard.side_margin), []
    for direction in (1, -1) if vehicle.limits.reverse_speed else (1,):
        for turn in _TURNS:
            poses = [Pose().advance(share * direction * step, share * turn) for share in _SHARES]
            gaps = [gap(pose) for pose in poses]
            if min(gaps) > max(least, 0.0):
                room = np.hypot(*(points - poses[-1][:2]).T).min(initial=np.inf)
                options.append((direction == way, room + min(gaps), direction, turn / (direction * step)))
    return max(options)[2:] if options else None
