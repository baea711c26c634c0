"""What a scenario expects of its run, and whether that held."""

import math
from dataclasses import asdict, dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, WithJsonSchema, model_validator

from autonomy.core.settings import Settings
from autonomy.scenario.metrics import Metrics

Outcome = Literal["success", "failure", "until", "time_limit", "collision"]

TOLERANCE = 1e-3  # how near a metric must be to a plain value


class Bounds(Settings):
    min: float | None = None
    max: float | None = None
    value: float | None = None

    @model_validator(mode="after")
    def _can_hold_and_fail(self) -> "Bounds":
        if self.min is None and self.max is None and self.value is None:
            raise ValueError("give a number, or `min`, `max` or both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("`min` is above `max`")
        return self

    def admit(self, measured: float) -> bool:
        return (
            (self.min is None or measured >= self.min)
            and (self.max is None or measured <= self.max)
            and (self.value is None or abs(measured - self.value) < TOLERANCE)
        )

    @property
    def written(self) -> float | dict[str, float]:
        given = self.model_dump(exclude_none=True)
        return given["value"] if list(given) == ["value"] else given


def _as_bounds(written: Any) -> Any:
    if isinstance(written, dict | Bounds) or written is None:
        return written
    if isinstance(written, bool) or not isinstance(written, int | float):
        raise ValueError("give a number, or `{min: …, max: …}`")
    return {"value": written}


_NUMBER = {"type": "number"}
_RANGE = {"type": "object", "properties": {"min": _NUMBER, "max": _NUMBER}, "additionalProperties": False}
Expected = Annotated[Bounds | None, BeforeValidator(_as_bounds), WithJsonSchema({"anyOf": [_NUMBER, _RANGE]})]


class Expect(Settings):
    outcome: Outcome | None = None
    """How the run ends."""
    time: Expected = None
    """Simulated seconds."""
    distance: Expected = None
    """Metres driven."""
    collisions: Expected = None
    """0 or 1: the first ends the run."""
    laps: Expected = None
    """Laps of a closed `world.path`."""
    lap_times: Expected = None
    """The time of each lap; the expectation must hold for all."""
    best_lap: Expected = None
    max_speed: Expected = None
    final_speed: Expected = None
    accel_p99: Expected = None
    """The 99th percentile of the centre's acceleration."""
    clearance: Expected = None
    """The least distance from the footprint's edge to an obstacle's. Walls do not count."""
    lane_violations: Expected = None
    """Ticks with a corner outside the lane."""
    lateral_error_mean: Expected = None
    """From the centre to `world.path`."""
    lateral_error_max: Expected = None
    pose_error_mean: Expected = None
    """From the tree's `pose` to the true one."""
    pose_error_max: Expected = None
    emergency_stops: Expected = None
    """Episodes in which an `emergency_stop` leaf ran."""
    guard_interventions: Expected = None
    """Episodes in which the guard overrode the tree."""
    explored: Expected = None
    """Of the cells that the vehicle could reach and stand on, the share that the built map shows free."""


@dataclass(frozen=True)
class Expectation:
    """One expectation, judged. `expected` is as a scenario file writes it."""

    name: str
    expected: Any
    measured: Any
    passed: bool

    @property
    def wanted(self) -> str:
        """`expected` in words."""
        if not isinstance(self.expected, dict):
            return in_words(self.expected)
        words = {"min": "at least ", "max": "at most ", "value": ""}
        return " and ".join(f"{words[key]}{in_words(bound)}" for key, bound in self.expected.items())

    def __str__(self) -> str:
        return f"{self.name} is {in_words(self.measured)}, expected {self.wanted}"


def in_words(value: Any) -> str:
    if value is None or value == []:
        return "not measured"
    if isinstance(value, list):
        return ", ".join(map(in_words, value))
    return f"{round(value, 4):g}" if isinstance(value, float) else str(value)


def judge(expect: Expect, outcome: Outcome, metrics: Metrics, root_failed: bool) -> list[Expectation]:
    """What `expect` asks; and, unless it asks otherwise, that nothing collided and the root did not fail."""
    judged = []
    if expect.outcome:
        judged.append(Expectation("outcome", expect.outcome, outcome, outcome == expect.outcome))
    elif root_failed:
        judged.append(Expectation("outcome", "no failure", "failure", False))
    if expect.collisions is None and expect.outcome != "collision":
        expect = expect.model_copy(update={"collisions": Bounds(value=0)})
    for name, measured in asdict(metrics).items():
        if bounds := getattr(expect, name):
            values = [] if measured is None else measured if isinstance(measured, list) else [measured]
            if name == "clearance" and not values:  # no obstacle ever came, so none came near
                values = [math.inf]
            judged.append(Expectation(name, bounds.written, measured, bool(values) and all(map(bounds.admit, values))))
    return judged
