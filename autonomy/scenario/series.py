"""A number from each tick of a run, however long the run is."""

import tempfile
import weakref
from array import array
from contextlib import suppress
from typing import IO

import numpy as np
from numpy.typing import NDArray

HELD = 1 << 14  # numbers; eleven minutes at 25 Hz, so most runs never touch the disk


class Series:
    """All but the newest numbers wait in a nameless temporary file. If that cannot be written, they stay here."""

    def __init__(self) -> None:
        self._newest = array("f")
        self._file: IO[bytes] | None = None
        self._filed = 0

    def __len__(self) -> int:
        return self._filed + len(self._newest)

    def append(self, value: float) -> None:
        self._newest.append(value)
        if len(self._newest) % HELD == 0:
            with suppress(OSError):
                self._put_away()

    def values(self) -> NDArray[np.float32]:
        filed = np.empty(0, np.float32)
        if self._file:
            self._file.seek(0)
            filed = np.fromfile(self._file, np.float32, self._filed)
        return np.concatenate((filed, np.array(self._newest, np.float32)))

    def _put_away(self) -> None:
        if not self._file:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115  # open for as long as the series lives
            weakref.finalize(self, self._file.close)
        size = self._newest.itemsize
        self._file.seek(self._filed * size)
        written = self._file.write(self._newest) // size  # a disk that fills up takes only a part
        self._filed += written
        del self._newest[:written]
