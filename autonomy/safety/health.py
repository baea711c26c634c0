"""Which sensors can be trusted. Age is measured by arrival, since a robot's clock is often far from ours."""

from dataclasses import dataclass

from autonomy.core.command import Intervention
from autonomy.core.observation import Observation, Reading
from autonomy.core.vehicle import Vehicle

ROUNDING = 1e-9  # so that a timeout of a whole number of ticks ends on that tick, s


@dataclass
class _Heard:
    timeout: float
    stamp: float | None = None
    arrival: float | None = None
    invalid: bool = False


class Health:
    def __init__(self, vehicle: Vehicle) -> None:
        self._sensors = {name: _Heard(sensor.timeout) for name, sensor in vehicle.sensors.items()}
        self._patience = min(heard.timeout for heard in self._sensors.values())
        self._began: float | None = None
        self.problems: tuple[Intervention, ...] = ()
        self.starting = True  # no sensor is overdue yet, though some may not have spoken

    def observe(self, observation: Observation) -> dict[str, Reading]:
        """Bring `problems` up to date, and return the readings that are new and valid."""
        now, fresh, problems = observation.time, {}, []
        if self._began is None:
            self._began = now
        for name, heard in self._sensors.items():
            reading = observation.sensors.get(name)
            heard.invalid = reading is not None and not reading.valid
            if reading is not None and not heard.invalid and reading.stamp != heard.stamp:
                heard.stamp, heard.arrival, fresh[name] = reading.stamp, now, reading
            if heard.arrival is None:
                what = "has sent nothing valid" if heard.invalid else "has not been heard"
                problems.append(Intervention("stale", f"the sensor `{name}` {what} in {now - self._began:.2f} s"))
            elif not -heard.timeout < (age := now - heard.arrival) < heard.timeout - ROUNDING:
                what = "valid" if heard.invalid else "new"
                reason = f"the sensor `{name}` is stale: its last {what} reading is {age:.2f} s old"
                problems.append(Intervention("stale", reason))
            if defect := getattr(reading, "defect", ""):
                problems.append(Intervention("stale", f"the sensor `{name}` cannot be understood: {defect}"))
        self.problems = tuple(problems)
        self.starting = self.starting and now - self._began < self._patience
        return fresh
