"""`autonomy run`."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path as FilePath
from typing import TYPE_CHECKING, Annotated

import typer

from autonomy.cli._viewing import LOOPBACK, Host, Port, View, Watch, linger, terminal_tree_if, viewer_if
from autonomy.cli.options import Json, Out, Plugins, Sets
from autonomy.cli.terminal import print_report, progress_bar
from autonomy.core.errors import InputError, Place, Problem

if TYPE_CHECKING:
    from autonomy.scenario.loader import Scenario
    from autonomy.scenario.report import Report
    from autonomy.viewer.bench import Bench


def command(
    scenarios: Annotated[list[str], typer.Argument(metavar="SCENARIO...", help="Bundled names or files.")],
    sets: Sets = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Use this seed, not the scenario's.")] = None,
    out: Out = None,
    as_json: Json = False,
    pace: Annotated[float | None, typer.Option(metavar="X", help="Run at X times real time, not flat out.")] = None,
    plugins: Plugins = None,
    view: View = False,
    watch: Watch = False,
    port: Port = None,
    host: Host = LOOPBACK,
) -> None:
    """Simulate scenarios and judge them. With several, each gets a folder in --out, and --json prints a list."""
    if pace is not None and not pace > 0:
        raise InputError.at(Place(label=f"--pace {pace:g}"), "the pace is not above 0", "1 is real time.")
    reports = []
    # What a user's leaf prints must not end up in the JSON.
    with redirect_stdout(sys.stderr if as_json else sys.stdout):
        loaded = _load_all(scenarios, sets or [], seed, plugins or [])
        with viewer_if(view, host, port) as bench:
            for scenario, folder in zip(loaded, _folders(loaded, out), strict=True):
                reports.append(_run(scenario, folder, pace, bench, watch))
                if not as_json:
                    print_report(reports[-1])
                    if folder:
                        print(f"  Report, trajectory, recording and picture: {folder}")
            if bench:
                linger()
    passed = sum(report.passed for report in reports)
    if as_json:
        print(reports[0].as_json() if len(reports) == 1 else json.dumps([each.as_dict() for each in reports], indent=2))
    elif len(reports) > 1:
        print(f"{passed} of {len(reports)} scenarios passed.")
    raise typer.Exit(int(passed < len(reports)))


def _run(
    scenario: "Scenario", out: FilePath | None, pace: float | None, bench: "Bench | None", watch: bool
) -> "Report":
    """A run that someone watches goes in real time, unless it is given a pace."""
    from autonomy.scenario.run import run_scenario

    observers = terminal_tree_if(watch, scenario.tree)
    if bench:
        return bench.simulate(scenario, out, pace or 1.0, observers)
    if watch:
        return run_scenario(scenario, out, observers=observers, pace=pace or 1.0)
    with progress_bar(scenario.name) as progress:
        return run_scenario(scenario, out, pace=pace, progress=progress)


def _load_all(sources: list[str], sets: list[str], seed: int | None, plugins: list[str]) -> "list[Scenario]":
    """Every scenario is checked before the first runs."""
    from autonomy.engine.registry import Registry
    from autonomy.scenario.loader import load_scenario

    registry, loaded = Registry(plugins), []
    problems: list[Problem] = []
    for source in sources:
        try:
            loaded.append(load_scenario(source, sets, seed, registry))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    for warning in dict.fromkeys(warning for scenario in loaded for warning in scenario.warnings):
        print(warning, file=sys.stderr)
    return loaded


def _folders(scenarios: "list[Scenario]", out: FilePath | None) -> list[FilePath | None]:
    if out is None or len(scenarios) == 1:
        return [out] * len(scenarios)
    folders: list[FilePath | None] = []
    for scenario in scenarios:
        folder, count = out / scenario.name, 1
        while folder in folders:
            count += 1
            folder = out / f"{scenario.name}-{count}"
        folders.append(folder)
    return folders
