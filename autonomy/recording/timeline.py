"""A whole run at a glance: its numbers, status changes and events, joined from a small digest of each block."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from py_trees.common import Status

from autonomy.core.arrays import Array
from autonomy.core.roadside import ROADSIDE
from autonomy.engine.tick import Tick

STATUSES = (Status.INVALID, Status.RUNNING, Status.SUCCESS, Status.FAILURE)

Digest = dict[str, Any]

_NUMBERS = (int, float, np.integer, np.floating)


class Event(NamedTuple):
    """`kind` is that of a guard's intervention, or `clear`, `stop`, `error` or `message`."""

    tick: int
    kind: str
    text: str


def changed(before: Sequence[Any] | None, after: Sequence[Any]) -> Iterable[int]:
    """The positions at which two sequences differ; all of them if there was none before."""
    if before is None:
        return range(len(after))
    return () if before == after else [at for at, old in enumerate(before) if old != after[at]]


class Digester:
    """Gathers ticks, and hands over their digest with `take`."""

    def __init__(self) -> None:
        self._statuses: tuple[Status, ...] | None = None
        self._holds: set[tuple[str, str]] = set()
        self._guarded = False
        self._begin()

    def __len__(self) -> int:
        return len(self._times)

    def add(self, tick: Tick, truth: Mapping[str, Any]) -> None:
        row = len(self._times)
        if not row:
            self._first = tick.index
        self._times.append(float(tick.observation.time))
        self._rows.append(_numbers(tick, truth))
        for node in changed(self._statuses, tick.statuses):
            self._changes += row, node, STATUSES.index(tick.statuses[node])
        self._statuses = tick.statuses
        self._note_events(tick, row)

    def take(self) -> Digest:
        """The ticks that were added since the last call."""
        names = {name: None for row in self._rows for name in row}
        digest = {
            "first": self._first,
            "time": self._times,
            "series": {name: [row.get(name) for row in self._rows] for name in names},
            "changes": self._changes,
            "events": self._events,
        }
        self._begin()
        return digest

    def _begin(self) -> None:
        self._first = 0
        self._times: list[float] = []
        self._rows: list[dict[str, float]] = []
        self._changes: list[int] = []
        self._events: list[tuple[int, str, str]] = []

    def _note_events(self, tick: Tick, row: int) -> None:
        """Whatever holds the vehicle back is an event when it begins."""
        holds: dict[tuple[str, str], str] = {(each.kind, ""): each.reason for each in tick.interventions}
        if stop := tick.decision.stop:
            holds["stop", stop.source] = stop.reason
        if tick.error:
            holds["error", ""] = tick.error
        self._events += [(row, hold[0], str(text)) for hold, text in holds.items() if hold not in self._holds]
        if self._guarded and not tick.interventions:
            self._events.append((row, "clear", "the guard lets go"))
        self._holds, self._guarded = set(holds), bool(tick.interventions)
        # A topic's messages, and a roadside unit's, may come in every tick; the others are what people did.
        topics = [each.topic for each in tick.observation.messages]
        self._events += [(row, "message", topic) for topic in topics if topic[:1] == "@" and topic != ROADSIDE]


def _numbers(tick: Tick, truth: Mapping[str, Any]) -> dict[str, float]:
    numbers = {"cmd_speed": float(tick.command.speed), "cmd_steer": float(tick.command.steer)}
    if odometry := tick.observation.odometry:
        numbers["speed"] = float(odometry.speed)
    if pose := tick.pose:
        numbers["pose.x"], numbers["pose.y"], numbers["pose.yaw"] = map(float, pose)
    for name, value in truth.items():
        if name == "pose":
            numbers["true.x"], numbers["true.y"], numbers["true.yaw"] = map(float, value)
        elif isinstance(value, _NUMBERS):
            numbers[f"true.{name}"] = float(value)
    for key, value in tick.writes.items():
        if isinstance(value, _NUMBERS):
            numbers[f"${key}"] = float(value)
    for (path, name), mark in tick.marks.items():
        if isinstance(mark.data, _NUMBERS):
            numbers[f"{path}:{name}"] = float(mark.data)
    return numbers


@dataclass(frozen=True, eq=False)
class Timeline:
    """`series` has a value a tick, NaN where there was none; that of a key, `$key`, holds until the next write.

    A row of `changes` is a tick, a node's number and an index into `STATUSES`. The first tick has a row for every node.
    """

    time: Array
    series: dict[str, Array]
    changes: Array
    events: list[Event]

    @classmethod
    def of(cls, digests: Iterable[Digest]) -> "Timeline":
        times: list[float] = []
        columns: dict[str, list[float | None]] = {}
        changes, events = [np.empty((0, 3), np.int32)], []
        for digest in digests:
            start = len(times)
            times += digest["time"]
            for name, values in digest["series"].items():
                column = columns.setdefault(name, [])
                column += [None] * (start - len(column)) + values
            if digest["changes"]:
                changes.append(np.array(digest["changes"], np.int32).reshape(-1, 3))
                changes[-1][:, 0] += start
            events += [Event(start + row, kind, text) for row, kind, text in digest["events"]]
        series = {name: _series(column, len(times), held=name.startswith("$")) for name, column in columns.items()}
        return cls(np.array(times, float), series, np.concatenate(changes), events)


def _series(column: list[float | None], length: int, held: bool) -> Array:
    values = np.array(column + [None] * (length - len(column)), float)
    if not held:
        return values
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(length)))]
