"""One run of a sweep: what is asked of a worker, and what it answers."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from autonomy.scenario.sweep.axes import Values

INVALID = "invalid"  # the values do not make a scenario
ERROR = "error"  # the simulator raised
CRASHED = "crashed"  # it took every worker down that tried it
ATTEMPTS = 3


@dataclass(frozen=True)
class Trial:
    """The plan's scenario with `values`; or, while a failure is being shrunk, a whole `document` in its place."""

    number: int
    values: Values
    document: Mapping[str, Any] | None = None
    shrinking: bool = False
    record: bool = False  # if it fails

    @property
    def digest(self) -> int:
        return zlib.crc32(json.dumps([self.values, self.document]).encode())


@dataclass(frozen=True)
class Row:
    """All but `seconds` is the same wherever the run was made."""

    number: int
    values: Values
    digest: int
    shrinking: bool
    outcome: str
    ending: str
    failures: dict[str, str]  # in words, by the names of the expectations
    broken: dict[str, float] = field(default_factory=dict)  # when, for failures that nothing later could undo
    metrics: dict[str, Any] = field(default_factory=dict)
    margins: dict[str, float] = field(default_factory=dict)
    tree: str = ""
    parts: int = 0  # nodes and transitions
    unreached: list[str] = field(default_factory=list)
    seconds: float = 0.0  # of the processor

    @classmethod
    def of(cls, trial: Trial, **findings: Any) -> "Row":
        return cls(trial.number, trial.values, trial.digest, trial.shrinking, **findings)

    @classmethod
    def unfinished(cls, trial: Trial, outcome: str, why: str) -> "Row":
        return cls.of(trial, outcome=outcome, ending=why, failures={outcome: why})

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def falsifies(self) -> bool:
        """Values that make no scenario say nothing against the tree."""
        return not self.passed and self.outcome != INVALID


@dataclass(frozen=True)
class Result:
    row: Row
    files: Mapping[str, bytes] = field(default_factory=dict)  # what `run --out` writes, by name


def crash_of(trial: Trial) -> Result:
    return Result(Row.unfinished(trial, CRASHED, "every worker that tried this run died"))
