"""The ticks that the page can show: those of a recording, or the latest of a run that is going on."""

import threading
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from autonomy.core.grid import Grid
from autonomy.core.image import Image
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.core.scan import Scan
from autonomy.engine.tick import Tick
from autonomy.recording.reader import Recording
from autonomy.recording.timeline import STATUSES, Digest, Digester, Timeline
from autonomy.viewer.trace import Trace

MOST_BYTES = 200 * 2**20
_DIGESTED_TOGETHER = 8  # ticks
_BYTES_A_TICK, _BYTES_A_NODE, _BYTES_AN_ITEM = 6000, 16, 200  # rough sizes of the Python objects


@dataclass(frozen=True, eq=False)
class Moment:
    index: int
    tick: Tick
    blackboard: Mapping[str, Any]
    truth: Mapping[str, Any]  # empty on a real vehicle


class History(Protocol):
    """It has the ticks from `first` up to `count`."""

    first: int
    count: int
    began: float  # the time of the run's first observation

    def moment(self, index: int) -> Moment:
        """The nearest that it has."""

    def trace(self) -> Trace: ...


class RecordedHistory:
    def __init__(self, recording: Recording) -> None:
        self.first, self.count = 0, len(recording)
        self._recording, self._trace = recording, Trace(0, recording.timeline())
        self.began = float(recording.timeline().time[0])

    def moment(self, index: int) -> Moment:
        recording, index = self._recording, min(max(index, 0), self.count - 1)
        return Moment(index, recording.tick(index), recording.blackboard(index), recording.truth(index))

    def trace(self) -> Trace:
        return self._trace


class LiveHistory:
    """An observer that keeps the latest ticks, within a count and a size. The ticking thread takes no lock here."""

    def __init__(
        self, most_ticks: int, truth: Callable[[], Mapping[str, Any]] = dict, most_bytes: int = MOST_BYTES
    ) -> None:
        self.first, self.count, self.began = 0, 0, 0.0
        self._most_ticks, self._most_bytes, self._truth = most_ticks, most_bytes, truth
        self._moments: dict[int, Moment] = {}
        self._sizes: deque[int] = deque()
        self._size = 0
        self._blackboard: Mapping[str, Any] = {}
        self._held: dict[int, Any] = {}  # the values in the last tick, by their ids
        self._digester, self._digests = Digester(), deque[Digest](maxlen=most_ticks // _DIGESTED_TOGETHER)
        self._trace, self._among_readers = Trace(0, Timeline.of(())), threading.Lock()

    def observe(self, tick: Tick) -> None:
        if not self.count:
            self.began = tick.observation.time
        if tick.writes:
            self._blackboard = {**self._blackboard, **tick.writes}
        moment = self._moments[self.count] = Moment(self.count, tick, self._blackboard, self._truth())
        self.count += 1
        # Each digest starts with every key, so that it can be read without those before it.
        self._digester.add(tick if len(self._digester) else replace(tick, writes=self._blackboard), moment.truth)
        if len(self._digester) == _DIGESTED_TOGETHER:
            self.flush()
        self._sizes.append(self._new_bytes(moment))
        self._size += self._sizes[-1]
        while len(self._sizes) > 1 and (len(self._sizes) > self._most_ticks or self._size > self._most_bytes):
            self.first += 1
            self._size -= self._sizes.popleft()
            del self._moments[self.first - 1]

    def flush(self) -> None:
        """Bring the trace up to the newest tick. For the ticking thread."""
        if ticks := len(self._digester):
            self._digests.append({**self._digester.take(), "first": self.count - ticks})

    def close(self) -> None:
        self.flush()

    def moment(self, index: int) -> Moment:
        while (moment := self._moments.get(min(max(index, self.first), self.count - 1))) is None:
            if not self.count:
                raise IndexError("there has been no tick yet")
        return moment

    def trace(self) -> Trace:
        with self._among_readers:
            trace = self._trace
            if new := [digest for digest in self._digests.copy() if digest["first"] >= trace.end]:
                latest = Trace(new[0]["first"], Timeline.of(new))
                trace = trace.then(latest) if latest.start == trace.end else latest
                oldest = self.moment(trace.start)
                self._trace = trace.since(oldest.index, [STATUSES.index(each) for each in oldest.tick.statuses])
            return self._trace

    def _new_bytes(self, moment: Moment) -> int:
        tick = moment.tick
        values = (*tick.observation.sensors.values(), *tick.marks.values(), *moment.blackboard.values())
        before, self._held = self._held, {id(value): value for value in values}
        fresh = sum(_bytes(value) for identity, value in self._held.items() if identity not in before)
        return _BYTES_A_TICK + _BYTES_A_NODE * len(tick.statuses) + fresh


def _bytes(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return value.nbytes
    if isinstance(value, Mark | Image):
        return _bytes(value.data)
    # These keep what has been computed from them, which is several times their own size.
    if isinstance(value, Scan):
        return 5 * value.ranges.nbytes
    if isinstance(value, Grid):
        return 5 * value.cells.nbytes
    if isinstance(value, Path):
        return 4 * value.points.nbytes
    return _BYTES_AN_ITEM * (len(value) if isinstance(value, list | tuple | dict) else 1)
