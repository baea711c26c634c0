"""A template: the pieces of a road, and the choices among them that a seed makes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import accumulate
from random import Random
from typing import Any

from autonomy.core.errors import InputError, Place

MOST_PIECES = 5000
MOST_STEPS = 100_000  # elements visited in one draw; nested repeats of nothing make no piece, but take time


@dataclass(frozen=True)
class Part:
    """A piece or a control element. `values` has every attribute by its name in lower case, defaults included."""

    tag: str
    place: Place
    values: Mapping[str, Any] = field(default_factory=dict)
    children: tuple["Part", ...] = ()

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    @property
    def has_choices(self) -> bool:
        varies = self.tag in ("optional", "select", "shuffle") or (self.tag == "repeat" and self["min"] < self["max"])
        return varies or any(child.has_choices for child in self.children)


def draw_pieces(template: Part, random: Random) -> list[Part]:
    """One run of pieces. Only `random.random()` is used, whose sequence is the same in every version of Python."""
    pieces: list[Part] = []
    for step, part in enumerate(_visit(template, random)):
        if part.tag not in CONTROLS:
            pieces.append(part)
        if len(pieces) > MOST_PIECES or step > MOST_STEPS:
            cause = f"the course has over {MOST_PIECES:,} pieces, or takes over {MOST_STEPS:,} steps to draw"
            raise InputError.at(part.place, cause, "Repeat less.")
    return pieces


CONTROLS = ("template", "sequence", "optional", "select", "case", "repeat", "shuffle")


def _visit(part: Part, random: Random) -> Iterator[Part]:
    yield part
    children, times = list(part.children), 1
    match part.tag:
        case "optional":
            times = int(random.random() < part["p"])
        case "repeat":
            times = part["min"] + int(random.random() * (part["max"] - part["min"] + 1))
        case "shuffle":
            children.sort(key=lambda _: random.random())
        case "select":
            totals = list(accumulate(case["w"] for case in children))
            drawn = random.random() * totals[-1]
            children = [next(case for case, total in zip(children, totals, strict=True) if drawn < total)]
    for _ in range(times if children else 0):
        for child in children:
            yield from _visit(child, random)
