"""What commands show on a terminal: a progress bar, and the summary of a run."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from autonomy.scenario.report import Report

_SMALLEST_ADVANCE = 0.002  # telling the bar of every tick would cost more than the tick
_UNITS = {
    **dict.fromkeys(("time", "lap_times", "best_lap"), "s"),
    **dict.fromkeys(("distance", "clearance", "lateral_error_mean", "lateral_error_max"), "m"),
    **dict.fromkeys(("pose_error_mean", "pose_error_max"), "m"),
    **dict.fromkeys(("max_speed", "final_speed"), "m/s"),
    "accel_p99": "m/s²",
}


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """A function to tell the share done, from 0 to 1. The bar shows on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task, shown = bar.add_task(f"{label}: setting up", total=None), -1.0

        def advance(share: float) -> None:
            nonlocal shown
            if share > shown + _SMALLEST_ADVANCE:
                shown = share
                bar.update(task, description=label, total=1.0, completed=share)

        yield advance


def print_report(report: "Report") -> None:
    """The verdict, each metric beside what was expected of it, and why the vehicle last stopped."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from autonomy.scenario.expectations import in_words, wanted

    console = Console(markup=False, highlight=False, emoji=False)
    verdict = Text("PASSED", "bold green") if report.passed else Text("FAILED", "bold red")
    console.print(verdict, f"{report.scenario}: {report.ending}", soft_wrap=True)
    table, judged = Table(box=None, show_header=False, padding=(0, 0, 0, 2)), {e.name: e for e in report.expectations}
    for name, value in {"outcome": report.outcome, **asdict(report.metrics)}.items():
        expectation, measured = judged.pop(name, None), value not in (None, [])
        row = [Text(name), Text(f"{in_words(value)} {_UNITS.get(name, '') if measured else ''}")]
        if expectation:
            word, colour = ("ok", "green") if expectation.passed else ("FAILED", "bold red")
            table.add_row(*row, Text(f"{word}: expected {wanted(expectation.expected)}", colour))
        elif measured:
            table.add_row(*row)
    console.print(table)
    for expectation in report.expectations:
        if not expectation.passed or expectation.name in judged:
            mark = Text("  ok", "green") if expectation.passed else Text("  FAILED", "bold red")
            console.print(mark, str(expectation), soft_wrap=True)
    if stop := report.last_stop:
        console.print(f"  Last held back at {stop.time:.2f} s: {stop.reason}", soft_wrap=True)
    timing = report.timing
    ticks = (
        "" if timing.tick_p50_ms is None else f"; ticks {timing.tick_p50_ms:.2f} ms, p99 {timing.tick_p99_ms:.2f} ms"
    )
    console.print(f"  {timing.realtime_factor:.3g} times real time{ticks}", style="dim")
