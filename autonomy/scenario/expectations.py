"""What a scenario expects of its run, and whether that held."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, NonNegativeFloat, WithJsonSchema, model_validator

from autonomy.core.settings import Settings
from autonomy.scenario.conditions import Condition, Written, signed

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

    @property
    def lowest(self) -> float:
        return max(
            -math.inf if self.min is None else self.min, -math.inf if self.value is None else self.value - TOLERANCE
        )

    @property
    def highest(self) -> float:
        return min(
            math.inf if self.max is None else self.max, math.inf if self.value is None else self.value + TOLERANCE
        )

    def margin(self, measured: float) -> float:
        """How far inside the bounds it is. A plain value that is met has no inside, and counts as a simple yes."""
        holds = self.lowest <= measured <= self.highest
        distance = min(abs(measured - bound) for bound in (self.lowest, self.highest) if math.isfinite(bound))
        return signed(holds, 1.0 if holds and self.value is not None else distance)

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


class Within(Settings):
    seconds: NonNegativeFloat
    of: Written
    """The cause: each time that this comes to hold."""
    then: Written
    """What must hold in time."""


def _as_list(written: Any) -> Any:
    return [] if written is None else written if isinstance(written, list | tuple) else [written]


def _one_or_many(schema: dict[str, Any]) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [schema, {"type": "array", "items": schema}]})


_TEXT = {"type": "string"}
_WITHIN = {"type": "object", "properties": {"seconds": _NUMBER, "of": _TEXT, "then": _TEXT}}
Conditions = Annotated[tuple[Written, ...], BeforeValidator(_as_list), _one_or_many(_TEXT)]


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
    broken_rules: Expected = None
    """Breaches of the rules of the road, on a course from a template."""
    completed: Expected = None
    """The share of such a course that was driven."""
    always: Conditions = ()
    """Conditions that hold at every tick at which they are known."""
    never: Conditions = ()
    """Conditions that hold at no tick."""
    eventually: Conditions = ()
    """Conditions that each hold at some tick."""
    in_order: Conditions = ()
    """Conditions that come to hold one after another."""
    within: Annotated[tuple[Within, ...], BeforeValidator(_as_list), _one_or_many(_WITHIN)] = ()
    """{seconds, of, then}: each time that `of` comes to hold, `then` holds no more than `seconds` later."""

    def conditions(self) -> Iterator[tuple[tuple[str | int, ...], Condition]]:
        """Each with the keys that lead to it."""
        for word in ("always", "never", "eventually", "in_order"):
            yield from (((word, number), condition) for number, condition in enumerate(getattr(self, word)))
        for number, rule in enumerate(self.within):
            yield from ((("within", number, "of"), rule.of), (("within", number, "then"), rule.then))


@dataclass(frozen=True)
class Expectation:
    """One expectation, judged. `expected` is as a scenario file writes it.

    `margin` is how near it came to failing, in its own unit: above zero if it passed, and below if it failed. `time`
    and `branch` tell of the moment at which it failed or, for one about order and time, came nearest to that.
    """

    name: str
    expected: Any
    measured: Any
    passed: bool
    margin: float
    finding: str
    time: float | None = None
    branch: str | None = None

    def __str__(self) -> str:
        moment = "" if self.time is None else f"at {self.time:.2f} s" + (f", in {self.branch}" if self.branch else "")
        return f"{self.finding} ({moment})" if moment else self.finding


def wanted(expected: Any) -> str:
    """What is expected of a metric, in words."""
    if not isinstance(expected, dict):
        return in_words(expected)
    words = {"min": "at least ", "max": "at most ", "value": ""}
    return " and ".join(f"{words[key]}{in_words(bound)}" for key, bound in expected.items())


def in_words(value: Any) -> str:
    if value is None or value == []:
        return "not measured"
    if isinstance(value, list):
        return ", ".join(map(in_words, value))
    return f"{round(value, 4):g}" if isinstance(value, float) else str(value)
