"""Questions to a run's timeline. No answer is longer than the screen is wide, however long the run was."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter

import numpy as np

from autonomy.core.arrays import Array
from autonomy.engine.node import FAILURE, INVALID, RUNNING, SUCCESS
from autonomy.recording.timeline import STATUSES, Event, Timeline

LETTERS = {INVALID: "-", SUCCESS: "s", RUNNING: "r", FAILURE: "f"}  # where ticks share a pixel, a later one wins

_RANKS = np.array([list(LETTERS).index(status) for status in STATUSES])
_TICK = attrgetter("tick")


@dataclass(frozen=True)
class Episode:
    """An event, and the ticks that it lasted."""

    start: int
    end: int
    kind: str
    text: str


@dataclass(frozen=True, eq=False)
class Trace:
    """A timeline whose first row is the tick `start`. Its methods count ticks from the start of the run."""

    start: int
    timeline: Timeline

    @property
    def end(self) -> int:
        return self.start + len(self.timeline.time)

    def then(self, later: "Trace") -> "Trace":
        old, new = self.timeline, later.timeline

        def joined(name: str) -> Array:
            return np.concatenate([part.series.get(name, np.full(len(part.time), np.nan)) for part in (old, new)])

        changes = np.concatenate((old.changes, _shifted(new.changes, len(old.time))))
        events = old.events + [event._replace(tick=event.tick + len(old.time)) for event in new.events]
        series = {name: joined(name) for name in {**old.series, **new.series}}
        return Trace(self.start, Timeline(np.concatenate((old.time, new.time)), series, changes, events))

    def since(self, tick: int, statuses: Sequence[int]) -> "Trace":
        """Without what came before `tick`, in which the nodes had `statuses`."""
        old, cut = self.timeline, tick - self.start
        opening = np.column_stack((np.zeros(len(statuses), int), np.arange(len(statuses)), statuses))
        changes = np.concatenate((opening, _shifted(old.changes[old.changes[:, 0] > cut], -cut)))
        events = [event._replace(tick=event.tick - cut) for event in old.events if event.tick >= cut]
        return Trace(tick, Timeline(old.time[cut:], {name: v[cut:] for name, v in old.series.items()}, changes, events))

    def buckets(self, start: int, end: int, most: int) -> Array:
        """The edges of up to `most` even runs of ticks, none of them empty."""
        start = min(max(start, self.start), self.end - 1)
        end = min(max(end, start + 1), self.end)
        return np.linspace(start, end, min(most, end - start) + 1).round().astype(int)

    def values(self, name: str, start: int, end: int) -> Array:
        column = self.timeline.series.get(name, np.empty(0))
        return column[max(start - self.start, 0) : max(end - self.start, 0)]

    def envelope(self, name: str, edges: Array) -> tuple[Array, Array]:
        """The least and the greatest value in each bucket, so that a spike of one tick shows at any zoom."""
        values, starts = self.values(name, edges[0], edges[-1]), edges[:-1] - edges[0]
        return np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)

    def activity(self, node: int, edges: Array) -> str:
        """A letter for each bucket."""
        ticks, codes = self._changes_of(node)
        ranks = _RANKS[codes[np.searchsorted(ticks, edges[:-1], side="right") - 1]]
        inside = (ticks >= edges[0]) & (ticks < edges[-1])
        np.maximum.at(ranks, np.searchsorted(edges, ticks[inside], side="right") - 1, _RANKS[codes[inside]])
        return np.frombuffer("".join(LETTERS.values()).encode(), np.uint8)[ranks].tobytes().decode()

    def busiest(self, nodes: Sequence[int]) -> list[int]:
        """Those of `nodes` that were ever ticked: first the ones that ran or failed, then by their changes."""
        changes = self.timeline.changes

        def counted(*statuses: object) -> Array:
            chosen = np.isin(changes[:, 2], [STATUSES.index(status) for status in statuses])
            return np.bincount(changes[chosen, 1], minlength=max(nodes, default=0) + 1)

        notable, succeeded = counted(RUNNING, FAILURE), counted(SUCCESS)
        ticked = [node for node in nodes if notable[node] or succeeded[node]]
        return sorted(ticked, key=lambda node: (-notable[node], -succeeded[node]))

    def episodes(self, edges: Array) -> list[Episode]:
        """At most one of a kind for each bucket."""
        width, shown = (edges[-1] - edges[0]) / (len(edges) - 1), dict[tuple[int, str], Episode]()
        for each in self._episodes:
            if each.end > edges[0] and each.start < edges[-1]:
                shown[int(each.start / width), each.kind] = each
        return list(shown.values())

    def next_change(self, tick: int, direction: int, node: int | None) -> int | None:
        """Where that node's status changes next; with no node, where any does or an event begins."""
        if node is None:
            events = np.array([event.tick for event in self.timeline.events], int)
            ticks = np.concatenate((self.timeline.changes[:, 0], events)) + self.start
        else:
            ticks = self._changes_of(node)[0]
        beyond = ticks[(ticks - tick) * direction > 0]
        return int(beyond[np.argmin(abs(beyond - tick))]) if len(beyond) else None

    def last_failure(self, node: int, before: int) -> int | None:
        ticks, codes = self._changes_of(node)
        failures = ticks[(codes == STATUSES.index(FAILURE)) & (ticks <= before)]
        return int(failures[-1]) if len(failures) else None

    def _changes_of(self, node: int) -> tuple[Array, Array]:
        rows = self.timeline.changes[self.timeline.changes[:, 1] == node]
        return rows[:, 0] + self.start, rows[:, 2]

    @cached_property
    def _episodes(self) -> list[Episode]:
        return list(_episodes(self.timeline.events, self.start, self.end))


def _episodes(events: list[Event], start: int, end: int) -> Iterator[Episode]:
    """An intervention lasts until the guard lets go. Of anything else only the beginning is known."""
    clears = [event for event in events if event.kind == "clear"]
    for tick, kind, text in events:
        if kind in ("stop", "error", "message"):
            yield Episode(start + tick, start + tick + 1, kind, text)
        elif kind != "clear":
            following = bisect_left(clears, tick, key=_TICK)
            yield Episode(
                start + tick, start + clears[following].tick if following < len(clears) else end, "guard", text
            )


def _shifted(changes: Array, ticks: int) -> Array:
    return changes + np.array((ticks, 0, 0))
