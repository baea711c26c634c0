"""The observer that writes `run.mcap`.

A tick is turned into bytes at once, after its command has gone out, so nothing that a leaf changes later can reach
the file. Compressing and writing happen on a thread of their own, a block at a time.
"""

import errno
import logging
import os
import queue
import threading
import time
from collections.abc import Callable, Mapping
from itertools import count
from pathlib import Path as FilePath
from typing import Any, BinaryIO

from autonomy.core.errors import InputError, Place
from autonomy.engine.runtime import Runtime
from autonomy.engine.tick import Tick
from autonomy.recording.container import ChunkEncoder, Entry
from autonomy.recording.encoder import TickEncoder
from autonomy.recording.run_setup import pack_setup

BLOCK_SECONDS = 0.5  # a kill loses the block being filled and the one being written: at most a second
QUEUED_BLOCKS = 30  # how far the disk may fall behind
CLOSING_SECONDS = 5.0  # how long a vehicle's process waits for a slow disk at its end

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
        self._encoder, self._began, self._dropping, self._closed = TickEncoder(), 0.0, False, False
        self._queue: queue.Queue[tuple[list[Entry], ...] | None] = queue.Queue()
        self._room = threading.Semaphore(QUEUED_BLOCKS - 1)
        self._queue.put((pack_setup(runtime, files, live, world or {}).entries,))
        # A daemon, so that a disk that never answers cannot keep the process alive.
        self._thread = threading.Thread(target=self._write_all, name="autonomy-recorder", daemon=True)
        self._thread.start()
        if not live:
            self._queue.join()
            if self.failure:
                self.close()
                raise InputError.at(Place(self.file), f"cannot write it ({self.failure})", "Choose another `--out`.")

    def observe(self, tick: Tick) -> None:
        if self.failure:
            return
        if not self._encoder:
            self._began = tick.observation.time
        self._encoder.add(tick, self._truth())
        ticks = len(self._encoder)
        # By count as well as by time: a vehicle's clock may stand still, and its ticks may be late.
        if max(ticks * self._period, tick.observation.time - self._began) + self._period > BLOCK_SECONDS:
            self._hand_over(tick, ticks)

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        if self._encoder:
            self._queue.put(self._encoder.take())
        self._queue.put(None)
        self._thread.join(CLOSING_SECONDS if self._live else None)
        if self._thread.is_alive():
            _log.error("The disk does not answer: the end of the run is missing from %s", self.file)
        if self.dropped:
            _log.error("The disk was too slow: %d ticks are missing from %s", self.dropped, self.file)

    def _hand_over(self, last: Tick, ticks: int) -> None:
        chunks = self._encoder.take()
        if self._room.acquire(blocking=not self._live):
            self._queue.put(chunks)
            self._dropping = False
            return
        if not self._dropping:
            first = last.index + 1 - ticks
            _log.error("The disk is too slow: %s loses ticks from %d on. The drive goes on.", self.file, first)
        self._encoder.forget()
        self._dropping, self.dropped = True, self.dropped + ticks

    def _write_all(self) -> None:
        encoder, stream = ChunkEncoder(), None
        for number in count():
            chunks = self._queue.get()
            try:
                if self.failure is None:
                    stream = stream or self._open()
                    self._write(stream, encoder.encode(*chunks) if chunks else encoder.finish())
            except Exception as error:  # the queue must go on being emptied, or a simulator would wait for ever
                self.failure = getattr(error, "strerror", None) or f"{type(error).__name__}: {error}"
                if number or self._live:
                    _log.error("RECORDING STOPPED: cannot write %s (%s). The run goes on.", self.file, self.failure)
            self._room.release()
            self._queue.task_done()
            if chunks is None:
                break
        if stream:
            stream.close()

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


def new_run_folder(parent: str | os.PathLike[str] = "runs") -> FilePath:
    """Make a folder that is named by the time. It is never an old one, even on a car whose clock starts anew."""
    name = time.strftime("%Y-%m-%d_%H-%M-%S")
    folder, number = FilePath(parent, name), 1
    while True:
        try:
            folder.mkdir(parents=True)
            return folder
        except OSError as error:
            if not os.path.lexists(folder):
                cause = f"cannot make the folder `{folder}` ({error.strerror})"
                raise InputError.at(Place(), cause, "Name another with `--out`.") from None
        number += 1
        folder = FilePath(parent, f"{name}_{number}")
