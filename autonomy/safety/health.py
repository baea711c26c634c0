"""Which sensors can be trusted. Age is measured by arrival, since a robot's clock is often far from ours."""

from dataclasses import dataclass, replace

from autonomy.core.command import Intervention
from autonomy.core.observation import Observation, Reading
from autonomy.core.vehicle import Vehicle
from autonomy.safety.plausibility import Movement, Scrutiny

ROUNDING = 1e-9  # so that a timeout of a whole number of ticks ends on that tick, s


@dataclass
class _Heard:
    timeout: float
    scrutiny: Scrutiny
    stamp: float | None = None  # of the last valid reading, believed or not
    doubt: str | None = None  # about that reading
    believed: Reading | None = None
    arrival: float | None = None  # of `believed`


class Health:
    def __init__(self, vehicle: Vehicle) -> None:
        self._sensors = {name: _Heard(each.timeout, Scrutiny(each)) for name, each in vehicle.sensors.items()}
        self._required = {name for name, each in vehicle.sensors.items() if each.required}
        self._patience = min(self._sensors[name].timeout for name in self._required)
        self._began: float | None = None
        self._refused: list[str] = []
        self.problems: tuple[Intervention, ...] = ()
        self.starting = True  # no sensor is overdue yet, though some may not have spoken

    def observe(self, observation: Observation, movement: Movement) -> dict[str, Reading]:
        """Bring `problems` up to date, and return the readings that are new and can be believed."""
        now, fresh, problems, self._refused = observation.time, {}, [], []
        if self._began is None:
            self._began = now
        for name, heard in self._sensors.items():
            reading = observation.sensors.get(name)
            invalid = reading is not None and not reading.valid
            if reading is not None and not invalid and reading.stamp != heard.stamp:
                heard.stamp, heard.doubt = reading.stamp, heard.scrutiny.doubt(reading, now, movement)
                if not heard.doubt:
                    heard.believed, heard.arrival, fresh[name] = reading, now, reading
            if invalid or heard.doubt:
                self._refused.append(name)
            if name not in self._required:  # the leaves that use it decide what its silence means
                continue
            if heard.arrival is None or not -heard.timeout < now - heard.arrival < heard.timeout - ROUNDING:
                lack = _lack(heard, invalid, now, self._began)
                problems.append(Intervention("stale", f"the sensor `{name}` {lack}"))
            if defect := getattr(reading, "defect", ""):
                problems.append(Intervention("stale", f"the sensor `{name}` cannot be understood: {defect}"))
        self.problems = tuple(problems)
        self.starting = self.starting and now - self._began < self._patience
        return fresh

    def believable(self, observation: Observation) -> Observation:
        """The observation just seen, with each refused reading replaced by the last that was believed, if any."""
        if not self._refused:
            return observation
        sensors = {**observation.sensors, **{name: self._sensors[name].believed for name in self._refused}}
        return replace(observation, sensors={name: each for name, each in sensors.items() if each is not None})

    def release(self) -> None:
        """Someone vouches for the sensors that seemed frozen. They are suspected again if the vehicle moves."""
        for heard in self._sensors.values():
            heard.scrutiny.forgive()


def _lack(heard: _Heard, invalid: bool, now: float, began: float) -> str:
    if heard.doubt and not invalid:
        since = began if heard.arrival is None else heard.arrival
        return f"has sent nothing believable for {now - since:.2f} s: {heard.doubt}"
    if heard.arrival is None:
        return f"{'has sent nothing valid' if invalid else 'has not been heard'} in {now - began:.2f} s"
    return f"is stale: its last {'valid' if invalid else 'new'} reading is {now - heard.arrival:.2f} s old"
