"""What a sweep came to."""

from dataclasses import dataclass
from pathlib import Path as FilePath
from typing import Any

from autonomy.scenario.sweep.search import Objective
from autonomy.scenario.sweep.summary import Summary


@dataclass(frozen=True)
class Findings:
    passed: bool
    verdict: str
    summary: Summary
    file: FilePath | None = None  # the shrunk failure, or the best scenario
    objective: Objective | None = None
    interrupted: bool = False

    def as_dict(self) -> dict[str, Any]:
        summary = self.summary
        return {
            "passed": self.passed,
            "verdict": self.verdict,
            "interrupted": self.interrupted,
            "runs": summary.runs,
            "runs_passed": summary.passed,
            "failed": dict(summary.failed),
            "least_margins": {name: spread.least for name, spread in summary.margins.items()},
            "unreached": summary.unreached,
            "scenario": self.file and str(self.file),
        }
