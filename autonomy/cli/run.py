"""`autonomy run`."""

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout
from dataclasses import replace
from pathlib import Path as FilePath
from typing import TYPE_CHECKING, Annotated

import typer

from autonomy.cli._fleet import Asn1, Fleet, wiring
from autonomy.cli._viewing import LOOPBACK, Host, Port, View, Watch, linger, terminal_tree_if, viewer_if
from autonomy.cli.options import Json, Out, Plugins, Sets
from autonomy.cli.terminal import print_report, progress_bar
from autonomy.core.errors import InputError, Place, Problem

if TYPE_CHECKING:
    from autonomy.scenario.loader import Scenario
    from autonomy.scenario.report import Report
    from autonomy.viewer.bench import Bench


def command(
    scenarios: Annotated[list[str], typer.Argument(metavar="SCENARIO", help="Bundled names, files or folders.")],
    sets: Sets = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Use this seed, not the scenario's.")] = None,
    out: Out = None,
    as_json: Json = False,
    junit: Annotated[FilePath | None, typer.Option(metavar="FILE", help="Write the results as JUnit XML.")] = None,
    pace: Annotated[float | None, typer.Option(metavar="X", help="Run at X times real time, not flat out.")] = None,
    plugins: Plugins = None,
    view: View = False,
    watch: Watch = False,
    port: Port = None,
    host: Host = LOOPBACK,
    fleet: Fleet = None,
    asn1: Asn1 = None,
) -> None:
    """Simulate scenarios and judge them. With several, each gets a folder in --out, and --json prints a list."""
    from autonomy.scenario.suite import is_folder, load_suite

    if pace is not None and not pace > 0:
        raise InputError.at(Place(label=f"--pace {pace:g}"), "the pace is not above 0", "1 is real time.")
    several, wired = len(scenarios) > 1 or is_folder(scenarios[0]), wiring(fleet, asn1)
    reports: list[Report] = []
    if fleet and not (pace or view or watch):
        print("The run goes flat out. Add --pace 1 to give the fleet manager time.", file=sys.stderr)
    # What a user's leaf prints must not end up in the JSON.
    with redirect_stdout(sys.stderr if as_json else sys.stdout), ExitStack() as viewing:
        with _junit_if(junit, reports):
            loaded = load_suite(scenarios, sets or [], seed, plugins or [])
            for warning in dict.fromkeys(warning for scenario in loaded for warning in scenario.warnings):
                print(warning, file=sys.stderr)
            bench = viewing.enter_context(viewer_if(view, host, port))
            for scenario in loaded:
                folder = out / scenario.name if out and several else out
                reports.append(_run(replace(scenario, wiring=wired), folder, pace, bench, watch))
                if not as_json:
                    print_report(reports[-1])
                    if folder:
                        print(f"  Report, trajectory, recording and picture: {folder}")
        if bench:
            linger()
    passed = sum(report.passed for report in reports)
    if as_json:
        print(json.dumps([each.as_dict() for each in reports], indent=2) if several else reports[0].as_json())
    elif several:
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


@contextmanager
def _junit_if(file: FilePath | None, reports: "list[Report]") -> Iterator[None]:
    """The file is also written at the start, so that a job which is killed cannot leave an earlier one's result."""
    from autonomy.scenario.junit import write_junit

    problems: Sequence[Problem] = [Problem(Place(), "the scenarios were not run to their end", "Run them again.")]
    if file:
        write_junit(file, (), problems)
    try:
        yield
        problems = ()
    except InputError as error:
        problems = error.problems
        raise
    finally:
        if file:
            write_junit(file, reports, problems)
