"""A scenario's conditions: the expressions of trees, over more names, and with a margin.

The margin is the robustness of signal temporal logic (Donzé and Maler, 2010): above zero where the condition holds
and below where it does not, by as much as the two sides of the deciding comparison differ.
"""

import ast
import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from numbers import Real
from typing import Annotated, Any, get_args

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from autonomy.core.command import InterventionKind
from autonomy.core.errors import InputError, Place, Problem, suggest
from autonomy.core.vehicle import Vehicle
from autonomy.engine.expression import Expression, Lookup
from autonomy.engine.node import FAILURE, RUNNING, SUCCESS
from autonomy.engine.spec import Tree
from autonomy.formats.validation import shown
from autonomy.scenario.situation import MEASURES, NODE, OF_THE_WORLD, nodes_called

LEAST_MARGIN, MOST_MARGIN = 1e-9, 1e9  # so that a margin always has a sign, and JSON can hold it

_STATUSES = {"running": RUNNING, "succeeded": SUCCESS, "failed": FAILURE}
_Margin = Callable[[Lookup], float | None]


def signed(holds: bool, by: float = 1.0) -> float:
    """The margin of something that holds or does not, `by` that much. What is simply yes or no has 1 or -1."""
    size = 1.0 if math.isnan(by) else min(max(abs(float(by)), LEAST_MARGIN), MOST_MARGIN)
    return size if holds else -size


