"""The one door through which users' files are read, so that a recording can keep them and serve them again."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place, suggest

MAX_BYTES = 256 * 2**20

_kept: ContextVar[dict[FilePath, bytes] | None] = ContextVar("kept", default=None)
_served: ContextVar[Mapping[FilePath, bytes] | None] = ContextVar("served", default=None)


def absolute(name: str | os.PathLike[str], folder: FilePath | None = None) -> FilePath:
    """`name` relative to `folder`, or to the current one."""
    file = (folder or FilePath.cwd()) / os.path.expanduser(name)
    plain = FilePath(os.path.normpath(file))
    # Behind a linked folder, `..` leads elsewhere than the text suggests.
    return plain if exists(plain) or not os.path.exists(file) else file.resolve()


def exists(file: FilePath) -> bool:
    return file in (_served.get() or ()) or os.path.isfile(file)


def find(name: str | os.PathLike[str], place: Place) -> FilePath:
    """The file that `place` names. A missing one is reported there."""
    file = absolute(name, place.folder)
    if exists(file):
        return file
    if os.path.isdir(file):
        raise InputError.at(place, f"`{name}` is a folder", "Name a file in it.")
    beside = os.listdir(file.parent) if os.path.isdir(file.parent) and os.access(file.parent, os.R_OK) else []
    remedy = suggest(file.name, beside, f"It was looked for at {file}; correct the name.")
    raise InputError.at(place, f"there is no file `{name}`", remedy)


def read_bytes(name: str | os.PathLike[str]) -> bytes:
    file = find(name, Place())
    content = (_served.get() or {}).get(file)
    if content is None:
        try:
            if file.stat().st_size > MAX_BYTES:
                raise InputError.at(Place(file), f"the file is over {MAX_BYTES >> 20} MB", "Give a smaller one.")
            content = file.read_bytes()
        except OSError as error:
            raise InputError.at(Place(file), f"cannot read it ({error.strerror})", "Check its permissions.") from None
    if (kept := _kept.get()) is not None:
        kept[file] = content
    return content


def write_atomically(file: FilePath, content: bytes) -> None:
    """Replace `file` in one step, so that a crash leaves the old content or the new."""
    file.parent.mkdir(parents=True, exist_ok=True)
    draft = file.with_name(f".{file.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def keeping_files() -> Iterator[dict[FilePath, bytes]]:
    """Collect the content of every file read meanwhile. An enclosing collection gets them too."""
    kept: dict[FilePath, bytes] = {}
    outer, token = _kept.get(), _kept.set(kept)
    try:
        yield kept
    finally:
        _kept.reset(token)
        if outer is not None:
            outer.update(kept)


@contextmanager
def serving_files(contents: Mapping[FilePath, bytes]) -> Iterator[None]:
    """Meanwhile, read these files from memory and not from the disk."""
    token = _served.set(contents)
    try:
        yield
    finally:
        _served.reset(token)
