"""Read a recording: any tick at once, without the rest in memory."""

import json
import os
import threading
from bisect import bisect_right
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path as FilePath
from typing import Any

from pydantic_core import from_json

from autonomy.core.command import Command, Decision, Drive
from autonomy.core.errors import InputError, Place
from autonomy.core.observation import Observation
from autonomy.engine.tick import Tick
from autonomy.formats import files
from autonomy.recording.chunk_file import ChunkFile, Damaged
from autonomy.recording.finding import recording_in
from autonomy.recording.packing import unpack
from autonomy.recording.run_setup import Setup, unpack_setup
from autonomy.recording.timeline import STATUSES, Digest, Timeline

_CACHED_BLOCKS = 8
_CACHED_VALUES = 200  # beyond those of one block

# What a file that passes its checksums, but that this release did not write, can make decoding raise.
_MALFORMED = (Damaged, LookupError, TypeError, ValueError, AttributeError, RecursionError)


@dataclass(frozen=True)
class _Block:
    records: list[dict[str, Any]]
    values: dict[str, Any]


class Recording:
    """A `run.mcap` or its folder, whole or cut short. Ticks count from 0 as they lie in the file, without `gaps`."""

    def __init__(self, file: str | os.PathLike[str]) -> None:
        self.file = files.find(recording_in(FilePath(os.path.expanduser(file))), Place())
        self._chunks = ChunkFile(self.file)
        self.complete = self._chunks.complete
        self.gaps: tuple[range, ...] = ()  # the ticks that a slow disk cost
        self.jobs: dict[str, int] = {}  # the tick at which each finished
        self._setup: Setup | None = None
        self._starts, self._records = [0], list[list[int]]()
        self._lock = threading.RLock()
        self._values: OrderedDict[int, Any] = OrderedDict()
        self._messages = lru_cache(_CACHED_BLOCKS)(self._read_messages)
        self._block = lru_cache(_CACHED_BLOCKS)(self._read_block)
        try:
            self._open()
        except BaseException:
            self.close()
            raise

    def __len__(self) -> int:
        return self._starts[-1]

    @property
    def setup(self) -> Setup:
        if self._setup is None:
            raise InputError.at(Place(self.file), "the recording was cut before its first tick", "Use another.")
        return self._setup

    def timeline(self) -> Timeline:
        return self._timeline

    def tick(self, position: int) -> Tick:
        """The tick as it was, but for `duration` and for heavy marks and writes, which may be a little older."""
        with self._decoding(position) as (block, row):
            record = block.records[row]
            statuses, notes = [STATUSES[0]] * len(self.setup.nodes), [""] * len(self.setup.nodes)
            for earlier in block.records[: row + 1]:
                for node, status in earlier.get("statuses", ()):
                    statuses[node] = STATUSES[status]
                for node, note in earlier.get("notes", ()):
                    notes[node] = note
            proposals = self._proposals(block, record)
            marks = {(path, name): self._value(block, serial) for path, name, serial in record.get("marks", ())}
            sensors, messages = self._named(block, record["sensors"]), self._listed(record, "messages")
            return Tick(
                index=record["index"],
                observation=Observation(self._unpack(record["time"]), sensors, messages),
                finished_jobs=tuple(record.get("jobs", ())),
                statuses=tuple(statuses),
                notes=tuple(notes),
                writes=self._named(block, record.get("writes", {})),
                marks={key: mark for key, mark in marks.items() if mark is not None},
                proposals=proposals,
                decision=Decision.among(proposals),
                interventions=self._listed(record, "guard"),
                command=Command(**self._unpack(record["command"])),
                outbox=self._listed(record, "outbox"),
                status=STATUSES[record["status"]],
                error=record.get("error"),
                duration=0.0,
            )

    def ticks(self, start: int = 0) -> Iterator[Tick]:
        return map(self.tick, range(start, len(self)))

    def blackboard(self, position: int) -> dict[str, Any]:
        """Every key after that tick. A value of a class that is not one of the core's comes as a mapping or text."""
        with self._decoding(position) as (block, row):
            serials = dict(block.records[0].get("blackboard", {}))
            for record in block.records[1 : row + 1]:
                serials.update(record.get("writes", {}))
            return self._named(block, serials)

    def truth(self, position: int) -> dict[str, Any]:
        """What the simulator knew at that tick; nothing for a run on a vehicle."""
        with self._decoding(position) as (block, row):
            return self._unpack(block.records[row].get("truth", {}))

    def close(self) -> None:
        self._chunks.close()

    def __enter__(self) -> "Recording":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _open(self) -> None:
        chunks = len(self._chunks)
        # Where the power failed, the last chunks can have their full length and hold zeros.
        while chunks and not self.complete and not self._sound(range(max(chunks - 2, 0), chunks)):
            chunks -= 1
        try:
            if chunks or self.complete:
                self._setup = unpack_setup(self._chunks.messages(0), self.file)
        except _MALFORMED:
            raise self._chunks.damage("at its start") from None
        try:
            self._timeline = Timeline.of(self._digests(chunks))
        except _MALFORMED:
            raise self._chunks.damage(f"after tick {len(self)}") from None

    def _sound(self, chunks: range) -> bool:
        try:
            return all(self._chunks.messages(chunk) for chunk in chunks)
        except Damaged:
            return False

    def _digests(self, chunks: int) -> Iterator[Digest]:
        """Each block's digest. On the way, learn where its ticks lie."""
        expected = 0
        for chunk in range(2, chunks, 2):
            digest = _loads(self._chunks.messages(chunk)[0])
            if digest["first"] != expected:
                self.gaps += (range(expected, digest["first"]),)
            expected = digest["first"] + len(digest["records"])
            self.jobs.update(digest["jobs"])
            self._records.append(digest["records"])
            self._starts.append(len(self) + len(digest["records"]))
            yield digest

    @contextmanager
    def _decoding(self, position: int) -> Iterator[tuple[_Block, int]]:
        if not 0 <= position < len(self):
            raise IndexError(f"there is no tick {position} among {len(self)}")
        number = bisect_right(self._starts, position)
        with self._lock:
            try:
                yield self._block(number), position - self._starts[number - 1]
            except _MALFORMED:
                raise self._chunks.damage(f"at tick {position}") from None

    def _read_messages(self, block: int) -> list[memoryview]:
        return self._chunks.messages(2 * block - 1)

    def _read_block(self, number: int) -> _Block:
        messages = self._messages(number)
        records = [_loads(messages[at]) for at in self._records[number - 1]]
        return _Block(records, {key: value for record in records for key, value in record.get("values", {}).items()})

    def _unpack(self, data: Any) -> Any:
        return unpack(data, lambda block, number: self._messages(block)[number])

    def _value(self, block: _Block, serial: int) -> Any:
        """While it is in use, a value stays the same object, as it was in the run."""
        if serial in self._values:
            self._values.move_to_end(serial)
        else:
            self._values[serial] = self._unpack(block.values[str(serial)])
            while len(self._values) > _CACHED_VALUES + len(block.values):
                self._values.popitem(last=False)
        return self._values[serial]

    def _named(self, block: _Block, serials: dict[str, int]) -> dict[str, Any]:
        return {name: self._value(block, serial) for name, serial in serials.items()}

    def _listed(self, record: dict[str, Any], part: str) -> tuple[Any, ...]:
        return tuple(self._unpack(record.get(part, [])))

    def _proposals(self, block: _Block, record: dict[str, Any]) -> tuple[Any, ...]:
        proposals = list(self._listed(record, "proposals"))
        if "path" in record:
            last = max(at for at, proposal in enumerate(proposals) if isinstance(proposal, Drive))
            proposals[last] = replace(proposals[last], path=self._value(block, record["path"]))
        return tuple(proposals)


def _loads(message: memoryview) -> Any:
    try:
        return from_json(bytes(message))
    except ValueError:  # the faster parser refuses text that is not Unicode
        return json.loads(bytes(message))
