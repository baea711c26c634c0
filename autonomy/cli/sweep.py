"""`autonomy sweep`."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from pathlib import Path as FilePath
from typing import TYPE_CHECKING, Annotated

import typer

from autonomy.cli.options import Json, Plugins, ScenarioName, Sets
from autonomy.core.errors import InputError, Place

if TYPE_CHECKING:
    from autonomy.scenario.sweep.findings import Findings
    from autonomy.scenario.sweep.trial import Row

INTERRUPTED = 130
LOG_EVERY = 15.0  # s between lines of progress, where there is no terminal
MOST_PRINTED = 5

_VARY = "KEY=a,b,c or KEY=low:high:count; for a search, KEY=low:high. May be repeated."
_OPTIMIZE = "Search for the best value of a metric among runs that pass; min: or max: before it sets the direction."


def command(
    scenario: ScenarioName,
    out: Annotated[FilePath, typer.Option(metavar="DIR", help="The folder to write to, or to go on from.")],
    vary: Annotated[list[str] | None, typer.Option(metavar="KEY=VALUES", help=_VARY)] = None,
    seeds: Annotated[int | None, typer.Option(metavar="N", help="Seeds, counted from the scenario's.")] = None,
    sets: Sets = None,
    falsify: Annotated[bool, typer.Option("--falsify", help="Search for a run that fails, and shrink it.")] = False,
    optimize: Annotated[str | None, typer.Option(metavar="METRIC", help=_OPTIMIZE)] = None,
    runs: Annotated[int | None, typer.Option(metavar="N", help="The most runs of a search; else 200.")] = None,
    batch: Annotated[int | None, typer.Option(metavar="N", help="What a search tries at once; else 10.")] = None,
    workers: Annotated[int | None, typer.Option(metavar="N", min=1, help="Processes here; else one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    recordings: Annotated[int, typer.Option(metavar="N", min=0, help="The most failures to record.")] = 20,
    plugins: Plugins = None,
    as_json: Json = False,
) -> None:
    """Run a scenario many times: with every combination of values, or in search of a failure or of the best."""
    from autonomy.scenario.sweep.goals import BATCH, RUNS, Falsify, Goal, Grid, Optimize
    from autonomy.scenario.sweep.plan import make_plan
    from autonomy.scenario.sweep.run import run_sweep
    from autonomy.scenario.sweep.search import Objective

    if falsify and optimize is not None:
        raise InputError.at(Place(label="--falsify"), "it does not go with --optimize", "Give one of them.")
    if workers and scheduler is not None:
        raise InputError.at(Place(label="--workers"), "a cluster has its own workers", "Give it or --scheduler.")
    if not falsify and optimize is None and (runs, batch) != (None, None):
        place = Place(label="--batch" if runs is None else "--runs")
        raise InputError.at(place, "this is for a search", "Add --falsify or --optimize, or use --seeds N.")
    objective = None if optimize is None else Objective.parse(optimize)
    effort = RUNS if runs is None else runs, BATCH if batch is None else batch
    with redirect_stdout(sys.stderr):  # what a user's leaf prints must not end up in the JSON
        plan = make_plan(scenario, vary or (), seeds, sets or (), plugins or ())
    for warning in plan.warnings:
        print(warning, file=sys.stderr)
    goal: Goal = Optimize(plan, objective, *effort) if objective else Falsify(plan, *effort) if falsify else Grid(plan)
    with _progress(goal.runs) as on_row:
        findings = run_sweep(
            plan, goal, out, workers=workers, scheduler=scheduler, recordings=recordings, on_row=on_row
        )
    print(json.dumps(findings.as_dict(), indent=2) if as_json else "\n".join(_lines(findings, out)))
    raise typer.Exit(INTERRUPTED if findings.interrupted else int(not findings.passed))


def _lines(findings: "Findings", out: FilePath) -> Iterator[str]:
    from autonomy.scenario.sweep.axes import describe

    summary = findings.summary
    yield findings.verdict
    if not findings.file:
        for row in summary.failures[:MOST_PRINTED]:
            yield f"  run {row.number} ({describe(row.values)}): {'; '.join(row.failures.values())}"
    for name, spread in summary.margins.items():
        failed = f"failed in {summary.failed[name]:,}" if summary.failed[name] else "held"
        yield f"  {name}: {failed}; least margin {spread.least:.3g}, in run {spread.least_in}"
    for tree, parts in summary.unreached.items():
        if parts:
            yield f"  No run reached {len(parts)} of the {summary.parts[tree]} nodes and transitions of {tree}."
    if findings.file:
        yield f"Scenario: {findings.file}"
    yield f"Report: {out / 'report.html'}"


@contextmanager
def _progress(total: int) -> Iterator[Callable[["Row"], None]]:
    """A bar on a terminal, and elsewhere a line now and then."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn, TimeRemainingColumn

    columns = (TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn(), TimeRemainingColumn())
    done, failed, shrinking, said, is_terminal = 0, 0, 0, time.monotonic(), sys.stderr.isatty()
    bar = Progress(*columns, console=Console(stderr=True), transient=True)
    task = bar.add_task("starting the workers", total=total)

    def on_row(row: "Row") -> None:
        nonlocal done, failed, shrinking, said
        if row.shrinking:
            shrinking += 1
        else:
            done, failed = done + 1, failed + (not row.passed)
        text = (
            f"shrinking the failure, run {shrinking}" if shrinking else f"{done:,} of {total:,} runs, {failed:,} failed"
        )
        bar.update(task, description=text, completed=done)
        if not is_terminal and time.monotonic() > said + LOG_EVERY:
            said = time.monotonic()
            print(text, file=sys.stderr)

    with bar if is_terminal else nullcontext():
        yield on_row
