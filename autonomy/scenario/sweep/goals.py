"""What a sweep is for: every combination, a failure, or the best that passes."""

from pathlib import Path as FilePath
from typing import Any, NamedTuple, Protocol

from autonomy.core.errors import InputError, Place
from autonomy.scenario.expectations import in_words
from autonomy.scenario.sweep.axes import SEED, describe, grid, grid_size
from autonomy.scenario.sweep.campaign import Campaign
from autonomy.scenario.sweep.plan import Plan
from autonomy.scenario.sweep.runner import SHRUNK
from autonomy.scenario.sweep.search import SMALLEST_BATCH, Objective, Search, searched
from autonomy.scenario.sweep.shrink import shrink
from autonomy.scenario.sweep.standalone import document_of, write_document
from autonomy.scenario.sweep.trial import INVALID, Row, Trial

BEST = "best.yaml"
RUNS, BATCH = 200, 10


class Answer(NamedTuple):
    passed: bool
    verdict: str
    file: FilePath | None = None


class Goal(Protocol):
    objective: Objective | None
    identity: dict[str, Any]  # what decides the runs, beside the plan
    runs: int  # at most, shrinking aside

    def pursue(self, campaign: Campaign) -> Answer: ...


class Grid:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.objective: Objective | None = None
        self.identity: dict[str, Any] = {"goal": "every combination"}
        self.runs = grid_size(plan.axes)

    def pursue(self, campaign: Campaign) -> Answer:
        campaign.run(Trial(number, values) for number, values in enumerate(grid(self._plan.axes)))
        passed = sum(row.passed for row in campaign.folder.rows())
        return Answer(passed == self.runs, f"{passed:,} of {self.runs:,} runs passed.")


class _Searching:
    """`runs` is no part of the identity, so that a search can be given more and go on."""

    def __init__(self, plan: Plan, objective: Objective | None, runs: int, batch: int) -> None:
        self._plan, self.objective, self.runs, self._batch = plan, objective, runs, batch
        self.identity: dict[str, Any] = {"goal": f"the {objective}" if objective else "a failure", "--batch": batch}
        self._axes, self._repeats = searched(plan.axes, over_seeds=objective is None)
        if batch < SMALLEST_BATCH:
            remedy = f"Give {SMALLEST_BATCH} or more."
            raise InputError.at(Place(label=f"--batch {batch}"), "that is too few to search with", remedy)
        if runs < len(self._repeats):
            remedy = f"Give {len(self._repeats)} or more."
            raise InputError.at(Place(label=f"--runs {runs}"), "that is too few to try anything", remedy)

    def _search(self, campaign: Campaign, runs: int) -> Search:
        return Search(campaign, self._axes, self._repeats, runs, self._batch)

    def _judged(self, search: Search) -> tuple[list[Row], str]:
        """The runs that made a scenario, and a word on the others."""
        rows = [row for rows in search.tried.values() for row in rows]
        valid = [row for row in rows if row.outcome != INVALID]
        if not valid:
            cause = f"no values that were tried make a scenario, as in: {rows[0].ending}"
            raise InputError.at(Place(label="--vary"), cause, "Narrow the ranges.")
        return valid, f" {len(rows) - len(valid):,} more had values that make no scenario." * (len(valid) < len(rows))


class Falsify(_Searching):
    def __init__(self, plan: Plan, runs: int = RUNS, batch: int = BATCH) -> None:
        super().__init__(plan, None, runs, batch)

    def pursue(self, campaign: Campaign) -> Answer:
        earlier = sum(1 for _ in campaign.folder.rows())
        is_shrinking = len(campaign.folder) > earlier  # those runs' numbers follow the search's, which must not go on
        search = self._search(campaign, earlier if is_shrinking else max(self.runs, earlier))
        if (failure := search.falsify()) is None:
            valid, others = self._judged(search)
            return Answer(True, f"No failure in {len(valid):,} runs.{others}")
        small, file = shrink(self._plan, campaign, failure), campaign.folder.path / SHRUNK
        write_document(self._plan, small.document, f"From a search of {self._plan.file.stem}: {small.finding}", file)
        verdict = f"Run {failure.number} failed, with {describe(failure.values)}."
        if not small.repeats:
            return Answer(False, f"{verdict} It went otherwise when it was run again: {small.finding}.", file)
        return Answer(False, f"{verdict} Shrunk in {small.runs} more runs: {small.finding}.", file)


class Optimize(_Searching):
    def __init__(self, plan: Plan, objective: Objective, runs: int = RUNS, batch: int = BATCH) -> None:
        super().__init__(plan, objective, runs, batch)
        self._objective = objective

    def pursue(self, campaign: Campaign) -> Answer:
        search = self._search(campaign, max(self.runs, sum(1 for _ in campaign.folder.rows())))
        best, objective = search.optimize(self._objective), self._objective
        valid, others = self._judged(search)
        if best is None:
            unmeasured = all(row.metrics.get(objective.metric) is None for row in valid)
            why = f"none measured {objective.metric}" if unmeasured else "no values passed with every seed"
            return Answer(False, f"In {len(valid):,} runs, {why}.{others}")
        values = {name: value for name, value in best[0].values.items() if name != SEED}
        file = campaign.folder.path / BEST
        mean = f", as the mean of {len(best)} seeds" * (len(best) > 1)
        verdict = f"The {objective} that passed in {len(valid):,} runs is {in_words(objective.value(best))}{mean}"
        write_document(self._plan, document_of(self._plan, best[0].values), f"{verdict}.", file)
        return Answer(True, f"{verdict}, with {describe(values)}.{others}", file)
