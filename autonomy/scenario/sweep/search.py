"""Search the ranges for a run that fails, or for the best that passes.

Both use differential evolution (Storn and Price, 1997) from scipy, in the unit cube with a dimension for each axis. It
needs no gradient, minds no steps or plateaus, and asks for a whole generation at once, which keeps workers busy. Its
randomness is fixed and a generation's size is given, so the runs do not depend on how many workers there are.
"""

import json
import math
import statistics
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields

import numpy as np
import scipy

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place, suggest
from autonomy.scenario.metrics import Metrics
from autonomy.scenario.sweep.axes import SEED, Axis, Values
from autonomy.scenario.sweep.campaign import Campaign
from autonomy.scenario.sweep.trial import Row, Trial

SMALLEST_BATCH = 5  # differential evolution mixes this many
STALLED_GENERATIONS = 2  # without progress, after which the search for a failure turns to the next expectation
PROGRESS = 0.1  # the share by which a margin must fall
BARREN_BATCHES = 30  # without a new combination, after which all are taken to be tried
HOPELESS = 1e9  # the cost of a run that tells nothing; finite, as the optimiser takes differences
UNJUDGED_MISS = 1e3  # how far a run that did not finish counts as having missed
BETTER_HIGH = ("distance", "laps", "max_speed", "clearance", "explored")

Cost = Callable[[Sequence[Row]], float]  # of one combination's runs


@dataclass(frozen=True)
class Objective:
    metric: str
    maximise: bool

    @classmethod
    def parse(cls, text: str) -> "Objective":
        """METRIC, `min:METRIC` or `max:METRIC`."""
        place = Place(label=f"--optimize {text}")
        way, _, metric = text.rpartition(":")
        known = [field.name for field in fields(Metrics) if field.name != "lap_times"]
        if metric not in known:
            raise InputError.at(place, f"`{metric}` is no metric with one value", suggest(metric, known))
        if way not in ("", "min", "max"):
            raise InputError.at(place, f"`{way}` is no direction", f"Write min:{metric} or max:{metric}.")
        return cls(metric, way == "max" if way else metric in BETTER_HIGH)

    def __str__(self) -> str:
        return f"{'highest' if self.maximise else 'lowest'} {self.metric}"

    def value(self, rows: Sequence[Row]) -> float | None:
        """The mean over the seeds, if every run passed and measured it."""
        values = [row.metrics[self.metric] for row in rows if row.passed]
        return statistics.fmean(values) if len(values) == len(rows) and None not in values else None

    def cost(self, rows: Sequence[Row]) -> float:
        """Whatever passes beats whatever fails, and among those the nearer miss is better."""
        if (value := self.value(rows)) is not None:
            return -value if self.maximise else value
        misses = [sum(1 - row.margins.get(name, -UNJUDGED_MISS) for name in row.failures) for row in rows]
        return HOPELESS * (1 + statistics.fmean(misses))


class _Over(Exception):
    """The only way to stop scipy in the middle of a generation."""


