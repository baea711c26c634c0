"""Smooths a steering command, with limits on its rate and on the change of that rate."""

import math


class SteeringFilter:
    """A first-order filter with the time constant `lag`. `rate` is in rad/s, and `jerk` in rad/s²."""

    def __init__(self, period: float, lag: float, rate: float, jerk: float) -> None:
        self._period, self._lag, self._rate, self._jerk = period, lag, rate, jerk
        self._turning = 0.0

    def step(self, wanted: float, last: float) -> float:
        """The next angle on the way from `last`, the one that went out, to `wanted`."""
        error, change = wanted - last, self._jerk * self._period
        # No faster than it can slow from within the error, or it would swing past.
        fastest = min(abs(error) / (self._lag + self._period), math.sqrt(self._jerk * abs(error)), self._rate)
        self._turning = min(max(math.copysign(fastest, error), self._turning - change), self._turning + change)
        return last + self._turning * self._period
