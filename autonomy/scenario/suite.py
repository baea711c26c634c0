"""Several scenarios at once: those that are named, and those in folders."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place, Problem
from autonomy.engine.registry import Plugin, Registry
from autonomy.formats.bundled import bundled
from autonomy.formats.yaml_file import read_yaml
from autonomy.scenario.checking import kind_of
from autonomy.scenario.loader import Scenario, load_scenario

_PASSED_OVER = (".", "_")  # the second marks a base that is only there to be extended


def load_suite(
    sources: Iterable[str], overrides: Sequence[str] = (), seed: int | None = None, plugins: Iterable[Plugin] = ()
) -> list[Scenario]:
    """Each under a name of its own; or an InputError with the problems of all."""
    registry, loaded = Registry(plugins), []
    problems: list[Problem] = []
    for source in sources:
        for each in _scenarios_in(source, problems):
            try:
                loaded.append(load_scenario(each, overrides, seed, plugins=registry))
            except InputError as error:
                problems += error.problems
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return list(_named_apart(loaded))


def is_folder(source: str) -> bool:
    """A bare name means a scenario before it means a folder, such as the one that an earlier `--out` made."""
    return os.path.isdir(source) and source not in bundled("scenario") and not os.path.isfile(f"{source}.yaml")


def _scenarios_in(source: str, problems: list[Problem]) -> list[str]:
    if not is_folder(source):
        return [source]
    found = [str(file) for file in _yaml_files(FilePath(source)) if _may_be_a_scenario(file)]
    if not found:
        problems.append(Problem(Place(label=source), "there is no scenario in this folder", "Name another, or a file."))
    return found


def _yaml_files(top: FilePath) -> Iterator[FilePath]:
    for folder, inner, names in os.walk(top):
        is_environment = "pyvenv.cfg" in names  # which has the bundled scenarios in it
        inner[:] = [] if is_environment else sorted(name for name in inner if not name.startswith(_PASSED_OVER))
        for name in sorted(names):
            if name.lower().endswith((".yaml", ".yml")) and not name.startswith(_PASSED_OVER):
                yield FilePath(folder, name)


def _may_be_a_scenario(file: FilePath) -> bool:
    try:
        data = read_yaml(file)
    except InputError:
        return True  # a broken scenario must not pass by being left out
    try:
        return kind_of(data) == "scenario"
    except InputError:
        return False


def _named_apart(scenarios: list[Scenario]) -> Iterator[Scenario]:
    taken: set[str] = set()
    counts: Counter[str] = Counter()
    for scenario in scenarios:
        name = scenario.name
        while name.casefold() in taken:
            counts[scenario.name] += 1
            name = f"{scenario.name}-{counts[scenario.name] + 1}"
        taken.add(name.casefold())
        yield replace(scenario, name=name)
