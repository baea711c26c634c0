"""Run a sweep, or go on with one, and write what it came to. This is the place to start reading."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place
from autonomy.scenario.sweep.campaign import Campaign
from autonomy.scenario.sweep.findings import Findings
from autonomy.scenario.sweep.folder import RESULTS, Folder
from autonomy.scenario.sweep.goals import BEST, Answer, Goal
from autonomy.scenario.sweep.local import LocalPool, cores
from autonomy.scenario.sweep.page import write_page
from autonomy.scenario.sweep.plan import Plan
from autonomy.scenario.sweep.pool import Pool
from autonomy.scenario.sweep.results import write_results
from autonomy.scenario.sweep.runner import SHRUNK
from autonomy.scenario.sweep.summary import Summary
from autonomy.scenario.sweep.trial import Row

WORKERS_LOG = "workers.log"


def run_sweep(
    plan: Plan,
    goal: Goal,
    out: FilePath,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    recordings: int = 20,
    on_row: Callable[[Row], None] = lambda row: None,
) -> Findings:
    """On `workers` processes here, or on a cluster. After Ctrl-C the findings are those of the runs so far."""
    with (
        closing(_pool(plan, workers, scheduler, out)) as pool,
        closing(Folder(out, {**goal.identity, **plan.identity()}, (SHRUNK, BEST, WORKERS_LOG))) as folder,
    ):
        try:
            answer, interrupted = goal.pursue(Campaign(pool, folder, recordings, on_row)), False
        except KeyboardInterrupt:
            verdict = f"Stopped after {len(folder):,} runs. The same command goes on from there."
            answer, interrupted = Answer(False, verdict), True
        pool.close()
        summary = Summary(folder.rows())
        findings = Findings(answer.passed, answer.verdict, summary, answer.file, goal.objective, interrupted)
        try:
            write_results(out / RESULTS, plan.axes, folder.rows())
            write_page(plan, folder, findings)
        except OSError as error:
            raise folder.unwritable(error) from None
    return findings


def _pool(plan: Plan, workers: int | None, scheduler: str | None, out: FilePath) -> Pool:
    if scheduler is None:
        return LocalPool(plan, workers or cores(), out / WORKERS_LOG)
    try:
        from autonomy.scenario.sweep.cluster import ClusterPool
    except ModuleNotFoundError as error:
        remedy = "Install it: pip install 'autonomy-runtime[cluster]'."
        raise InputError.at(Place(label="--scheduler"), f"`{error.name}` is missing", remedy) from None
    return ClusterPool(plan, scheduler)
