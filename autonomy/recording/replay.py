"""Execute a recorded run again, as it was or with a change, and compare the commands."""

import os
import struct
from collections.abc import Iterable, Iterator
from dataclasses import asdict, astuple, dataclass
from pathlib import Path as FilePath
from typing import Any

from autonomy.core.command import Command, Decision
from autonomy.core.errors import InputError, Place, suggest
from autonomy.core.vehicle import Vehicle
from autonomy.engine.loader import TreeSource, load_tree, read_tree
from autonomy.engine.registry import Plugin, Registry
from autonomy.engine.runtime import Runtime
from autonomy.engine.tick import Tick
from autonomy.formats import files
from autonomy.formats.document import Table, place_of, placed
from autonomy.formats.overrides import Override, apply
from autonomy.formats.validation import validated
from autonomy.recording.build import differences
from autonomy.recording.reader import Recording
from autonomy.recording.run_setup import Setup

GUARD = "guard"


@dataclass(frozen=True)
class Difference:
    """`time` counts from the first tick. `node` is the path of the node whose proposal changed, or `guard`."""

    tick: int
    time: float
    node: str
    recorded: Command
    replayed: Command
    recorded_because: str
    replayed_because: str


@dataclass(frozen=True)
class Replay:
    """`ticks` were executed, up to and with the first that differed. `notes` are what limits the comparison."""

    file: FilePath
    ticks: int
    first_difference: Difference | None
    notes: tuple[str, ...]

    @property
    def identical(self) -> bool:
        return self.first_difference is None

    def as_json(self) -> dict[str, Any]:
        return {"identical": self.identical, **asdict(self), "file": str(self.file)}


def replay(
    file: str | os.PathLike[str],
    *,
    tree: TreeSource | None = None,
    overrides: Iterable[Override] = (),
    plugins: Iterable[Plugin] = (),
    tolerance: float | None = None,
) -> Replay:
    """Tick the recorded tree, or `tree`, on the recorded observations. It writes nothing.

    `overrides` reach `inputs`, `tree`, `vehicle` and `seed`. Without a `tolerance`, commands must agree bit for bit.
    """
    if tolerance is not None and not tolerance >= 0:
        raise InputError.at(Place(label="--tolerance"), f"it is {tolerance}", "Give a number from 0 up, such as 1e-6.")
    overrides = list(overrides)
    with Recording(file) as recording:
        notes = list(_limits_of(recording))
        count = recording.gaps[0].start if recording.gaps else len(recording)
        if not count:
            return Replay(FilePath(file), 0, None, (*notes, "it holds no tick to compare"))
        setup, changed = recording.setup, tree is not None or bool(overrides)
        with files.serving_files(setup.archive), _runtime(setup, tree, overrides, plugins, notes) as runtime:
            ticks, difference = _compare(recording, count, runtime, changed, tolerance)
        if unlike := differences(setup.build):
            advice = "; if only rounding differs, use --tolerance" if difference and tolerance is None else ""
            notes.append(f"it was recorded on another build, with {', '.join(unlike)}{advice}")
        return Replay(FilePath(file), ticks, difference, tuple(notes))


def _limits_of(recording: Recording) -> Iterator[str]:
    if not recording.complete:
        yield "the file was cut short, so the end of the run is missing"
    if recording.gaps:
        gap = recording.gaps[0]
        yield f"a slow disk cost ticks {gap.start} to {gap.stop - 1}, so only those before can be executed again"


def _runtime(
    setup: Setup, other: TreeSource | None, overrides: list[Override], plugins: Iterable[Plugin], notes: list[str]
) -> Runtime:
    """The recorded runtime, with the changes. Recorded inputs that another tree does not declare go into `notes`."""
    place = Place(setup.archive.root)
    run = placed({"inputs": setup.inputs, "tree": setup.source, "seed": setup.seed}, place)
    run.put("vehicle", placed(setup.vehicle.model_dump(mode="json", by_alias=True), place), place)
    if other is not None:
        run["tree"] = read_tree(other, Place(label="--tree"))
        run["inputs"] = _declared_inputs(setup.inputs, run["tree"])
        notes += [f"the new tree has no input `{name}`" for name in setup.inputs if name not in run["inputs"]]
    for override in overrides:
        _check_reach(override, run)
    run = apply(run, overrides)
    vehicle = validated(Vehicle, run["vehicle"])
    registry = setup.registry(plugins) if other is None else Registry(plugins)
    tree = load_tree(run["tree"], run["inputs"], vehicle=vehicle, plugins=registry, set_outside=setup.keys)
    return Runtime(tree, vehicle, seed=run["seed"], armed=setup.armed)


