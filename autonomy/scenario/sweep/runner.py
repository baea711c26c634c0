"""A worker's side of a sweep: make a run from the plan alone."""

import logging
import tempfile
import time
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place
from autonomy.engine.registry import Registry
from autonomy.formats.document import placed
from autonomy.scenario.expectations import Expectation
from autonomy.scenario.loader import Scenario, load_scenario
from autonomy.scenario.report import Report
from autonomy.scenario.run import Run, run_scenario
from autonomy.scenario.sweep.plan import Plan
from autonomy.scenario.sweep.reach import Reach
from autonomy.scenario.sweep.trial import ERROR, INVALID, Result, Row, Trial

SHRUNK = "failure.yaml"
UNREPEATABLE = " (It went otherwise when it was run again to be recorded: a leaf is not deterministic.)"

_AWAITED = ("eventually ", "in order ")
_log = logging.getLogger(__name__)


class Runner:
    def __init__(self, plan: Plan, plugins: Iterable[str]) -> None:
        self._plan, self._registry = plan, Registry(plugins)

    def run(self, trial: Trial) -> Result:
        """Whatever goes wrong is the run's result: it must not end the sweep."""
        try:
            with self._plan.serving():
                row = self._judge(trial)
                return self._record(trial, row) if trial.record and not row.passed else Result(row)
        except InputError as error:
            return Result(Row.unfinished(trial, INVALID, self._portable(str(error))))
        except (Exception, SystemExit) as error:
            _log.exception("run %d raised", trial.number)
            return Result(Row.unfinished(trial, ERROR, self._portable(f"{type(error).__name__}: {error}")))

    def _load(self, trial: Trial) -> Scenario:
        if trial.document is not None:
            place = Place(self._plan.command_line.folder / SHRUNK)
            return load_scenario(placed(trial.document, place), plugins=self._registry)
        return load_scenario(self._plan.file, self._plan.overrides(trial.values), plugins=self._registry)

    def _judge(self, trial: Trial) -> Row:
        began = time.process_time()
        with Run(self._load(trial)) as run:
            reach, tree = Reach(run.runtime), run.runtime.tree
            while not run.finished:
                run.step()
            report = run.finish()
        parts = reach.parts()
        return Row.of(
            trial,
            outcome=report.outcome,
            ending=self._portable(report.ending),
            failures={each.name: self._portable(str(each)) for each in report.expectations if not each.passed},
            broken={each.name: each.time or 0.0 for each in report.expectations if _is_broken(each, report)},
            metrics=asdict(report.metrics),
            margins={each.name: each.margin for each in report.expectations},
            tree=tree.file.name if tree.file else self._plan.file.name,
            parts=len(parts),
            unreached=[part for part, reached in parts.items() if not reached],
            seconds=time.process_time() - began,
        )

    def _record(self, trial: Trial, row: Row) -> Result:
        """Runs repeat exactly, so those that pass need not pay for a recording that is then thrown away."""
        with tempfile.TemporaryDirectory(prefix="autonomy-run-") as name:
            folder = FilePath(name)
            try:
                report = run_scenario(self._load(trial), folder)
            except Exception:  # the row must not depend on whether it was this run's turn to be recorded
                _log.exception("run %d could not be recorded", trial.number)
                return Result(row)
            written = {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*") if file.is_file()}
        if asdict(report.metrics) != row.metrics:
            row = replace(row, ending=row.ending + UNREPEATABLE)
        return Result(row, written)

    def _portable(self, text: str) -> str:
        """A message names a file from the worker's current folder, which a row must not depend on."""
        files = (*self._plan.archive.contents, self._plan.command_line.file)
        named = {str(Place(file)): file.name for file in files if file}
        for place in sorted(named, key=len, reverse=True):
            text = text.replace(f"{place}:", f"{named[place]}:")
        return text


def _is_broken(expectation: Expectation, report: Report) -> bool:
    """Whether something bad happened, as against something good that had not by the end."""
    if expectation.passed or expectation.name.startswith(_AWAITED):
        return False
    if expectation.name in ("collisions", "outcome"):
        return report.outcome in ("collision", "failure")
    return expectation.time is not None and expectation.time < report.metrics.time
