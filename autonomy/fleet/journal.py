"""`fleet.jsonl`: a line for each state that the vehicle reported, whether or not anyone heard it."""

import json
from pathlib import Path as FilePath
from typing import Any, TextIO

NAME = "fleet.jsonl"


class Journal:
    """The file is made with its first line. A `live` one writes each line out, so that a crash loses none."""

    def __init__(self, folder: FilePath, live: bool) -> None:
        self._file, self._buffering = folder / NAME, 1 if live else -1
        self._stream: TextIO | None = None
        self._file.unlink(missing_ok=True)  # of an earlier run

    def add(self, time: float, message: dict[str, Any]) -> None:
        if self._stream is None:
            self._stream = self._file.open("w", self._buffering, encoding="ascii", newline="\n")
        self._stream.write(json.dumps({"t": round(time, 6), "message": message}) + "\n")

    def close(self) -> None:
        if self._stream:
            self._stream.close()
