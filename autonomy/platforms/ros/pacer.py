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

    def arrived(self, now: float) -> None:
        self._arrived = now

    def ticked(self, now: float) -> None:
        self._ticked = now

    @property
    def due(self) -> float:
        """The time of the next tick, unless a scan comes first."""
        regular = self._ticked + self._period
        if self._arrived >= regular - self._slack:
            return self._arrived
        scan_is_near = abs(self._arrived + self._leader_period - regular) <= self._slack
        return regular + self._slack if scan_is_near else regular
