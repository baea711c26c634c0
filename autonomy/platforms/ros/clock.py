"""The observation's clock, and how a sensor's stamps are moved onto it."""

import math
import time
from collections import deque
from collections.abc import Callable

from autonomy.core.sensors import Sensor

STANDSTILL = 0.5  # wall seconds without a step, after which a simulated clock counts as stopped
OFFSET_WINDOW = 2.0  # seconds of arrivals from which a sensor's clock offset is estimated


class Clock:
    """Seconds that start at 0 and never run backwards, whatever `source` does. A source at 0 has not begun."""

    def __init__(self, source: Callable[[], float], wall: Callable[[], float] = time.monotonic) -> None:
        self._source, self._wall = source, wall
        self._last, self._now, self._stepped_at = source(), 0.0, -math.inf

    def now(self) -> float:
        reading = self._source()
        if self._last and reading > self._last:
            self._now += reading - self._last
            self._stepped_at = self._wall()
        self._last = reading
        return self._now

    @property
    def running(self) -> bool:
        """On a stopped clock no sensor would ever grow stale, so the vehicle must not be driven by it."""
        self.now()
        return self._wall() - self._stepped_at < STANDSTILL


class Stamps:
    """Puts one sensor's readings on our clock, however far off its own is.

    The quickest recent message is taken to have needed the sensor's declared delay. The others keep their spacing
    from it, so that jitter in transport does not become jitter in the time of measurement.
    """

    def __init__(self, sensor: Sensor) -> None:
        self._delay, self._latest = sensor.delay, sensor.timeout / 2
        self._recent: deque[tuple[float, float]] = deque(maxlen=512)  # their stamp, our time of arrival
        self._last = -math.inf

    def place(self, theirs: float, arrival: float) -> float | None:
        """The time of measurement on our clock, or None for a stamp that has been seen before."""
        recent = self._recent
        if any(theirs == seen for seen, _ in recent):
            return None
        if recent and theirs < recent[-1][0]:  # their clock was set back
            recent.clear()
        recent.append((theirs, arrival))
        while arrival - recent[0][1] > OFFSET_WINDOW:
            recent.popleft()
        lateness = max((arrival - came) - (theirs - seen) for seen, came in recent)
        # A clock that steps or runs slow must not make data that keeps coming look stale.
        stamp = arrival - min(lateness, self._latest) - self._delay
        self._last = max(stamp, self._last + 1e-6)
        return self._last
