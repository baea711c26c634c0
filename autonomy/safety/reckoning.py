"""The guard's own idea of how the vehicle moves: odometry, and the model for what odometry does not tell.

That is the slip, the steering angle, and everything while odometry is silent. It owes nothing to the tree.

The model alone will not do for a car whose tyres slip: under braking it is barely stable, and a servo that is a degree
off turns it into the wall. So while its odometry is overdue, its turning is measured from one scan to the next.
"""

import math
from collections import deque
from collections.abc import Mapping

import numpy as np

from autonomy.core.command import Command
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.observation import Odometry, Reading
from autonomy.core.scan import Scan
from autonomy.core.vehicle import Vehicle
from autonomy.localization.scan_motion import scan_motion
from autonomy.safety.motion import SLIP_SPEED, Motion, State

HISTORY = 1.0  # how long poses are kept for late scans, s
JUMP = 0.1  # a heading that departs this far from the integrated yaw rate was reset, rad
ROUNDING = 1e-6  # s


class Reckoning:
    """`pose` is in a frame of its own that drifts but never jumps; `state` is in the vehicle's frame."""

    def __init__(self, vehicle: Vehicle, motion: Motion) -> None:
        self._motion = motion
        self._name, self._odometer = next(each for each in vehicle.sensors.items() if each[1].kind == "odometry")
        self._scale_error = getattr(self._odometer, "scale_error", 0.0)
        self._differential = vehicle.differential
        self._last: tuple[Odometry, float] | None = None  # with our own heading when it came
        self._history: deque[tuple[float, Pose]] = deque(maxlen=math.ceil(HISTORY * vehicle.rate) + 1)
        self._speeds: deque[tuple[float, float]] = deque(maxlen=self._history.maxlen)  # each less `_corrected` then
        self._corrected = 0.0  # all that odometry has added to the model's speed
        self._sensors, self._interval = vehicle.sensors, max(vehicle.period, 1 / self._odometer.rate)
        self._newest: tuple[Odometry, float] | None = None  # with the time at which it was due
        lidars = (name for name, each in vehicle.sensors.items() if each.kind == "scan" and vehicle.chassis)
        self._lidar = next(lidars, "")
        self._scan: tuple[Scan, float] | None = None  # with the time at which it was taken
        self._matched_until = -math.inf  # the time up to which the last match of two scans counts
        self.pose, self.state = Pose(), State()
        if self._lidar:
            blank = Scan(0.0, np.ones(2), 0.0, 0.1, 0.0, 2.0)
            scan_motion(blank, blank, Pose())

    def observe(self, time: float, fresh: Mapping[str, Reading], command: Command) -> None:
        """Move on to `time`. `command` is the one that has held since the last call."""
        elapsed = min(max(time - self._history[-1][0], 0.0), HISTORY) if self._history else 0.0
        x, y, turn, speed, steer, rate, slip, asked = self._motion.advance(self.state, command, elapsed)
        odometry = fresh.get(self._name)
        if isinstance(odometry, Odometry):
            due = self.taken_at(self._name, odometry, time) + self._odometer.delay
            self._newest, late = (odometry, due), self._is_overdue(due, time)
            # The model's speed is in the base's own units, which braking needs; odometry bounds it.
            low, high = sorted(odometry.speed / (1 + sign * self._scale_error) for sign in (-1, 1))
            then = self._speed_at(due) if late and self._speeds else speed
            correction = float(min(max(then, low), high) - then)
            x, speed, self._corrected = x + correction * elapsed / 2, speed + correction, self._corrected + correction
            if not (late and time < self._matched_until):
                surprise = float(self._turn_measured(odometry, turn)) - turn
                y, turn, rate = y + x * surprise / 2, turn + surprise, float(odometry.yaw_rate)
                steer = rate if self._differential else steer
                self._last = odometry, self.pose.yaw + turn
        self.pose = self.pose.compose(Pose(x, y, turn))
        self.state = State(0.0, 0.0, 0.0, speed, steer, rate, slip, asked)
        self._history.append((time, self.pose))
        self._speeds.append((time, speed - self._corrected))
        if isinstance(scan := fresh.get(self._lidar), Scan):
            before, self._scan = self._scan, (scan, self.taken_at(self._lidar, scan, time))
            if before and self._newest and speed > SLIP_SPEED and self._is_overdue(self._newest[1], time):
                self._follow_scans(*before, *self._scan)

    def brought_forward(self) -> dict[str, Odometry]:
        """By its name, what overdue odometry should be saying by now, if the scans have told."""
        time = self._history[-1][0]
        if not (time < self._matched_until and self._newest and self._is_overdue(self._newest[1], time)):
            return {}
        odometry, due = self._newest
        pose = odometry.pose.compose(self.pose.relative_to(self.pose_at(due)))
        speed = odometry.speed + self.state.speed - self._speed_at(due)
        return {self._name: Odometry(time - self._odometer.delay, pose, speed, self.state.yaw_rate)}

    def taken_at(self, name: str, reading: Reading, time: float) -> float:
        """When a reading that is new at `time` was taken. A stamp from some other clock says nothing about that."""
        return reading.stamp if 0 <= time - reading.stamp < HISTORY else time - self._sensors[name].delay

    def pose_at(self, time: float) -> Pose:
        """Where the vehicle was a moment ago."""
        later, after = self._history[-1]
        if time >= later:
            return after
        for earlier, before in reversed(self._history):
            if earlier <= time < later:
                share = (time - earlier) / (later - earlier)
                x, y, yaw = after.relative_to(before)
                return before.compose(Pose(share * x, share * y, share * yaw))
            later, after = earlier, before
        return after

    def _is_overdue(self, due: float, time: float) -> bool:
        return time - due > self._interval - ROUNDING

    def _speed_at(self, time: float) -> float:
        """At the tick nearest to `time`, as if every correction since had been made before it."""
        return min(self._speeds, key=lambda each: abs(each[0] - time))[1] + self._corrected

    def _follow_scans(self, before: Scan, since: float, after: Scan, until: float) -> None:
        """Correct the poses from `since` on, and the yaw rate, by the motion between two scans."""
        lidar = self._sensors[self._lidar]
        if not 0.5 / lidar.rate < until - since < lidar.timeout:  # too close for a rate, or too far apart to match
            return
        start, reckoned = self.pose_at(since), self.pose_at(until)
        if (step := scan_motion(before, after, reckoned.relative_to(start))) is None:
            return
        measured = start.compose(step)
        faster = float(wrap_angle(measured.yaw - reckoned.yaw)) / (until - since)
        for n in range(len(self._history) - 1, -1, -1):
            time, pose = self._history[n]
            if time <= since:
                break
            x, y, yaw = pose.relative_to(reckoned)
            self._history[n] = time, measured.compose(Pose(x, y, yaw + faster * (time - until)))
        now, self.pose = self._history[-1]
        self._matched_until = now + lidar.timeout
        self.state, self._last = self.state._replace(yaw_rate=self.state.yaw_rate + faster), None

    def _turn_measured(self, odometry: Odometry, predicted: float) -> float:
        """This tick's turn by odometry's heading; the predicted one if that has nothing to go by or has jumped."""
        if self._last is None:
            return predicted
        last, heading = self._last
        turn = wrap_angle(odometry.pose.yaw - last.pose.yaw)
        expected = (odometry.yaw_rate + last.yaw_rate) / 2 * (odometry.stamp - last.stamp)
        return wrap_angle(heading + turn - self.pose.yaw) if abs(turn - expected) < JUMP else predicted
