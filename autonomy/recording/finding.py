"""Which file a user means by a recording."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place
from autonomy.recording.container import OPENING


def recording_in(place: FilePath) -> FilePath:
    """A run's folder stands for its recording. Anything else stands for itself."""
    return inside if os.path.isfile(inside := place / "run.mcap") else place


def is_recording(file: FilePath) -> bool:
    """Our own MCAP, and not a bag's."""
    if file.suffix.lower() != ".mcap" or not os.access(file, os.R_OK) or file.is_dir():
        return False
    with file.open("rb") as stream:
        return stream.read(len(OPENING)) == OPENING


def find_recordings(names: Iterable[str | os.PathLike[str]]) -> Iterator[FilePath]:
    """Each file, and the `.mcap` files anywhere in each folder."""
    for name in names:
        if not os.path.isdir(name):
            yield FilePath(name)
        elif found := sorted(file for file in FilePath(name).rglob("*.mcap") if file.is_file()):
            yield from found
        else:
            raise InputError.at(Place(), f"there is no recording in `{name}`", "Make one with `run --out`.")
