"""How bad input is reported: where, what is wrong, and what to do."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path as FilePath


@dataclass(frozen=True)
class Place:
    """A line of a file. Without a file it is the command line or a program, which `label` names."""

    file: FilePath | None = None
    line: int | None = None
    label: str = ""

    @property
    def folder(self) -> FilePath:
        """What a file name written here is relative to."""
        return self.file.parent if self.file else FilePath.cwd()

    def __str__(self) -> str:
        if self.file is None:
            return self.label
        here = FilePath.cwd()
        file = self.file.relative_to(here) if self.file.is_relative_to(here) else self.file
        if self.line:
            return f"{file}:{self.line}"
        return f"{file}, {self.label}" if self.label else str(file)


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the user's input. A warning does not keep it from running."""

    place: Place
    cause: str
    remedy: str
    warning: bool = False

    def __str__(self) -> str:
        parts = (str(self.place), "warning" if self.warning else "", f"{self.cause}. {self.remedy}")
        return ": ".join(part for part in parts if part)

    def as_json(self) -> dict[str, object]:
        file = str(self.place.file or self.place.label)
        return {
            "file": file,
            "line": self.place.line,
            "cause": self.cause,
            "remedy": self.remedy,
            "warning": self.warning,
        }


class InputError(Exception):
    """Bad input. The command line prints its problems and exits with 2."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    @classmethod
    def at(cls, place: Place, cause: str, remedy: str) -> "InputError":
        return cls(Problem(place, cause, remedy))

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def suggest(word: object, known: Iterable[str], otherwise: str = "") -> str:
    """A remedy for a name that is not among `known`: the nearest one, else `otherwise`, else all of them."""
    names = sorted(known)
    if nearest := difflib.get_close_matches(str(word).lower(), names, n=1):
        return f"Did you mean `{nearest[0]}`?"
    return otherwise or (f"Use one of: {', '.join(names)}." if names else "Remove it.")
