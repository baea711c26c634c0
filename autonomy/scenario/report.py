"""The result of a run, as `report.json` holds it."""

import json
from dataclasses import asdict, dataclass
from typing import Any

from autonomy.scenario.expectations import Expectation, Outcome
from autonomy.scenario.metrics import Metrics

REPORT_VERSION = 1


@dataclass(frozen=True)
class Timing:
    """The one part of a report that differs between two runs with one seed."""

    tick_p50_ms: float | None  # observation to command; None if the tree ran elsewhere
    tick_p99_ms: float | None
    realtime_factor: float  # first tick to last


@dataclass(frozen=True)
class Halt:
    """Why the vehicle was last made to stop or slow down, and since when."""

    time: float
    reason: str


@dataclass(frozen=True)
class Report:
    scenario: str
    seed: int
    outcome: Outcome
    ending: str  # the outcome in words
    last_stop: Halt | None
    metrics: Metrics
    expectations: list[Expectation]
    timing: Timing

    @property
    def passed(self) -> bool:
        return all(expectation.passed for expectation in self.expectations)

    @property
    def margin(self) -> float:
        """The least of the expectations' margins."""
        return min(expectation.margin for expectation in self.expectations)

    @property
    def failures(self) -> list[str]:
        return [str(expectation) for expectation in self.expectations if not expectation.passed]

    @property
    def explanation(self) -> str:
        """How it ended, what failed and why the vehicle last stopped, a line each."""
        halt = [f"Last held back at {stop.time:.2f} s: {stop.reason}"] if (stop := self.last_stop) else []
        return "\n".join([f"{self.scenario}, seed {self.seed}: {self.ending}", *self.failures, *halt])

    def as_dict(self) -> dict[str, Any]:
        return {"version": REPORT_VERSION, "passed": self.passed, **asdict(self)}

    def as_json(self) -> str:
        return json.dumps(self.as_dict(), indent=2)
