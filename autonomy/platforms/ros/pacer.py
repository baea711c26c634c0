"""When to tick."""

import math

from autonomy.core.vehicle import Vehicle


class Pacer:
    """Ticks when a scan arrives, so that it is acted on at once, and otherwise at the vehicle's rate.

    A vehicle without a lidar is paced by its first sensor that cannot be done without.
    """

    def __init__(self, vehicle: Vehicle) -> None:
        required = [name for name, sensor in vehicle.sensors.items() if sensor.required]
        self.leader = min(required, key=lambda name: vehicle.sensors[name].kind != "scan")
        self._period, self._leader_period = vehicle.period, 1 / vehicle.sensors[self.leader].rate
        self._slack = min(self._period, self._leader_period) / 2
        self._ticked = self._arrived = -math.inf
        self._was_due = self._slowest = 0.0
        self._ticks = self._late = 0

    def arrived(self, now: float) -> None:
        self._arrived = now

    def ticked(self, now: float) -> None:
        self._was_due = min(self.due, now) if self._ticks else now
        self._ticked = now

    def commanded(self, now: float) -> None:
        """The tick's command has gone out. It is late if that is more than a period after the tick was due."""
        self._ticks += 1
        self._late += now - self._was_due > self._period
        self._slowest = max(self._slowest, now - self._was_due)

    @property
    def punctuality(self) -> str:
        return f"{self._late} of {self._ticks} ticks were late; the slowest command took {self._slowest * 1e3:.1f} ms"

    @property
    def due(self) -> float:
        """The time of the next tick, unless a scan comes first."""
        regular = self._ticked + self._period
        if self._arrived >= regular - self._slack:
            return self._arrived
        scan_is_near = abs(self._arrived + self._leader_period - regular) <= self._slack
        return regular + self._slack if scan_is_near else regular
