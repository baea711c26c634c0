"""A PID controller."""

import math


class Pid:
    """The integral term is held within ±`windup`, and the derivative is smoothed over `smoothing` seconds."""

    def __init__(self, windup: float, smoothing: float) -> None:
        self._windup, self._smoothing = windup, smoothing
        self._integral = self._slope = 0.0
        self._last: tuple[float, float] | None = None

    def update(self, error: float, time: float, kp: float, ki: float, kd: float) -> float:
        if self._last and (elapsed := time - self._last[1]) > 0:
            self._integral = min(max(self._integral + ki * error * elapsed, -self._windup), self._windup)
            share = 1 - math.exp(-elapsed / self._smoothing)
            self._slope += share * ((error - self._last[0]) / elapsed - self._slope)
        self._last = error, time
        return kp * error + self._integral + kd * self._slope
