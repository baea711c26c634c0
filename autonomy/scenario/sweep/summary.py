"""What the rows of a sweep add up to. Its size does not grow with their number."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from autonomy.scenario.sweep.trial import INVALID, Row

STEADY = 0.01  # a number that varies by a smaller share is not worth a plot
MOST_LISTED = 50  # failures
MOST_PLOTTED = 1000  # runs that passed, and as many that failed


@dataclass
class Spread:
    """Of one number over the runs that measured it."""

    count: int = 0
    total: float = 0.0
    least: float = math.inf
    most: float = -math.inf
    least_in: int = 0  # the number of that run

    def add(self, value: float, run: int) -> None:
        if value < self.least:
            self.least, self.least_in = value, run
        self.count, self.total, self.most = self.count + 1, self.total + value, max(self.most, value)

    @property
    def mean(self) -> float:
        return self.total / self.count

    @property
    def changes(self) -> bool:
        return not math.isclose(self.least, self.most, rel_tol=STEADY, abs_tol=1e-6)


class Summary:
    def __init__(self, rows: Iterable[Row]) -> None:
        self.runs = self.passed = 0
        self.seconds = 0.0
        self.outcomes: Counter[str] = Counter()
        self.failed: Counter[str] = Counter()  # by the expectation
        self.margins: dict[str, Spread] = defaultdict(Spread)
        self.metrics: dict[str, Spread] = defaultdict(Spread)
        self.failures: list[Row] = []
        self.unreached: dict[str, list[str]] = {}  # by the tree
        self.parts: dict[str, int] = {}
        self._samples: dict[bool, list[Row]] = {True: [], False: []}
        self._random = random.Random(0)
        for row in rows:
            self._add(row)

    @property
    def invalid(self) -> int:
        return self.outcomes[INVALID]

    @property
    def sample(self) -> list[Row]:
        """Passes and failures are drawn apart, so that a rare failure is never left out of a plot."""
        return sorted((*self._samples[True], *self._samples[False]), key=lambda row: row.number)

    def _add(self, row: Row) -> None:
        self.runs, self.passed, self.seconds = self.runs + 1, self.passed + row.passed, self.seconds + row.seconds
        self.outcomes[row.outcome] += 1
        self.failed.update(list(row.failures))
        for spreads, values in ((self.margins, row.margins), (self.metrics, row.metrics)):
            for name, value in values.items():
                if isinstance(value, int | float) and math.isfinite(value):
                    spreads[name].add(value, row.number)
        if row.tree:
            missed = set(row.unreached)
            self.unreached[row.tree] = [part for part in self.unreached.get(row.tree, row.unreached) if part in missed]
            self.parts[row.tree] = row.parts
        row = replace(row, unreached=[])
        if not row.passed and len(self.failures) < MOST_LISTED:
            self.failures.append(row)
        sample = self._samples[row.passed]
        if len(sample) < MOST_PLOTTED:
            sample.append(row)
        elif (at := self._random.randrange(self.passed if row.passed else self.runs - self.passed)) < MOST_PLOTTED:
            sample[at] = row
