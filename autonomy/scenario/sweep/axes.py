"""`--vary KEY=VALUES`: what differs between the runs of a sweep."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from autonomy.core.errors import InputError, Place
from autonomy.formats.document import plain
from autonomy.formats.yaml_file import parse_yaml

SEED = "seed"
MOST_RUNS = 10_000_000
SEARCH_DIGITS = 4  # a search tells this many digits of a range's width apart

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
_RANGE = re.compile(rf"{_NUMBER}:{_NUMBER}(?::{_NUMBER})?")
_FORMS = "Write KEY=a,b,c or KEY=low:high:count."

Values = dict[str, Any]  # by the names of the axes


@dataclass(frozen=True)
class Axis:
    """A list of `choices`, a `span` from low to high, or both. `name` is a dotted key, or several joined by commas."""

    name: str
    choices: Sequence[Any] = ()
    span: tuple[float, float] | None = None
    whole: bool = False  # the key takes no fractions
    written: str = ""

    @classmethod
    def parse(cls, text: str) -> "Axis":
        place = Place(label=f"--vary {text}")
        name, equals, values = (part.strip() for part in text.partition("="))
        keys = [key.strip() for key in name.split(",")]
        if not equals or not all(part for key in keys for part in key.split(".")):
            raise InputError.at(place, "this is not KEY=VALUES", _FORMS)
        if match := _RANGE.fullmatch(values):
            return cls(",".join(keys), *_range(match[1], match[2], match[3], place), written=text)
        if re.fullmatch(r"[-+\d.,:\s]*:[-+\d.,:\s]*", values):
            raise InputError.at(place, "this is neither a list nor a range", f"{_FORMS} Decimals take a point.")
        if not (choices := plain(parse_yaml(f"[{values}]", place))):
            raise InputError.at(place, "there are no values", _FORMS)
        return cls(",".join(keys), tuple(choices), written=text)

    @property
    def keys(self) -> list[str]:
        return self.name.split(",")

    @property
    def place(self) -> Place:
        return Place(label=f"--vary {self.written}" if self.written else "--seeds")

    def at(self, share: float) -> Any:
        """The value that lies `share` of the way, from 0 to 1, through the span or else the choices."""
        if self.span is None:
            return self.choices[min(int(share * len(self.choices)), len(self.choices) - 1)]
        low, high = self.span
        if self.whole:
            return int(min(low + math.floor(share * (high - low + 1)), high))
        digits = SEARCH_DIGITS - math.ceil(math.log10(high - low))
        return min(max(round(low + float(share) * (high - low), digits), low), high)


def as_written(value: Any) -> str:
    """As `--set` takes it."""
    is_word = isinstance(value, str) and re.fullmatch(r"[\w./][-\w./]*", value) and parse_yaml(value, Place()) == value
    return value if is_word else json.dumps(value, ensure_ascii=False)


def describe(values: Values) -> str:
    return ", ".join(f"{name}={as_written(value)}" for name, value in values.items())


def grid_size(axes: Sequence[Axis]) -> int:
    for axis in axes:
        if not axis.choices:
            remedy = f"Add one, as in {axis.written}:5, or search the range with --falsify or --optimize."
            raise InputError.at(axis.place, "the range has no count", remedy)
    size = math.prod(len(axis.choices) for axis in axes)
    if size > MOST_RUNS:
        cause = f"that makes {size:,} runs, and a sweep takes up to {MOST_RUNS:,}"
        raise InputError.at(Place(label="--vary"), cause, "Give fewer values, or search them with --falsify.")
    return size


def grid(axes: Sequence[Axis]) -> Iterator[Values]:
    """Every combination. The last axis changes fastest."""
    if not axes:
        yield {}
        return
    for value in axes[0].choices:
        for rest in grid(axes[1:]):
            yield {axes[0].name: value, **rest}


def _range(first: str, last: str, count: str | None, place: Place) -> tuple[tuple[float, ...], tuple[float, float]]:
    start, end = float(first), float(last)
    if start == end or not math.isfinite(end - start):
        raise InputError.at(place, "the range has no finite width", "Give two different ends, or use --set.")
    span = (_tidy(min(start, end)), _tidy(max(start, end)))
    if count is None:
        return (), span
    if not (count.isdecimal() and 2 <= int(count) <= MOST_RUNS):
        remedy = f"The last number counts the values, from 2 to {MOST_RUNS:,}; it is not a step."
        raise InputError.at(place, f"`{count}` is no count", remedy)
    steps = int(count) - 1
    return tuple(_tidy((start * (steps - step) + end * step) / steps) for step in range(steps + 1)), span


def _tidy(number: float) -> float:
    """0.3 for 0.30000000000000004, and 2 for 2.0, which keys that count things insist on."""
    number = float(f"{number:.13g}")
    return int(number) if number.is_integer() else number
