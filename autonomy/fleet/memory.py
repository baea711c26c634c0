"""The state file: which missions a vehicle has taken, so that none runs twice across a restart."""

import json
import os
import tempfile
from typing import Any, Literal

from autonomy.core.errors import InputError, Place
from autonomy.core.service import MissionState
from autonomy.core.settings import Settings
from autonomy.formats.files import absolute, write_atomically
from autonomy.formats.validation import FORMAT_VERSION, validated


class _Stored(Settings):
    version: Literal[1]
    mission_ids: list[str | int]
    last_state: MissionState | None


class StateFile:
    """`remembered` is what the last run left, or None. A file that cannot be understood is refused, and kept."""

    def __init__(self, file: str | os.PathLike[str]) -> None:
        self.file = absolute(file)
        try:
            self.remembered = self._read() if self.file.exists() else None
            folder = next(folder for folder in self.file.parents if folder.exists())
            tempfile.TemporaryFile(dir=folder).close()
        except OSError as error:
            cause = f"cannot keep the missions' state here ({error.strerror})"
            raise InputError.at(Place(self.file), cause, "Name another file with --state.") from None

    def write(self, memory: dict[str, Any]) -> None:
        write_atomically(self.file, json.dumps({"version": FORMAT_VERSION, **memory}).encode() + b"\n")

    def _read(self) -> dict[str, Any]:
        # Past the door for users' files: its content is recorded as a message.
        try:
            return validated(_Stored, json.loads(self.file.read_bytes())).model_dump(exclude={"version"})
        except (ValueError, RecursionError, InputError) as error:
            detail = error.problems[0].cause if isinstance(error, InputError) else "it is not JSON"
            remedy = "Remove it to start afresh; a mission that is sent again will then run again."
            raise InputError.at(Place(self.file), f"this is not a state file of version 1 ({detail})", remedy) from None