class Search:
    """Each combination of `axes` is run once for each of `repeats`, until `budget` runs are made."""

    def __init__(
        self, campaign: Campaign, axes: Sequence[Axis], repeats: Sequence[Values], budget: int, batch: int
    ) -> None:
        self._campaign, self._axes, self._repeats, self._batch = campaign, axes, repeats, batch
        self._room = budget // len(repeats)
        self._random = np.random.default_rng(0)
        self._points: dict[str, Array] = {}
        self._barren = 0
        self.tried: dict[str, list[Row]] = {}  # by the combination, in order

    def falsify(self) -> Row | None:
        """The first run that fails. It presses on the expectation nearest to failing; each turn makes that count
        as twice as far, so that the others get theirs.
        """
        turns: dict[str, int] = {}
        with suppress(_Over):
            while True:
                self._evaluate(self._sample(), stop_at_failure=True)
                if nearness := self._nearness():
                    name = min(nearness, key=lambda name: math.log2(1 + nearness[name]) + turns.get(name, 0))
                    turns[name] = turns.get(name, 0) + 1
                    self._press(name)
        return next((rows[0] for rows in self.tried.values() if rows[0].falsifies), None)

    def optimize(self, objective: Objective) -> list[Row] | None:
        """The runs of the best combination that passed with every seed."""
        with suppress(_Over):
            while True:
                self._evolve(objective.cost, self._sample(), lambda: False, stop_at_failure=False)
        best = min(self.tried.values(), key=objective.cost)
        return None if objective.value(best) is None else best

    def _sample(self) -> Array:
        return scipy.stats.qmc.LatinHypercube(len(self._axes), seed=self._random).random(self._batch)

    def _nearness(self) -> dict[str, float]:
        """Each least margin in units of its spread, which makes metres and seconds comparable. Some never change."""
        margins: dict[str, list[float]] = {}
        for (row,) in self.tried.values():
            for name, margin in row.margins.items():
                margins.setdefault(name, []).append(margin)
        return {name: min(each) / spread for name, each in margins.items() if (spread := statistics.pstdev(each))}

    def _press(self, name: str) -> None:
        def cost(rows: Sequence[Row]) -> float:
            return rows[0].margins.get(name, HOPELESS)

        def stalled() -> bool:
            least.append(min(map(cost, self.tried.values())))
            return len(least) > STALLED_GENERATIONS and least[-1] >= (1 - PROGRESS) * least[-1 - STALLED_GENERATIONS]

        nearest = sorted(self.tried, key=lambda key: cost(self.tried[key]))[: self._batch]
        least = [cost(self.tried[nearest[0]])]
        if len(nearest) >= SMALLEST_BATCH:
            self._evolve(cost, np.array([self._points[key] for key in nearest]), stalled, stop_at_failure=True)

    def _evolve(self, cost: Cost, population: Array, enough: Callable[[], bool], stop_at_failure: bool) -> None:
        scipy.optimize.differential_evolution(
            lambda points: np.array([cost(rows) for rows in self._evaluate(points.T, stop_at_failure)]),
            [(0, 1)] * len(self._axes),
            init=population,
            callback=lambda best, convergence: enough(),
            seed=self._random,
            tol=0,
            polish=False,
            vectorized=True,
            updating="deferred",
        )

    def _evaluate(self, points: Array, stop_at_failure: bool) -> list[list[Row]]:
        combinations = [{axis.name: axis.at(at) for axis, at in zip(self._axes, each, strict=True)} for each in points]
        keys = [json.dumps(values) for values in combinations]
        untried = {key: index for index, key in enumerate(keys) if key not in self.tried}
        new = list(untried.items())[: self._room - len(self.tried)]
        trials = [Trial(0, {**combinations[index], **repeat}) for _, index in new for repeat in self._repeats]
        rows, each = self._campaign.rows(trials), len(self._repeats)
        for count, (key, index) in enumerate(new):
            self.tried[key], self._points[key] = rows[count * each : (count + 1) * each], points[index].copy()
        self._barren = 0 if new else self._barren + 1
        spent = len(self.tried) >= self._room or self._barren >= BARREN_BATCHES
        if spent or (stop_at_failure and any(row.falsifies for row in rows)):
            raise _Over
        return [self.tried[key] for key in keys]


def searched(axes: Sequence[Axis], over_seeds: bool) -> tuple[list[Axis], list[Values]]:
    """The axes to search, and the repeats of each combination. A failure may have any seed; the best must suit all."""
    *varied, seeds = axes
    if over_seeds and len(seeds.choices) > 1:
        return [*varied, Axis(SEED, seeds.choices)], [{}]
    if not varied:
        raise InputError.at(Place(label="--vary"), "there is nothing to search", "Give a range: --vary KEY=low:high.")
    return varied, [{SEED: seed} for seed in seeds.choices]
