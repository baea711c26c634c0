"""`report.html`: one file that needs no network and runs no script."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from html import escape

from autonomy.formats.files import write_atomically
from autonomy.scenario.expectations import in_words
from autonomy.scenario.sweep.axes import SEED, Axis, as_written, describe
from autonomy.scenario.sweep.findings import Findings
from autonomy.scenario.sweep.folder import REPORT, Folder
from autonomy.scenario.sweep.plan import Plan
from autonomy.scenario.sweep.plots import plots
from autonomy.scenario.sweep.summary import Summary
from autonomy.scenario.sweep.trial import Row

MOST_CHOICES = 12  # that are spelt out

_HEAD = """<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #23272e; background: #fff; max-width: 68rem; margin: 2rem auto;
  padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.5rem; margin-bottom: .3rem } h2 { font-size: 1.15rem; margin-top: 2rem } h3 { font-size: .95rem }
.verdict { font-size: 1.15rem; font-weight: 600 } .good { color: #1a7f37 } .bad { color: #cf222e }
.dot { color: #2364c7 } .aside, summary { color: #59616b } summary { cursor: pointer }
.table { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { text-align: left; vertical-align: top; padding: .3rem 1.4rem .3rem 0; border-bottom: 1px solid #e3e6ea }
pre { background: #f5f6f8; padding: .6rem .8rem; white-space: pre-wrap; font-size: .85rem } img { width: 100% }
</style>"""


class _Html(str):
    """Markup, as against text that is yet to be escaped."""


def write_page(plan: Plan, folder: Folder, findings: Findings) -> None:
    write_atomically(folder.path / REPORT, "\n".join(_parts(plan, folder, findings)).encode(errors="replace"))


def _parts(plan: Plan, folder: Folder, findings: Findings) -> Iterator[str]:
    summary, title = findings.summary, escape(f"Sweep of {plan.file.stem}")
    yield f"{_HEAD}<title>{title}</title><h1>{title}</h1>"
    yield f'<p class="verdict {"good" if findings.passed else "bad"}">{escape(findings.verdict)}</p>'
    outcomes = ", ".join(f"{count:,} {outcome}" for outcome, count in summary.outcomes.most_common())
    yield f"<p>Outcomes: {outcomes or 'none'}. The runs took {summary.seconds:,.1f} s of processor time. "
    yield 'Each is in <a href="results.csv">results.csv</a>.</p>'
    sets = [(key, f"always {value}") for key, _, value in (each.partition("=") for each in plan.sets)]
    yield _table(("key", "values"), [*((axis.name, _values(axis)) for axis in plan.axes), *sets])
    if findings.file:
        yield f'<h2><a href="{findings.file.name}">{findings.file.name}</a></h2>'
        yield f"<pre>{escape(findings.file.read_text(encoding='utf-8'))}</pre>"
    yield "<h2>Expectations</h2>"
    yield '<p class="aside">A margin is how far a run was from failing, in the expectation\'s own unit.</p>'
    yield _table(("expectation", "runs that failed", "least margin", "in run"), _expectations(summary))
    if pictures := list(plots(plan.axes, summary, findings.objective)):
        share = f" The plots show {len(summary.sample):,} of the runs." * (len(summary.sample) < summary.runs)
        yield f'<h2>Plots</h2><p><span class="dot">●</span> passed, <span class="bad">✕</span> failed.{share}</p>'
    for caption, png in pictures:
        source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
        yield f'<h3>{escape(caption)}</h3><img alt="{escape(caption)}" src="{source}">'
    yield "<h2>Never reached</h2>"
    for tree, parts in summary.unreached.items():
        share = f"No run reached {len(parts)} of the" if parts else "The runs reached all"
        yield f"<p>{share} {summary.parts[tree]} nodes and transitions of {escape(tree)}.</p>"
        yield f"<ul>{''.join(f'<li>{escape(part)}</li>' for part in parts)}</ul>"
    yield "<h2>Metrics</h2>"
    spreads = [(name, *map(in_words, (it.least, it.mean, it.most)), it.count) for name, it in summary.metrics.items()]
    yield _table(("metric", "least", "mean", "most", "runs"), spreads)
    if failures := summary.failures:
        cut = len(failures) < summary.runs - summary.passed
        yield f"<h2>{f'The first {len(failures)} failures' if cut else 'Failures'}</h2>"
        yield _table(("run", "values", "what failed", "files"), (_failure(plan, folder, row) for row in failures))


def _values(axis: Axis) -> str:
    if axis.choices and len(axis.choices) <= MOST_CHOICES:
        return ", ".join(map(as_written, axis.choices))
    if axis.span is None and axis.name != SEED:
        return f"{', '.join(map(as_written, axis.choices[:MOST_CHOICES]))}, … ({len(axis.choices):,} values)"
    low, high = axis.span or (min(axis.choices), max(axis.choices))
    return f"{low} to {high}" + f" ({len(axis.choices):,} values)" * bool(axis.choices)


def _expectations(summary: Summary) -> Iterator[tuple[object, ...]]:
    for name in sorted(dict.fromkeys((*summary.margins, *summary.failed)), key=lambda name: -summary.failed[name]):
        count, spread = summary.failed[name], summary.margins.get(name)
        failed = _Html(f'<b class="bad">{count:,}</b>') if count else 0
        yield name, failed, *((f"{spread.least:.4g}", spread.least_in) if spread else ("", ""))


def _failure(plan: Plan, folder: Folder, row: Row) -> tuple[object, ...]:
    findings = "<br>".join(map(escape, row.failures.values()))
    if row.metrics:
        findings += f'<br><span class="aside">The end: {escape(row.ending)}</span>'
    again = f"<details><summary>Run it again</summary><pre>{escape(plan.command(row.values))}</pre></details>"
    kept = folder.recording_of(row.number)
    files = [file for name in ("run.png", "run.mcap") if (file := kept / name).exists()]
    links = [f'<a href="{file.relative_to(folder.path).as_posix()}">{file.name}</a>' for file in files]
    return row.number, describe(row.values), _Html(findings + again), _Html(" ".join(links))


def _table(head: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object], tag: str) -> str:
        texts = (cell if isinstance(cell, _Html) else escape(str(cell)) for cell in cells)
        return f"<tr>{''.join(f'<{tag}>{text}</{tag}>' for text in texts)}</tr>\n"

    return f'<div class="table"><table>{line(head, "th")}{"".join(line(each, "td") for each in lines)}</table></div>'