class Condition(Expression):
    """Besides keys it knows the `MEASURES`, and `running(NODE)`, `succeeded(NODE)` and `failed(NODE)`."""

    def __init__(self, text: object) -> None:
        self._terms: dict[str, Callable[[Lookup], Any]] = {}
        self._words: list[tuple[str, ast.cmpop, str]] = []  # text that is compared with `guard` or `faults`
        super().__init__(text, Place())

    def __str__(self) -> str:
        return self.text.strip()

    @property
    def needs_the_tree(self) -> bool:
        return any(name not in OF_THE_WORLD for name in self.names)

    def margin(self, lookup: Lookup) -> float | None:
        """None while it is unknown."""
        return self._guarded(self._margin, lookup)

    def holds(self, lookup: Lookup) -> bool:
        return (self.margin(lookup) or 0.0) > 0

    def measured(self, lookup: Lookup) -> dict[str, Any]:
        """The value of each thing that it compares or tests, as JSON can hold it."""
        return {text: _plain(self._guarded(term, lookup)) for text, term in self._terms.items()}

    def problems(self, tree: Tree, place: Place) -> Iterator[Problem]:
        """The keys and the nodes that it names and the tree does not have."""
        for name in self.names:
            word = name[1:]
            if name.startswith(NODE) and not nodes_called(word, tree):
                known = {node.name for node in tree.root.walk()}
                yield Problem(place, f"the tree has no node `{word}`", suggest(word, known))
            elif name.startswith("$") and word not in (keys := {*tree.keys, *tree.initial}):
                remedy = suggest(word, {*MEASURES, *keys}, "Put text in quotes, and a node in running(…).")
                yield Problem(place, f"`{word}` is neither a measure nor a key of the tree", remedy)

    def misspellings(self, vehicle: Vehicle, place: Place) -> Iterator[Problem]:
        """The words that `guard` and `faults` never hold. A rule about one could not fail."""
        known = {"guard": get_args(InterventionKind), "faults": (*vehicle.sensors, "speed", "steer")}
        for word, op, name in self._words:
            if not isinstance(op, ast.In | ast.NotIn):
                yield Problem(place, f"`{name}` is a list", f"Write `'{word}' in {name}`.")
            elif word not in known[name]:
                yield Problem(place, f"`{word}` is never in `{name}`", suggest(word, known[name]))

    def _guarded(self, term: Callable[[Lookup], Any], lookup: Lookup) -> Any:
        try:
            return term(lookup)
        except ArithmeticError:  # such as `distance / time` at the start
            return None
        except (TypeError, ValueError, AttributeError) as error:
            cause = f"the condition `{self}` cannot be worked out ({error})"
            raise InputError.at(Place(), cause, "Correct it in the scenario.") from None

    def _name(self, name: str) -> Callable[[Lookup], Any]:
        if name not in MEASURES:
            return super()._name(name)
        return self._looked_up(name)

    def _looked_up(self, name: str) -> Callable[[Lookup], Any]:
        if name not in self.names:
            self.names.append(name)
        return lambda lookup: lookup(name)

    def _compile(self, node: ast.expr, depth: int) -> Callable[[Lookup], Any]:
        match node:
            case ast.Call(func=ast.Name(id=word), args=[ast.Name(id=name) | ast.Constant(value=str() as name)]) if (
                word in _STATUSES
            ):
                statuses, status = self._looked_up(NODE + name), _STATUSES[word]

                def has_status(lookup: Lookup) -> Any:
                    return None if (now := statuses(lookup)) is None else status in now

                term: Callable[[Lookup], Any] = has_status
            case _:
                term = super()._compile(node, depth)
        if depth == 0:
            self._margin = self._margin_of(node)
        return term

    def _margin_of(self, node: ast.expr) -> _Margin:
        match node:
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                inner = self._margin_of(operand)
                return lambda lookup: (margin := inner(lookup)) and -margin
            case ast.BoolOp(op=op, values=parts):
                return _joined(isinstance(op, ast.Or), [self._margin_of(part) for part in parts])
            case ast.Compare(left=left, ops=ops, comparators=others):
                pairs = zip(ops, pairwise([left, *others]), strict=True)
                return _joined(False, [self._margin_between(op, *sides) for op, sides in pairs])
        term = self._shown_term(node)
        return lambda lookup: None if (value := term(lookup)) is None else signed(bool(value))

    def _margin_between(self, op: ast.cmpop, left: ast.expr, right: ast.expr) -> _Margin:
        for sides in ((left, right), (right, left)):
            match sides:
                case ast.Constant(value=str() as word), ast.Name(id="guard" | "faults" as name):
                    self._words.append((word, op, name))
        compared = self._compile(ast.Compare(left, [op], [right]), 1)
        first, second = self._shown_term(left), self._shown_term(right)
        is_ordering = isinstance(op, ast.Lt | ast.LtE | ast.Gt | ast.GtE)

        def margin(lookup: Lookup) -> float | None:
            if (holds := compared(lookup)) is None:
                return None
            a, b = first(lookup), second(lookup)
            return signed(holds, float(a) - float(b) if is_ordering and isinstance(a, Real) else 1.0)

        return margin

    def _shown_term(self, node: ast.expr) -> Callable[[Lookup], Any]:
        term = self._compile(node, 1)
        if any(isinstance(part, ast.Name) and part.id not in ("true", "false", "null") for part in ast.walk(node)):
            self._terms[ast.unparse(node).replace("KEY__", "$")] = term
        return term


def _joined(is_or: bool, parts: list[_Margin]) -> _Margin:
    def margin(lookup: Lookup) -> float | None:
        known = []
        for part in parts:
            try:
                known.append(part(lookup))
            except (ArithmeticError, TypeError, ValueError, AttributeError):
                if not any(each and (each > 0) is is_or for each in known):  # else it is there to keep from this
                    raise
        best = (max if is_or else min)(filter(None, known), default=None)
        return best if None not in known or (best and (best > 0) is is_or) else None

    return parts[0] if len(parts) == 1 else margin


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, bool | int | str):
        return value
    return float(value) if isinstance(value, Real) and math.isfinite(value) else shown(value)


def _read(text: Any) -> Condition:
    try:
        return text if isinstance(text, Condition) else Condition(text)
    except InputError as error:
        raise ValueError(str(error).rstrip(".")) from None


Written = Annotated[
    Condition,
    PlainValidator(_read),
    PlainSerializer(lambda each: str(each), return_type=str),
    WithJsonSchema({"type": "string"}),
]
