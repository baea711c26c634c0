"""The guard's own idea of how the vehicle moves: odometry, and the model for what odometry does not tell.

That is the slip, the steering angle, and everything while odometry is silent. It owes nothing to the tree.
"""

import math
from collections import deque
from collections.abc import Mapping

from autonomy.core.command import Command
from autonomy.core.geometry import Pose, wrap_angle
from autonomy.core.observation import Odometry, Reading
from autonomy.core.vehicle import Vehicle
from autonomy.safety.motion import Motion, State

HISTORY = 1.0  # how long poses are kept for late scans, s
JUMP = 0.1  # a heading that departs this far from the integrated yaw rate was reset, rad


class Reckoning:
    """`pose` is in a frame of its own that drifts but never jumps; `state` is in the vehicle's frame."""

    def __init__(self, vehicle: Vehicle, motion: Motion) -> None:
        self._motion = motion
        self._name, self._odometer = next(each for each in vehicle.sensors.items() if each[1].kind == "odometry")
        self._scale_error = getattr(self._odometer, "scale_error", 0.0)
        self._differential = vehicle.differential
        self._last: tuple[Odometry, float] | None = None  # with our own heading when it came
        self._history: deque[tuple[float, Pose]] = deque(maxlen=math.ceil(HISTORY * vehicle.rate) + 1)
        self.pose, self.state = Pose(), State()

    def observe(self, time: float, fresh: Mapping[str, Reading], command: Command) -> None:
        """Move on to `time`. `command` is the one that has held since the last call."""
        elapsed = min(max(time - self._history[-1][0], 0.0), HISTORY) if self._history else 0.0
        x, y, turn, speed, steer, rate, slip, asked = self._motion.advance(self.state, command, elapsed)
        odometry = fresh.get(self._name)
        if isinstance(odometry, Odometry):
            # The model's speed is in the base's own units, which braking needs; odometry bounds it.
            low, high = sorted(odometry.speed / (1 + sign * self._scale_error) for sign in (-1, 1))
            correction = min(max(speed, low), high) - speed
            surprise = float(self._turn_measured(odometry, turn)) - turn
            x, y = x + float(correction * elapsed) / 2, y + x * surprise / 2
            speed, turn, rate = float(speed + correction), turn + surprise, float(odometry.yaw_rate)
            steer = rate if self._differential else steer
            self._last = odometry, self.pose.yaw + turn
        self.pose = self.pose.compose(Pose(x, y, turn))
        self.state = State(0.0, 0.0, 0.0, speed, steer, rate, slip, asked)
        self._history.append((time, self.pose))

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

    def _turn_measured(self, odometry: Odometry, predicted: float) -> float:
        """This tick's turn by odometry's heading; the predicted one if that has nothing to go by or has jumped."""
        if self._last is None:
            return predicted
        last, heading = self._last
        turn = wrap_angle(odometry.pose.yaw - last.pose.yaw)
        expected = (odometry.yaw_rate + last.yaw_rate) / 2 * (odometry.stamp - last.stamp)
        return wrap_angle(heading + turn - self.pose.yaw) if abs(turn - expected) < JUMP else predicted