def _declared_inputs(inputs: Table, tree: Table) -> Table:
    declared = Table(inputs.place)
    for name, value in inputs.items():
        if isinstance(tree.get("inputs"), dict) and name in tree["inputs"]:
            declared.put(name, value, place_of(inputs, name))
    return declared


def _check_reach(override: Override, run: Table) -> None:
    section, *inside = override.keys
    if section not in run:
        is_input = section in (run["tree"].get("inputs") or ())
        remedy = f"Write `inputs.{section}`." if is_input else suggest(section, run)
        raise InputError.at(override.place, f"a replay cannot change `{section}`", remedy)
    if section == "seed" and (type(override.value) is not int or override.value < 0):
        raise InputError.at(override.place, "the seed is not a whole number from 0 up", "Write it like `seed=2`.")
    if section != "seed" and not inside and not isinstance(override.value, dict):
        remedy = "Use --tree." if section == "tree" else f"Set a part of it, as `{section}.NAME=VALUE`."
        raise InputError.at(override.place, f"`{section}` is not a mapping", remedy)


def _compare(
    recording: Recording, count: int, runtime: Runtime, changed: bool, tolerance: float | None
) -> tuple[int, Difference | None]:
    for index in range(count):
        old = recording.tick(index)
        new = runtime.tick(old.observation, _jobs_for(old, recording, runtime) if changed else old.finished_jobs)
        if not _agree(old.command, new.command, tolerance):
            time = old.observation.time - recording.timeline().time[0]
            node = _responsible(old, new, runtime)
            return index + 1, Difference(index, float(time), node, old.command, new.command, _why(old), _why(new))
    return count, None


def _jobs_for(old: Tick, recording: Recording, runtime: Runtime) -> list[str] | None:
    """Which of a changed tree's jobs finish now: as on the vehicle where it had them, and else after their latency."""
    if not recording.setup.live:
        return None
    recorded = recording.jobs
    new = [name for name in runtime.jobs.overdue(old.observation.time) if recorded.get(name, -1) < old.index]
    return [*old.finished_jobs, *new]


def _agree(old: Command, new: Command, tolerance: float | None) -> bool:
    if tolerance is None:
        return struct.pack("2d", *astuple(old)) == struct.pack("2d", *astuple(new))
    return abs(old.speed - new.speed) <= tolerance and abs(old.steer - new.steer) <= tolerance


def _responsible(old: Tick, new: Tick, runtime: Runtime) -> str:
    """The node that raised, or else the source of the weightiest proposal that changed."""
    if new.error and new.error != old.error:
        return next((path for path, node in runtime.nodes.items() if node.feedback_message == new.error), GUARD)
    for before, after in zip(_demands(old.decision), _demands(new.decision), strict=True):
        if before[1:] != after[1:]:  # a node that was only renamed asks for the same
            return str((after or before)[0])
    return GUARD


def _demands(decision: Decision) -> list[tuple[Any, ...]]:
    """The source and the numbers of the stop, of a limit that binds, and of the drive; empty where there is none."""
    stop, limit, drive = decision.stop, decision.limit, decision.drive
    return [
        (stop.source, stop.deceleration) if stop else (),
        (limit.source, limit.speed) if limit and drive and limit.speed < abs(drive.speed) else (),
        (drive.source, drive.speed, drive.curvature, drive.spin) if drive else (),
    ]


def _why(tick: Tick) -> str:
    stop, limit, drive = tick.decision.stop, tick.decision.limit, tick.decision.drive
    if stop:
        reasons = [f"`{stop.source}` stops: {stop.reason}"]
    elif drive:
        reasons = [f"`{drive.source}` drives"]
        if limit and limit.speed < abs(drive.speed):
            reasons.append(f"`{limit.source}` limits: {limit.reason}")
    else:
        reasons = ["no node drives"]
    return "; ".join([*reasons, *(f"the guard: {each.reason}" for each in tick.interventions)])
