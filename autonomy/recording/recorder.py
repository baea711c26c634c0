"""The observer that writes `run.mcap`.

The tick's thread only gathers ticks. Another one encodes and writes them, a block at a time, starting just after a
command has gone out. The simulator waits for it meanwhile, so that it never competes with a tick.
"""

import errno
import logging
import os
import queue
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path as FilePath
from typing import Any, BinaryIO

from autonomy.core.errors import InputError, Place
from autonomy.engine.runtime import Runtime
from autonomy.engine.tick import Tick
from autonomy.recording.container import OPENING, Block, ChunkEncoder
from autonomy.recording.encoder import TickEncoder
from autonomy.recording.run_setup import pack_setup

BLOCK_SECONDS = 0.5  # a kill loses the block being filled and the one being written: at most a second
QUEUED_BLOCKS = 30  # how far the disk may fall behind
CLOSING_SECONDS = 5.0  # how long a vehicle's process waits for a slow disk at its end

Seen = list[tuple[Tick, Mapping[str, Any]]]  # ticks, each with its truth

_log = logging.getLogger(__name__)


class Recorder:
    """Records the ticks of `runtime`, from its first. `files` are those that loading and set-up read.

    With `live` it never waits and never raises: a slow disk costs blocks, and a full one the rest of the recording.
    Otherwise it waits for the disk. In simulation `world` is the fixed scene, and `truth` gives each tick's state.
    """

    def __init__(
        self,
        file: str | os.PathLike[str],
        runtime: Runtime,
        *,
        files: Mapping[FilePath, bytes],
        live: bool = False,
        world: Mapping[str, Any] | None = None,
        truth: Callable[[], Mapping[str, Any]] = dict,
    ) -> None:
        self.file = FilePath(file)
        self.dropped = 0  # ticks
        self.failure: str | None = None  # why the recording ended early
        self._live, self._truth = live, truth
        self._period = runtime.vehicle.period
        self._seen: Seen = []
        self._missed: dict[str, Any] | None = None  # the writes of ticks that are being dropped
        self._queue: queue.Queue[Seen | None] = queue.Queue()
        self._closed, self._begun = False, threading.Event()
        setup = pack_setup(runtime, files, live, world or {})
        # A daemon, so that a disk that never answers cannot keep the process alive.
        self._thread = threading.Thread(target=self._work, args=(setup,), name="autonomy-recorder", daemon=True)
        self._thread.start()
        if not live and self._begun.wait() and self.failure:
            self.close()
            raise InputError.at(Place(self.file), f"cannot write it ({self.failure})", "Choose another `--out`.")

    def observe(self, tick: Tick) -> None:
        if self.failure:
            return
        self._seen.append((_held_still(tick), self._truth()))
        # By count as well as by time: a vehicle's clock may stand still, and its ticks may be late.
        span = max(len(self._seen) * self._period, tick.observation.time - self._seen[0][0].observation.time)
        if span + self._period <= BLOCK_SECONDS:
            return
        if self._queue.unfinished_tasks >= QUEUED_BLOCKS:
            self._drop()
            return
        self._hand_over()
        if not self._live:
            self._queue.join()

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        if self._seen:
            self._hand_over()
        self._queue.put(None)
        self._thread.join(CLOSING_SECONDS if self._live else None)
        if self._thread.is_alive():
            _log.error("The disk does not answer: the end of the run is missing from %s", self.file)
        if self.dropped:
            _log.error("The disk was too slow: %d ticks are missing from %s", self.dropped, self.file)

    def _hand_over(self) -> None:
        seen, self._seen = self._seen, []
        if self._missed:  # so that the blackboard is right again after the gap
            tick, truth = seen[0]
            seen[0] = replace(tick, writes={**self._missed, **tick.writes}), truth
        self._missed = None
        self._queue.put(seen)

    def _drop(self) -> None:
        seen, self._seen = self._seen, []
        if self._missed is None:
            self._missed, first = {}, seen[0][0].index
            _log.error("The disk is too slow: %s loses ticks from %d on. The drive goes on.", self.file, first)
        for tick, _ in seen:
            self._missed.update(tick.writes)
        self.dropped += len(seen)

    def _work(self, setup: Block) -> None:
        blocks = self._blocks()
        try:
            with self._open() as stream:
                ticks, chunks = TickEncoder(), ChunkEncoder()
                self._write(stream, OPENING + chunks.chunk(setup.entries))
                self._begun.set()
                for seen in blocks:
                    for tick, truth in seen:
                        ticks.add(tick, truth)
                        if self._live:
                            time.sleep(0)  # hands the interpreter to a tick that waits for it
                    self._write(stream, b"".join(map(chunks.chunk, ticks.take())))
                self._write(stream, chunks.finish())
        except Exception as error:
            self.failure = getattr(error, "strerror", None) or f"{type(error).__name__}: {error}"
            if self._live or self._begun.is_set():
                _log.error("RECORDING STOPPED: cannot write %s (%s). The run goes on.", self.file, self.failure)
        self._begun.set()
        for _ in blocks:  # after a failure, so that a simulator does not wait for ever
            pass

    def _blocks(self) -> Iterator[Seen]:
        while (seen := self._queue.get()) is not None:
            yield seen
            self._queue.task_done()

    def _open(self) -> BinaryIO:
        self.file.parent.mkdir(parents=True, exist_ok=True)
        return self.file.open("wb", buffering=0)

    def _write(self, stream: BinaryIO, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            rest = rest[stream.write(rest) :]
        if self._live:  # so that it outlasts a flat battery
            try:
                os.fsync(stream.fileno())
            except OSError as error:
                if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # not every file can be synced
                    raise


def _held_still(tick: Tick) -> Tick:
    """With copies of the lists and mappings that were written, since a leaf may go on changing its own."""
    copies = {key: value.copy() for key, value in tick.writes.items() if type(value) in (list, dict)}
    return replace(tick, writes={**tick.writes, **copies}) if copies else tick


def new_run_folder(parent: str | os.PathLike[str] = "runs") -> FilePath:
    """Make a folder that is named by the time. It is never an old one, even on a car whose clock starts anew."""
    name = time.strftime("%Y-%m-%d_%H-%M-%S")
    folder, number = FilePath(parent, name), 1
    while True:
        try:
            folder.mkdir(parents=True)
            return folder
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):  # the recorder will say so, and the drive goes on
                return folder
            if not os.path.lexists(folder):
                cause = f"cannot make the folder `{folder}` ({error.strerror})"
                raise InputError.at(Place(), cause, "Name another with `--out`.") from None
        number += 1
        folder = FilePath(parent, f"{name}_{number}")
