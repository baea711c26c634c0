"""The height of the ground, how a vehicle sits on it, and where a ray meets it."""

import math
from collections.abc import Sequence

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.geometry import Pose
from autonomy.core.kernel import kernel
from autonomy.core.path import Path
from autonomy.core.pose3 import Pose3
from autonomy.core.vehicle import Vehicle
from autonomy.platforms.sim.relief import Ramp

X, Y, COS, SIN, LENGTH, SLOPE = range(6)  # of a ramp's row


class Terrain:
    """The sum of the ramps. It tilts what the lidars see; the vehicle's motion stays that of the plane."""

    def __init__(self, ramps: Sequence[Ramp], path: Path | None) -> None:
        feet = [(ramp.foot(path), ramp) for ramp in ramps]
        rows = [(x, y, math.cos(yaw), math.sin(yaw), ramp.length, ramp.slope) for (x, y, yaw), ramp in feet]
        self._ramps = frozen(np.reshape(rows, (-1, 6)))
        self.is_flat = not ramps

    def heights(self, points: Array) -> Array:
        """At each of `points` (…, 2)."""
        ramps = self._ramps
        along = ((points[..., None, :] - ramps[:, X : Y + 1]) * ramps[:, COS : SIN + 1]).sum(axis=-1)
        return np.clip(along, 0.0, ramps[:, LENGTH]) @ ramps[:, SLOPE]

    def stance(self, pose: Pose, vehicle: Vehicle) -> Pose3:
        """The vehicle's frame in space, with its wheels on the ground."""
        if self.is_flat:
            return Pose3.level(pose)
        base, track = vehicle.wheelbase or vehicle.length, vehicle.width
        wheels = vehicle.corners * (base / vehicle.length, 1.0)
        front_left, rear_left, rear_right, front_right = self.heights(pose.to_world(wheels)).tolist()
        pitch = math.atan2(rear_left + rear_right - front_left - front_right, 2 * base)
        roll = math.atan2((front_left + rear_left - front_right - rear_right) * math.cos(pitch), 2 * track)
        return Pose3(pose.x, pose.y, (front_left + rear_left + rear_right + front_right) / 4, roll, pitch, pose.yaw)

    def ranges(self, eye: Array, directions: Array) -> Array:
        """Metres to the ground along each of the unit vectors (n, 3) from `eye`, all on the map; +inf for a miss."""
        return _ranges(self._ramps, np.array(eye, float), np.ascontiguousarray(directions))


@kernel
def _ranges(ramps: Array, eye: Array, directions: Array) -> Array:
    """Along a ray the ground is straight from one ramp's edge to the next, so each stretch is solved exactly."""
    starts = (eye[0] - ramps[:, X]) * ramps[:, COS] + (eye[1] - ramps[:, Y]) * ramps[:, SIN]
    above = eye[2] - (np.minimum(np.maximum(starts, 0.0), ramps[:, LENGTH]) * ramps[:, SLOPE]).sum()
    ranges = np.full(len(directions), math.inf)
    for ray in range(len(directions)):
        distance, height = 0.0, max(above, 0.0)
        while distance < math.inf:
            end, sinking = math.inf, -directions[ray, 2]
            for k in range(len(ramps)):
                rate = directions[ray, 0] * ramps[k, COS] + directions[ray, 1] * ramps[k, SIN]
                if rate != 0:
                    foot, top = -starts[k] / rate, (ramps[k, LENGTH] - starts[k]) / rate
                    if distance < min(foot, top):
                        end = min(end, foot, top)
                    elif distance < max(foot, top):
                        end, sinking = min(end, max(foot, top)), sinking + rate * ramps[k, SLOPE]
            if sinking > 0 and distance + height / sinking <= end:
                ranges[ray] = distance + height / sinking
                break
            distance, height = end, height - sinking * (end - distance)
    return ranges
