"""What every detector is given, and what it gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from autonomy.core.vehicle import Vehicle


@dataclass(frozen=True)
class Request:
    """As the options of `autonomy detect`. Without `drawing`, nobody wants the files."""

    drawing: bool = False
    vehicle: Vehicle | None = None
    sensor: str | None = None
    height: float | None = None
    topic: str | None = None


class Detection(NamedTuple):
    """The file's entry in the JSON, the same in a line of words, and the files for `--out` by what ends their names."""

    facts: dict[str, Any]
    words: str
    files: Mapping[str, bytes]
