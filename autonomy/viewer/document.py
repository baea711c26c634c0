"""The one file that the page may edit: a tree or a scenario."""

import codecs
import hashlib
import os
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place
from autonomy.engine.loader import load_tree
from autonomy.engine.registry import Registry
from autonomy.engine.spec import Tree
from autonomy.formats.bundled import Kind, bundled
from autonomy.formats.document import Table
from autonomy.formats.files import keeping_files, write_atomically
from autonomy.formats.text import read_text
from autonomy.formats.yaml_file import parse_yaml
from autonomy.scenario.checking import kind_of
from autonomy.scenario.loader import Scenario, load_scenario


@dataclass(frozen=True)
class Saving:
    """`stamp` stands for what is on the disk now."""

    saved: bool
    stamp: str
    message: str


class Document:
    """Text is checked and run as if it were in the file. A tree runs on `vehicle`, on open ground."""

    def __init__(self, file: FilePath, registry: Registry, vehicle: str, overrides: Sequence[str] = ()) -> None:
        self.file, self.registry, self._vehicle, self._overrides = file, registry, vehicle, overrides
        self._target = file.resolve()  # a link stays a link, and is followed only to where it led at first

    def read(self) -> tuple[str, str]:
        """The text on the disk, and its stamp."""
        with keeping_files() as kept:
            text = read_text(self.file)
        return text, _stamp(kept[self.file])

    def kind(self, text: str) -> Kind | None:
        """None if the text is too faulty to tell."""
        try:
            return kind_of(self._parsed(text))
        except InputError:
            return None

    def tree(self, text: str) -> Tree:
        if self.kind(text) != "scenario":
            return load_tree(self._parsed(text), plugins=self.registry, open_inputs=True)
        tree = self.scenario(text).tree
        assert tree is not None
        return tree

    def scenario(self, text: str) -> Scenario:
        data = self._parsed(text)
        source = data if self.kind(text) == "scenario" else {"version": 1, "vehicle": self._vehicle, "tree": data}
        scenario = load_scenario(source, self._overrides, plugins=self.registry)
        return replace(scenario, name=self.file.stem, files={**scenario.files, self.file: text.encode()})

    def save(self, text: str, stamp: str, anyway: bool = False) -> Saving:
        """If the file has changed since `stamp`, it is saved only `anyway`, and what was there is kept beside it."""
        name = self.file.name
        if self.file in (*bundled("tree").values(), *bundled("scenario").values()):
            raise InputError.at(Place(), f"`{name}` is part of the package", "Copy the text into a file of your own.")
        try:
            there = self._target.read_bytes() if self._target.exists() else None
            changed = there is not None and _stamp(there) != stamp
            if changed and not anyway:
                return Saving(False, stamp, f"`{name}` has changed on the disk since it was opened, and was not saved.")
            kept = f" What was on the disk is now `{self._keep_copy().name}`." if changed else ""
            content = _encoded_like(there or b"", text)
            self._replace(content)
        except OSError as error:
            remedy = "Your text is still in the editor."
            raise InputError.at(Place(self.file), f"cannot write it ({error.strerror})", remedy) from None
        return Saving(True, _stamp(content), f"Saved `{name}`.{kept}")

    def _parsed(self, text: str) -> Table:
        place = Place(self.file, 1)
        data = parse_yaml(text, place)
        if not isinstance(data, Table):
            raise InputError.at(place, "this is not a YAML mapping", "Write it as lines of `key: value`.")
        return data

    def _keep_copy(self) -> FilePath:
        handle, copy = tempfile.mkstemp(".bak", f"{self._target.name}.", self._target.parent)
        os.close(handle)
        return FilePath(shutil.copy2(self._target, copy))

    def _replace(self, content: bytes) -> None:
        mode = self._target.stat().st_mode if self._target.exists() else None
        if mode is not None and not os.access(self._target, os.W_OK):
            raise PermissionError(0, "it is read-only")
        write_atomically(self._target, content)
        if mode is not None:
            self._target.chmod(mode)


def _stamp(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _encoded_like(old: bytes, text: str) -> bytes:
    """UTF-8, with the line ends and the byte order mark that the file had, so that a diff shows only the edit."""
    mark = codecs.BOM_UTF8 if old.startswith(codecs.BOM_UTF8) else b""
    return mark + (text.replace("\n", "\r\n") if b"\r\n" in old else text).encode()
