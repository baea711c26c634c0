"""A sweep's folder: which sweep it is, a journal with a line for each finished run, and the failures' recordings."""

import json
import logging
import shutil
import sys
from array import array
from collections.abc import Iterator, Mapping
from pathlib import Path as FilePath
from typing import Any

from autonomy.core.errors import InputError, Place
from autonomy.formats.files import write_atomically
from autonomy.recording.build import differences, this_build
from autonomy.scenario.sweep.trial import Row

FORMAT_VERSION = 1
MANIFEST, JOURNAL, RESULTS, REPORT, FAILURES = "sweep.json", "runs.jsonl", "results.csv", "report.html", "failures"

_ABSENT = -1
_ELSEWHERE = "Give another --out, or delete this folder to start afresh."
_log = logging.getLogger(__name__)


class Folder:
    """It keeps eight bytes a run in memory: where its line begins. Close it when done."""

    def __init__(self, path: FilePath, identity: Mapping[str, Any], outputs: tuple[str, ...]) -> None:
        """`outputs` are the further names that the sweep may write."""
        self.path, self._place = path, Place(label=f"--out {path}")
        self._offsets = array("q")
        try:
            if (path / MANIFEST).exists():
                self._check_is(identity)
            else:
                self._begin(identity, (JOURNAL, RESULTS, REPORT, FAILURES, *outputs))
            self._journal = (path / JOURNAL).open("a+b")
        except OSError as error:
            raise self.unwritable(error) from None
        self._lock()
        self._index()
        self.recordings = sum(1 for _ in (path / FAILURES).glob("[0-9]*"))

    def __contains__(self, number: int) -> bool:
        return number < len(self._offsets) and self._offsets[number] != _ABSENT

    def __len__(self) -> int:
        return len(self._offsets) - self._offsets.count(_ABSENT)

    def __getitem__(self, number: int) -> Row:
        self._journal.seek(self._offsets[number])
        return Row(**json.loads(self._journal.readline()))

    def rows(self) -> Iterator[Row]:
        """In the order of their numbers, without the runs that served to shrink a failure."""
        rows = (self[number] for number in range(len(self._offsets)) if number in self)
        return (row for row in rows if not row.shrinking)

    def add(self, row: Row) -> None:
        try:
            offset = self._journal.seek(0, 2)
            self._journal.write(json.dumps(vars(row)).encode() + b"\n")
            self._journal.flush()
        except OSError as error:
            raise self.unwritable(error) from None
        self._note(row.number, offset)

    def recording_of(self, number: int) -> FilePath:
        return self.path / FAILURES / f"{number:06d}"

    def keep(self, folder: FilePath, files: Mapping[str, bytes]) -> None:
        """Write a run's files. The folder appears whole or not at all."""
        draft = self.path / ".recording"
        try:
            for stale in (draft, folder):
                shutil.rmtree(stale, ignore_errors=True)
            for name, content in files.items():
                (draft / name).parent.mkdir(parents=True, exist_ok=True)
                (draft / name).write_bytes(content)
            folder.parent.mkdir(exist_ok=True)
            draft.rename(folder)
        except OSError as error:
            raise self.unwritable(error) from None
        self.recordings += 1

    def mismatch(self, what: str) -> InputError:
        return InputError.at(self._place, f"the folder holds a different sweep ({what})", _ELSEWHERE)

    def close(self) -> None:
        self._journal.close()

    def _begin(self, identity: Mapping[str, Any], names: tuple[str, ...]) -> None:
        if taken := [name for name in names if (self.path / name).exists()]:
            cause = f"the folder has a `{taken[0]}` that no sweep made, and that would be replaced"
            raise InputError.at(self._place, cause, "Give another --out.")
        manifest = {"version": FORMAT_VERSION, "sweep": identity, "build": this_build()}
        write_atomically(self.path / MANIFEST, json.dumps(manifest, indent=2).encode())

    def _check_is(self, identity: Mapping[str, Any]) -> None:
        try:
            manifest = json.loads((self.path / MANIFEST).read_bytes())
            version, earlier, build = manifest["version"], dict(manifest["sweep"]), dict(manifest["build"])
        except (ValueError, LookupError, TypeError):
            raise self.mismatch(f"its {MANIFEST} cannot be read") from None
        if version != FORMAT_VERSION:
            raise self.mismatch(f"it has format version {version}, and this release reads {FORMAT_VERSION}")
        if changes := [_change(key, earlier.get(key), now) for key, now in identity.items() if earlier.get(key) != now]:
            raise self.mismatch("; ".join(changes))
        if unlike := differences(build):
            _log.warning("%s: the sweep was begun with %s; its earlier rows are kept.", self._place, ", ".join(unlike))

    def _lock(self) -> None:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._journal, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self.close()
                raise InputError.at(self._place, "another sweep is writing there", "Wait for it, or stop it.") from None
            except OSError:  # some network file systems have no locks
                pass

    def _index(self) -> None:
        """A line that a crash left unfinished or damaged is a run that is made again."""
        offset = self._journal.seek(0)
        for line in self._journal:
            if not line.endswith(b"\n"):
                self._journal.truncate(offset)
                break
            try:
                self._note(Row(**json.loads(line)).number, offset)
            except (ValueError, TypeError):
                _log.warning("%s: a damaged line is passed over.", self.path / JOURNAL)
            offset += len(line)

    def _note(self, number: int, offset: int) -> None:
        self._offsets.extend([_ABSENT] * (number + 1 - len(self._offsets)))
        self._offsets[number] = offset

    def unwritable(self, error: OSError) -> InputError:
        cause = f"cannot write there ({error.strerror})"
        return InputError.at(self._place, cause, "Make room, or name another folder.")


def _change(key: str, earlier: Any, now: Any) -> str:
    if key in ("files", "plugins"):
        names = sorted({entry.rpartition(" ")[0] for entry in set(earlier or ()) ^ set(now)})
        return f"not the same: {', '.join(names)}"
    return f"its {key} was {' '.join(earlier) or 'none' if isinstance(earlier, list) else earlier}"
