"""`results.csv`: a line a run. It has nothing that depends on where or when the run was made."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import fields
from pathlib import Path as FilePath
from typing import Any

from autonomy.scenario.metrics import Metrics
from autonomy.scenario.sweep.axes import Axis, as_written
from autonomy.scenario.sweep.trial import Row

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_results(file: FilePath, axes: Sequence[Axis], rows: Iterable[Row]) -> None:
    metrics, names = [field.name for field in fields(Metrics)], [axis.name for axis in axes]
    draft = file.with_name(f".{file.name}.part")
    with draft.open("w", encoding="utf-8", newline="") as stream:
        table = csv.writer(stream, lineterminator="\n")
        table.writerow(map(_cell, ["run", *names, "passed", "outcome", *metrics, "margin", "ending", "failures"]))
        for row in rows:
            varied, measured = [row.values[name] for name in names], map(row.metrics.get, metrics)
            verdict = min(row.margins.values(), default=None), row.ending, "; ".join(row.failures.values())
            table.writerow(map(_cell, [row.number, *varied, row.passed, row.outcome, *measured, *verdict]))
    draft.replace(file)


def _cell(value: Any) -> str:
    """A spreadsheet would run text that looks like a formula."""
    if isinstance(value, str):
        return f"'{value}" if value.startswith(_FORMULA_STARTS) else value
    return "" if value is None or value == [] else as_written(value)
