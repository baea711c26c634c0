"""All that a worker needs to make any run of a sweep, checked before the first."""

import hashlib
import os
import shlex
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path as FilePath
from typing import Any, get_args

from autonomy.core.errors import InputError, Place, Problem
from autonomy.engine.registry import Registry
from autonomy.engine.runtime import Runtime
from autonomy.formats import files
from autonomy.formats.bundled import Kind, bundled, locate
from autonomy.formats.document import placed, plain
from autonomy.formats.overrides import Override
from autonomy.scenario.loader import Scenario, load_scenario
from autonomy.scenario.sweep.axes import MOST_RUNS, SEED, Axis, Values, as_written
from autonomy.scenario.sweep.plugins import Plugins

_ODD_SHARE = 0.382  # of the way through a range, where the value is not a whole number


@dataclass(frozen=True, eq=False)
class Plan:
    """The last of `axes` is the seed. The files are those of the moment when the plan was made."""

    source: str  # as the user named it
    file: FilePath
    sets: tuple[str, ...]
    axes: tuple[Axis, ...]
    plugins: Plugins
    archive: files.Archive
    command_line: Place  # stands in the folder where the sweep was started, wherever the plan is used
    warnings: tuple[Problem, ...]

    def serving(self) -> AbstractContextManager[None]:
        """Meanwhile, every file is read from the plan and none from the disk."""
        return files.serving_files(self.archive)

    def overrides(self, values: Values) -> list[Override]:
        sets = [(each.keys, plain(each.value)) for each in map(Override.parse, self.sets)]
        varied = [(tuple(key.split(".")), value) for name, value in values.items() for key in name.split(",")]
        return [Override(keys, placed(value, self.command_line), self.command_line) for keys, value in sets + varied]

    def command(self, values: Values) -> str:
        """What to type to make one run again."""
        words = ["autonomy", "run", self.source]
        varied = [f"{key}={as_written(value)}" for name, value in values.items() for key in name.split(",")]
        for option, given in (("--plugin", self.plugins.given), ("--set", (*self.sets, *varied))):
            words += [word for each in given for word in (option, each)]
        return shlex.join(words)

    def identity(self) -> dict[str, Any]:
        """What decides the rows. Files count by content, so that a project may move between two sittings."""
        return {
            "scenario": self.file.name,
            "--set": list(self.sets),
            "--vary": [axis.written for axis in self.axes if axis.written],
            "--seeds": len(self.axes[-1].choices),
            "files": _digests(self.archive.contents),
            "plugins": _digests(self.plugins.sources),
        }


def make_plan(
    source: str | os.PathLike[str],
    vary: Iterable[str] = (),
    seeds: int | None = None,
    sets: Iterable[str] = (),
    plugins: Iterable[str] = (),
) -> Plan:
    """Load the scenario with each listed value and the ends of each range, and keep the files that it reads."""
    axes, sets = [Axis.parse(text) for text in vary], tuple(sets)
    _check_keys(axes, seeds)
    packed = Plugins.pack(plugins)
    probe = _Probe(locate("scenario", source), sets, axes, Registry(packed.given))
    with files.keeping_files() as kept:
        first = probe.load(set_up=True)
        axes = [probe.checked(axis) for axis in axes]
    if all(axis.name != SEED for axis in axes):
        axes.append(Axis(SEED, range(first.seed, first.seed + (seeds or 1))))
    here = FilePath.cwd()
    names: dict[tuple[str, str], FilePath] = {
        (kind, name): file for kind in get_args(Kind) for name, file in bundled(kind).items()
    }
    # A log is streamed from the worker's own disk; the archive only says that it is there.
    contents = {**dict.fromkeys(probe.logs, b""), **kept}
    return Plan(
        source=os.fspath(source),
        file=probe.file,
        sets=sets,
        axes=tuple(sorted(axes, key=lambda axis: axis.name == SEED)),
        plugins=packed,
        archive=files.Archive(FilePath(here.anchor), contents, os.path.expanduser("~"), names),
        command_line=Place(here / "(command line)"),
        warnings=first.warnings,
    )


class _Probe:
    """Loads the scenario with every axis at its first value, but for one."""

    def __init__(self, file: FilePath, sets: Sequence[str], axes: Sequence[Axis], registry: Registry) -> None:
        self.file, self._sets, self._axes, self._registry = file, sets, axes, registry
        self.logs: set[FilePath] = set()

    def load(self, changed: Axis | None = None, value: Any = None, set_up: bool = False) -> Scenario:
        values = [(axis, value if axis is changed else axis.at(0)) for axis in self._axes]
        overrides = [
            Override(tuple(key.split(".")), placed(value, axis.place), axis.place)
            for axis, value in values
            for key in axis.keys
        ]
        scenario = load_scenario(self.file, [*self._sets, *overrides], plugins=self._registry)
        if scenario.log:
            self.logs.add(scenario.log.file)
        if set_up and scenario.tree:  # leaves read files then, too; and kernels are compiled once for all workers
            Runtime(scenario.tree, scenario.vehicle, seed=scenario.seed).close()
        return scenario

    def checked(self, axis: Axis) -> Axis:
        if axis.span is None:
            for value in axis.choices[1:]:
                self.load(axis, value, set_up=not isinstance(value, int | float))
            return axis
        self.load(axis, axis.span[1])
        if not all(isinstance(end, int) for end in axis.span):
            return axis
        try:
            self.load(axis, axis.span[0] + _ODD_SHARE)
        except InputError:
            if fraction := next((value for value in axis.choices if isinstance(value, float)), None):
                self.load(axis, fraction)
            return replace(axis, whole=True)
        return axis


def _check_keys(axes: Sequence[Axis], seeds: int | None) -> None:
    seen = set()
    for axis in axes:
        for key in axis.keys:
            if key in seen:
                raise InputError.at(axis.place, f"`{key}` is varied twice", "Give all its values in one --vary.")
            if key == SEED and (seeds is not None or axis.name != SEED or not axis.choices):
                raise InputError.at(axis.place, "this is no list of seeds alone", "Use --seeds N, or `seed=1,2,3`.")
            seen.add(key)
    if seeds is not None and not 1 <= seeds <= MOST_RUNS:
        raise InputError.at(Place(label=f"--seeds {seeds}"), "this is no number of seeds", f"Give 1 to {MOST_RUNS:,}.")


def _digests(contents: Mapping[Any, bytes]) -> list[str]:
    return sorted(f"{FilePath(name).name} {hashlib.sha256(data).hexdigest()[:16]}" for name, data in contents.items())
