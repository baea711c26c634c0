"""Make a failing scenario small: take away whatever it fails in the same way without.

A round tries each edit alone, all at once so that the workers are busy. Those that kept the failure are then tried
together, or else one on top of another.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

from autonomy.scenario.sweep.axes import SEED, Values
from autonomy.scenario.sweep.campaign import Campaign
from autonomy.scenario.sweep.plan import Plan
from autonomy.scenario.sweep.standalone import Document, document_of
from autonomy.scenario.sweep.trial import Row, Trial

AFTERMATH = 1.0  # s that the scenario goes on after the failure
SLACK = 1.5  # while it is edited, the failure may come this many times later
DEPTH = 0.5  # a rounded value must miss by this share of the miss before, or it may fail by a rounding error alone
SAME_DISTANCE = 0.1  # the share by which two runs that stopped short in the same way may differ

_GONE = object()
_LISTS = (("events",), ("world", "obstacles"), ("world", "vehicles"), ("world", "roadside"))

Keys = tuple[str | int, ...]
Edit = tuple[Keys, Any]  # where, and the new value or _GONE


@dataclass(frozen=True)
class Shrunk:
    document: Document
    finding: str
    runs: int  # that it took
    repeats: bool  # False if the failure did not come again


def shrink(plan: Plan, campaign: Campaign, failure: Row) -> Shrunk:
    return _Shrinker(plan, campaign, failure).shrunk()


class _Shrinker:
    def __init__(self, plan: Plan, campaign: Campaign, failure: Row) -> None:
        self._plan, self._campaign, self._first, self._row = plan, campaign, failure, failure
        self._runs, self._most_margin = 0, 0.0
        # A collision also fails all that the run had yet to do, and is the cause of that.
        broken = sorted(failure.broken, key=lambda name: (name != "collisions", failure.broken[name]))
        self._name = next(iter(broken or failure.failures))

    def shrunk(self) -> Shrunk:
        values = self._first.values
        if not self._holds(whole := document_of(self._plan, values)):
            return Shrunk(whole, self._first.failures[self._name], self._runs, repeats=False)

        def document(values: Values) -> Document:
            return self._cut(document_of(self._plan, values), self._first, SLACK)

        values = self._round(values, [((name,), _GONE) for name in values], document)
        rounded: set[str] = set()
        self._most_margin = DEPTH * self._row.margins.get(self._name, -math.inf)
        for digits in (1, 2, 3):
            edits = [edit for edit in self._roundings(values, digits) if edit[0][0] not in rounded]
            before, values = values, self._round(values, edits, document)
            rounded |= {name for name in values if values[name] != before[name]}
        small, self._most_margin = document(values), 0.0
        small = self._round(small, list(self._other_expectations(small)))
        kept = set() if self._name in self._first.broken else self._varied_items(values)
        while (smaller := self._round(small, list(_removals(small, kept)))) != small:
            small = smaller
            if kept:  # their places in the lists have changed
                break
        final = _without_empty(self._cut(small, self._row, 1.0))
        small = final if self._holds(final) else small if self._holds(small) else whole
        return Shrunk(small, self._row.failures[self._name], self._runs, repeats=True)

    def _round(self, data: Any, edits: Sequence[Edit], document: Callable[[Any], Document] = dict) -> Any:
        rows = self._run([document(_edited(data, [edit])) for edit in edits])
        good = [(edit, row) for edit, row in zip(edits, rows, strict=True) if self._is_the_failure(row)]
        if not good:
            return data
        if len(good) > 1 and self._holds(document(together := _edited(data, [edit for edit, _ in good]))):
            return together
        taken, self._row = [good[0][0]], good[0][1]
        for edit, _ in good[1:]:
            if self._holds(document(_edited(data, [*taken, edit]))):
                taken.append(edit)
        return _edited(data, taken)

    def _run(self, documents: Sequence[Document]) -> list[Row]:
        self._runs += len(documents)
        return self._campaign.rows([Trial(0, {}, document, shrinking=True) for document in documents])

    def _holds(self, document: Document) -> bool:
        (row,) = self._run([document])
        if holds := self._is_the_failure(row):
            self._row = row
        return holds

    def _is_the_failure(self, row: Row) -> bool:
        """A lap that is not finished is also not finished once the order to drive is gone: that is another failure."""
        first, name = self._first, self._name
        if name not in row.failures or row.margins.get(name, -math.inf) > self._most_margin:
            return False
        if name in first.broken:
            return name in row.broken and (name != "outcome" or row.outcome == first.outcome)
        if not first.metrics:  # the simulator raised, or the worker died
            return row.ending == first.ending
        distances = row.metrics["distance"], first.metrics["distance"]
        return row.outcome == first.outcome and math.isclose(*distances, rel_tol=SAME_DISTANCE)

    def _cut(self, document: Document, row: Row, slack: float) -> Document:
        """Only a failure that is beyond repair may have its time cut; any other would then fail for lack of time."""
        if self._name not in row.broken:
            return document
        limit = math.ceil(slack * row.broken[self._name] + AFTERMATH)
        return {**document, "time_limit": min(limit, document.get("time_limit", limit))}

    def _roundings(self, values: Values, digits: int) -> Iterator[Edit]:
        for axis in self._plan.axes:
            if axis.span and isinstance(value := values.get(axis.name), float):
                rounded = float(f"{value:.{digits}g}")
                if rounded != value and axis.span[0] <= rounded <= axis.span[1]:
                    yield (axis.name,), int(rounded) if rounded.is_integer() else rounded

    def _other_expectations(self, document: Document) -> Iterator[Edit]:
        expect = document.get("expect", {})
        if self._name in expect or self._name == "collisions":
            yield ("expect",), {self._name: expect.get(self._name, 0)}
            return
        for key, value in expect.items():
            places = [(key, at) for at in range(len(value))] if isinstance(value, list) and key != "in_order" else []
            yield from ((("expect", *keys), _GONE) for keys in places or [(key,)])

    def _varied_items(self, values: Values) -> set[str]:
        """What the search turned until something failed to happen is the cause, though it fails without it too."""
        return {f"{key}." for name in values if name != SEED for key in name.split(",")}


def _removals(document: Document, kept: set[str]) -> Iterator[Edit]:
    for keys in _LISTS:
        items: Any = document
        for key in keys:
            items = (items or {}).get(key)
        for at in range(len(items or ())):
            dotted = ".".join((*keys, f"{at}."))
            if not any(key.startswith(dotted) or dotted.startswith(key) for key in kept):
                yield (*keys, at), _GONE


def _edited(data: Any, edits: Sequence[Edit]) -> Any:
    data = deepcopy(data)
    for (*above, last), value in sorted(edits, key=lambda edit: edit[0], reverse=True):  # later items go first
        parent = data
        for key in above:
            parent = parent[key]
        if value is _GONE:
            del parent[last]
        else:
            parent[last] = value
    return data


def _without_empty(document: Document) -> Document:
    def filled(section: Document) -> Document:
        return {key: value for key, value in section.items() if value not in ([], {}, None)}

    return filled({key: filled(value) if key in ("world", "expect") else value for key, value in document.items()})
