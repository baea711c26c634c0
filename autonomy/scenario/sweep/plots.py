"""The pictures of a sweep's report."""

import io
import math
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, combinations, islice

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis as Scale
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from autonomy.scenario.picture import ASIDE, BAD, FAINT
from autonomy.scenario.sweep.axes import SEED, Axis, as_written
from autonomy.scenario.sweep.search import Objective
from autonomy.scenario.sweep.summary import Summary
from autonomy.scenario.sweep.trial import Row

COLUMNS = 3
PANEL = 3.6, 2.7  # inches
MOST_AXES = 6
MOST_MEASURES = 5
MOST_LABELS = 12
LABEL_WIDTH = 36  # characters

Measure = Callable[[Row], float | None]
_STYLE = {"text.parse_math": False, "font.size": 9, "axes.spines.top": False, "axes.spines.right": False}


def plots(axes: Sequence[Axis], summary: Summary, objective: Objective | None) -> Iterator[tuple[str, bytes]]:
    """Each with its caption, as a PNG."""
    rows = [row for row in summary.sample if row.metrics]
    varied = [axis for axis in axes if axis.span or len(axis.choices) > 1]
    varied = ([axis for axis in varied if axis.name != SEED] or varied)[:MOST_AXES]
    if not rows or not varied:
        return
    with rc_context(_STYLE):  # type: ignore[arg-type]
        if objective:
            yield f"The {objective} so far", _progress(rows, objective)
        if pairs := list(islice(combinations(varied, 2), MOST_AXES)):
            yield "Where runs fail", _verdicts(rows, pairs)
        for label, measure, is_margin in islice(_measures(summary, objective), MOST_MEASURES):
            yield label, _against_each(rows, varied, label, measure, is_margin)


def _measures(summary: Summary, objective: Objective | None) -> Iterator[tuple[str, Measure, bool]]:
    """What is optimised; the margins that change, most often failed first; then other metrics that change."""

    def metric(name: str) -> tuple[str, Measure, bool]:
        return name, lambda row: row.metrics[name], False

    def margin(name: str) -> tuple[str, Measure, bool]:
        return f"Margin of {name}", lambda row: row.margins.get(name), True

    shown = [objective.metric] if objective else []
    yield from map(metric, shown)
    names = [name for name, spread in summary.margins.items() if spread.changes]
    yield from map(margin, sorted(names, key=lambda name: -summary.failed[name]))
    for name, spread in summary.metrics.items():
        if spread.changes and name not in (*shown, *names):
            yield metric(name)


def _against_each(rows: list[Row], axes: Sequence[Axis], label: str, measure: Measure, is_margin: bool) -> bytes:
    figure, panels = _panels(len(axes))
    values = np.array([measure(row) for row in rows], dtype=float)
    for panel, axis in zip(panels, axes, strict=True):
        _scatter(panel, _along(panel.xaxis, axis, rows), values, rows)
        if is_margin:
            panel.axhline(0, color=FAINT, linewidth=1, zorder=0)
    for panel in panels[::COLUMNS]:
        panel.set_ylabel("margin" if is_margin else label)
    return _png(figure)


def _verdicts(rows: list[Row], pairs: Sequence[tuple[Axis, Axis]]) -> bytes:
    figure, panels = _panels(len(pairs))
    for panel, (first, second) in zip(panels, pairs, strict=True):
        _scatter(panel, _along(panel.xaxis, first, rows), _along(panel.yaxis, second, rows), rows)
    return _png(figure)


def _progress(rows: list[Row], objective: Objective) -> bytes:
    figure, (panel,) = _panels(1)
    values = np.array([row.metrics[objective.metric] for row in rows], dtype=float)
    _scatter(panel, np.array([row.number for row in rows]), values, rows)
    tried: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        tried[as_written({name: value for name, value in row.values.items() if name != SEED})].append(row)
    good = {runs[-1].number: value for runs in tried.values() if (value := objective.value(runs)) is not None}
    panel.step(list(good), list(accumulate(good.values(), max if objective.maximise else min)), ASIDE, where="post")
    panel.set(xlabel="run", ylabel=objective.metric)
    return _png(figure)


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    columns, lines = min(count, COLUMNS), math.ceil(count / COLUMNS)
    figure = Figure(figsize=(PANEL[0] * COLUMNS, PANEL[1] * lines), dpi=130, layout="constrained")
    return figure, [figure.add_subplot(lines, columns, number + 1) for number in range(count)]


def _along(scale: Scale, axis: Axis, rows: list[Row]) -> np.ndarray:
    """Where each run lies on a scale, which gets its labels."""
    scale.set_label_text(textwrap.fill(axis.name.replace(",", ", "), LABEL_WIDTH))
    values = [row.values[axis.name] for row in rows]
    if all(type(value) in (int, float) for value in values):
        scale.set_major_locator(MaxNLocator(6, integer=all(isinstance(value, int) for value in values)))
        return np.array(values, dtype=float)
    places = {as_written(choice): at for at, choice in enumerate(axis.choices)}
    labelled = list(places)[:: math.ceil(len(places) / MOST_LABELS)]
    scale.set_ticks([places[text] for text in labelled], [text[:LABEL_WIDTH] for text in labelled])
    is_across = scale is scale.axes.xaxis
    (scale.axes.set_xmargin if is_across else scale.axes.set_ymargin)(0.25)
    if is_across and sum(map(len, labelled)) > LABEL_WIDTH:
        scale.set_tick_params(labelrotation=30)
    return np.array([places[as_written(value)] for value in values], dtype=float)


def _scatter(panel: Axes, x: np.ndarray, y: np.ndarray, rows: list[Row]) -> None:
    passed = np.array([row.passed for row in rows])
    panel.scatter(x[passed], y[passed], s=30, color=ASIDE, alpha=0.5, linewidths=0)
    panel.scatter(x[~passed], y[~passed], s=24, color=BAD, marker="x", linewidths=1.3)


def _png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format="png")
    return stream.getvalue()
