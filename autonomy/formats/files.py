"""The one door through which users' files are read, so that a recording can keep them and serve them again."""

import errno
import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place, suggest

MAX_BYTES = 256 * 2**20


@dataclass(frozen=True)
class Archive:
    """Files of another time or machine. They appear below `root`, so they never hide a file on this disk."""

    root: FilePath
    contents: Mapping[FilePath, bytes]  # by their paths below `root`
    home: str  # what `~` meant there
    bundled: Mapping[tuple[str, str], FilePath]  # what the bundled names meant there, by kind and name

    def holds(self, file: FilePath) -> bool:
        return file.is_relative_to(self.root)

    def resolve(self, name: FilePath, folder: FilePath) -> FilePath:
        """The file that `name` meant, where it was written in one of the archive's folders."""
        if name.parts[:1] == ("~",):
            name = FilePath(self.home, *name.parts[1:])
        file = moved_below(self.root, os.path.normpath(os.sep / folder.relative_to(self.root) / name))
        if file in self.contents or ".." not in name.parts:
            return file
        # The folder was a link, which the archive knows nothing of: go by the rest of the name.
        rest = tuple(part for part in name.parts if part != "..")
        return next((known for known in self.contents if known.parts[-len(rest) :] == rest), file)


_kept: ContextVar[dict[FilePath, bytes] | None] = ContextVar("kept", default=None)
_served: ContextVar[Archive | None] = ContextVar("served", default=None)


def moved_below(root: FilePath, file: str | os.PathLike[str]) -> FilePath:
    """Where an absolute path lies when `root` stands for the top of its file system."""
    return root.joinpath(*FilePath(file).parts[1:])


def archive_holding(folder: FilePath) -> Archive | None:
    archive = _served.get()
    return archive if archive and archive.holds(folder) else None


def absolute(name: str | os.PathLike[str], folder: FilePath | None = None) -> FilePath:
    """`name` relative to `folder`, or to the current one."""
    if folder and (archive := archive_holding(folder)) and not archive.holds(FilePath(name)):
        return archive.resolve(FilePath(name), folder)
    file = (folder or FilePath.cwd()) / os.path.expanduser(name)
    plain = FilePath(os.path.normpath(file))
    # Behind a linked folder, `..` leads elsewhere than the text suggests.
    return plain if exists(plain) or not os.path.exists(file) else file.resolve()


def exists(file: FilePath) -> bool:
    archive = archive_holding(file)
    return file in archive.contents if archive else os.path.isfile(file)


def listing(folder: FilePath) -> list[FilePath]:
    """The files in a folder; none if it cannot be read."""
    if archive := archive_holding(folder):
        return sorted(file for file in archive.contents if file.parent == folder)
    try:
        return sorted(file for file in folder.iterdir() if os.path.isfile(file))
    except OSError:
        return []


def find(name: str | os.PathLike[str], place: Place) -> FilePath:
    """The file that `place` names. A missing one is reported there."""
    file = absolute(name, place.folder)
    if exists(file):
        return file
    if os.path.isdir(file):
        raise InputError.at(place, f"`{name}` is a folder", "Name a file in it.")
    beside = [each.name for each in listing(file.parent)]
    remedy = suggest(file.name, beside, f"It was looked for at {file}; correct the name.")
    raise InputError.at(place, f"there is no file `{name}`", remedy)


def read_bytes(name: str | os.PathLike[str], limit: int = MAX_BYTES) -> bytes:
    file = find(name, Place())
    if archive := archive_holding(file):
        content = archive.contents[file]
    else:
        try:
            if file.stat().st_size > limit:
                raise InputError.at(Place(file), f"the file is over {limit >> 20} MB", "Thin it out, or split it.")
            content = file.read_bytes()
        except OSError as error:
            raise InputError.at(Place(file), f"cannot read it ({error.strerror})", "Check its permissions.") from None
    if (kept := _kept.get()) is not None:
        kept[file] = content
    return content


def write_atomically(file: FilePath, content: bytes) -> None:
    """Replace `file` in one step, so that a crash leaves the old content or the new."""
    if not file.name:  # such as `.`
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(file))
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
def writing_to(target: str | os.PathLike[str], option: str = "--out") -> Iterator[None]:
    """Meanwhile, what the file system refuses is bad input, and is laid to the option that named `target`."""
    try:
        yield
    except OSError as error:
        cause = f"cannot write to {Place(FilePath(target))} ({error.strerror})"
        raise InputError.at(Place(label=option), cause, "Name a place that you may write to, or make room.") from None


def make_folder(out: FilePath) -> None:
    """Make the folder of `--out` and try it: before the work, which may be long, and not after it."""
    with writing_to(out):
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()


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
def serving_files(archive: Archive) -> Iterator[None]:
    """Meanwhile, the archive's files can be read like any other."""
    token = _served.set(archive)
    try:
        yield
    finally:
        _served.reset(token)
