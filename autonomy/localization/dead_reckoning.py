"""Odometry with the tyres' slip put back, and a short memory of it, so that a late reading can be brought up to date.

Wheels and a gyro say how fast the vehicle goes and turns, but not that it points inside its course. The slip angle
follows from the single-track model (Althoff et al., CommonRoad vehicle models) with the front tyres' force
eliminated, so it needs no steering angle.
"""

import math
from collections import deque

from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.observation import Odometry
from autonomy.core.vehicle import GRAVITY, Vehicle

_MEMORY = 256  # readings; far more than any sensor is late by
_LONGEST_STEP = 0.25  # s; over a longer gap the motion is not one arc, and speeds say nothing
_JUMP = 1.0  # m more than the speed explains: the odometry was reset
_SLOWEST_SLIP = 0.5  # m/s; the model divides by the speed
_LARGEST_SLIP = 0.6  # rad; beyond it the car spins, and the model does not hold


class DeadReckoning:
    """Poses in a drifting frame of its own. Without a vehicle's `chassis` they are the odometry's."""

    def __init__(self, vehicle: Vehicle | None = None) -> None:
        self.slip = 0.0
        self._vehicle = vehicle
        self._last = Odometry(-math.inf)
        self._history: deque[tuple[Odometry, Pose]] = deque(maxlen=_MEMORY)

    def update(self, odometry: Odometry) -> None:
        if odometry.stamp == self._last.stamp:
            return
        pose = self._history[-1][1].compose(self._step(odometry)) if self._history else Pose()
        while self._history and self._history[-1][0].stamp >= odometry.stamp:
            self._history.pop()
        self._history.append((odometry, pose))
        self._last = odometry

    def pose_at(self, time: float) -> Pose:
        """Between readings it is interpolated; beyond them it goes on for a moment at the nearest one's speed."""
        later: tuple[Odometry, Pose] | None = None
        reading, pose = Odometry(time), Pose()
        for reading, pose in reversed(self._history):
            if reading.stamp <= time:
                if later:
                    return _between(pose, later[1], (time - reading.stamp) / (later[0].stamp - reading.stamp))
                break
            later = (reading, pose)
        seconds = min(max(time - reading.stamp, -_LONGEST_STEP), _LONGEST_STEP)
        return pose.compose(_arc(reading.speed * seconds, reading.yaw_rate * seconds, self.slip))

    def motion(self, since: float, until: float) -> Pose:
        """Where the vehicle is at `until`, seen from where it was at `since`."""
        return self.pose_at(until).relative_to(self.pose_at(since))

    def _step(self, odometry: Odometry) -> Pose:
        seconds, step = odometry.stamp - self._last.stamp, odometry.pose.relative_to(self._last.pose)
        if not 0 < seconds <= _LONGEST_STEP:
            self.slip = self.slip if abs(seconds) <= _LONGEST_STEP else 0.0  # a late reading may follow its stand-in
            return step
        if math.hypot(step.x, step.y) > abs(odometry.speed) * seconds + _JUMP:
            return _arc(odometry.speed * seconds, odometry.yaw_rate * seconds, self.slip)
        if self._vehicle is None or self._vehicle.chassis is None:
            return step
        before, self.slip = self.slip, _next_slip(self._vehicle, self.slip, self._last, odometry)
        # Only the forward part is kept: odometry of the rear axle already has some of the slip in it.
        forward = step.x * math.cos(step.yaw / 2) + step.y * math.sin(step.yaw / 2)
        return _arc(forward, step.yaw, (before + self.slip) / 2)


def _next_slip(vehicle: Vehicle, slip: float, last: Odometry, now: Odometry) -> float:
    chassis, seconds = vehicle.chassis, now.stamp - last.stamp
    speed, yaw_rate = (last.speed + now.speed) / 2, (last.yaw_rate + now.yaw_rate) / 2
    if chassis is None or speed < _SLOWEST_SLIP:
        return 0.0
    front, rear = chassis.to_front_axle, vehicle.wheelbase - chassis.to_front_axle
    acceleration = min(max((now.speed - last.speed) / seconds, -vehicle.limits.braking), vehicle.limits.acceleration)
    load = max(GRAVITY + acceleration * chassis.height / front, GRAVITY / 10)
    grip = chassis.friction * chassis.rear_stiffness * load  # sideways acceleration for a radian of the rear's slip
    turning_in = chassis.inertia * (now.yaw_rate - last.yaw_rate) / (seconds * chassis.mass * front)
    steady = rear * yaw_rate / speed - (speed * yaw_rate - turning_in) / grip
    slip = steady + (slip - steady) * math.exp(-grip * seconds / speed)
    return min(max(slip, -_LARGEST_SLIP), _LARGEST_SLIP)


def _arc(distance: float, turn: float, slip: float) -> Pose:
    end = Pose(yaw=slip).advance(distance, turn)
    return Pose(end.x, end.y, turn)


def _between(first: Pose, second: Pose, share: float) -> Pose:
    x, y = first.x + share * (second.x - first.x), first.y + share * (second.y - first.y)
    return Pose(x, y, first.yaw + share * wrap_angle(second.yaw - first.yaw))
