"""A pytest plugin with the fixture `run_scenario`. pytest loads it in every project, so it imports nothing heavy."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from itertools import count
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from autonomy.engine.registry import Plugin
    from autonomy.scenario.report import Report


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("autonomy_plugins", "Files with leaves of your own, for `run_scenario`.", type="paths")


@pytest.fixture
def run_scenario(request: pytest.FixtureRequest) -> Callable[..., Report]:
    """Run a scenario, fail the test unless it passes, and return its report.

    Give a bundled name or a file, then any changes as in `--set`. Keywords are keys of a scenario: they extend that
    one, or make up a whole one. Files are relative to the test's. With `check=False` a failed run is returned too.
    """
    from dataclasses import replace

    from autonomy.core.errors import InputError, Place
    from autonomy.formats.document import placed
    from autonomy.scenario import run as runs
    from autonomy.scenario.loader import load_scenario

    failures = count(1)

    def run(
        name: str | os.PathLike[str] | None = None,
        /,
        *changes: str,
        plugins: Iterable[Plugin] = (),
        check: bool = True,
        **keys: Any,
    ) -> Report:
        __tracebackhide__ = True
        written = placed({"extends": name and os.fspath(name), **keys}, Place(request.path))
        try:
            scenario = load_scenario(written, changes, plugins=[*request.config.getini("autonomy_plugins"), *plugins])
            scenario = replace(scenario, name=request.node.name)
            report = runs.run_scenario(scenario)
        except InputError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        if check and not report.passed:
            # Recording is slow and runs repeat, so only a failure is run again with it.
            out = request.getfixturevalue("tmp_path") / f"failure-{next(failures)}"
            runs.run_scenario(scenario, out)
            pytest.fail(f"{report.explanation}\nTo see why: autonomy view {out / 'run.mcap'}", pytrace=False)
        return report

    return run
