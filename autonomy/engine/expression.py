"""The expressions of `condition` and `when`. Python's parser reads them; nothing is ever `eval`ed.

A key with no value makes whatever depends on it unknown, and an unknown expression does not hold.
"""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

from autonomy.core.errors import InputError, Place, suggest

MAX_CHARACTERS = 1000
MAX_DEPTH = 50
BUILT_IN = ("time", "speed")

Lookup = Callable[[str], Any]
_Term = Callable[[Lookup], Any]

_KEY = "KEY__"  # stands for `$`, which Python does not parse
_DOLLAR = re.compile(r"""("[^"]*"|'[^']*')|\$(?=[^\W\d])""")
_WORDS = {"true": True, "false": False, "null": None}
_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: operator.mod,
    ast.Pow: math.pow,
}
_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.In: lambda item, among: item in among,
    ast.NotIn: lambda item, among: item not in among,
}
# A function, with the least and the most arguments that it takes.
_FUNCTIONS: dict[str, tuple[Callable[..., Any], int, float]] = {
    "abs": (abs, 1, 1),
    "len": (len, 1, 1),
    "min": (min, 1, math.inf),
    "max": (max, 1, math.inf),
    "hypot": (math.hypot, 2, math.inf),
}
_ALLOWED = "Use comparisons, arithmetic, and/or/not, keys, `time` and `speed`."


class Expression:
    """`names` are what it looks up: `time`, `speed`, and `$key` for each key, however the key was written."""

    def __init__(self, text: object, place: Place) -> None:
        self.text, self._place = str(text).lower() if isinstance(text, bool) else str(text), place
        self.names: list[str] = []
        if text is None or isinstance(text, dict | list):
            raise InputError.at(place, "an expression is expected here", "Write one such as `speed < 0.1`.")
        if len(self.text) > MAX_CHARACTERS:
            raise InputError.at(place, f"the expression is over {MAX_CHARACTERS} characters", "Split it.")
        source = _DOLLAR.sub(lambda found: found[1] or _KEY, self.text.strip().replace("\n", " "))
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                body = ast.parse(source, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            remedy = "Compare with `==`." if re.search(r"[^=!<>]=[^=]", source) else _ALLOWED
            raise InputError.at(place, f"`{self.text}` is not an expression", remedy) from None
        self._term = self._compile(body, 0)

    @property
    def keys(self) -> list[str]:
        return [name[1:] for name in self.names if name.startswith("$")]

    def value(self, lookup: Lookup) -> Any:
        """Its value, or None if that is unknown."""
        return self._term(lookup)

    def holds(self, lookup: Lookup) -> bool:
        return bool(self._term(lookup))

    def _compile(self, node: ast.expr, depth: int) -> _Term:
        if depth > MAX_DEPTH:
            raise InputError.at(self._place, f"the expression is nested over {MAX_DEPTH} deep", "Split it.")

        def terms(*nodes: ast.expr) -> list[_Term]:
            return [self._compile(each, depth + 1) for each in nodes]

        match node:
            case ast.Constant(value=bool() | int() | float() | str() | None as value):
                return lambda _: value
            case ast.Name(id=name):
                return self._name(name)
            case ast.Attribute(value=owner, attr=part) if not part.startswith("_"):
                return _strict(lambda whole: _part(whole, part), terms(owner))
            case ast.Subscript(value=owner, slice=index):
                return _strict(_item, terms(owner, index))
            case ast.List(elts=items) | ast.Tuple(elts=items):
                return _strict(lambda *values: values, terms(*items))
            case ast.UnaryOp(op=ast.Not(), operand=operand):
                return _strict(operator.not_, terms(operand))
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                return _strict(operator.neg if isinstance(sign, ast.USub) else operator.pos, terms(operand))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _ARITHMETIC:
                function = _ARITHMETIC[type(op)]
                return _strict(lambda a, b: function(_number(a), _number(b)), terms(left, right))
            case ast.BoolOp(op=op, values=parts):
                return _logic(isinstance(op, ast.Or), terms(*parts))
            case ast.Compare(left=left, ops=ops, comparators=others) if all(type(op) in _COMPARISONS for op in ops):
                sides, parts_ = [left, *others], terms(left, *others)
                pairs = [_comparison(op, sides[i : i + 2], parts_[i : i + 2]) for i, op in enumerate(ops)]
                return pairs[0] if len(pairs) == 1 else _logic(False, pairs)
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                if name not in _FUNCTIONS:
                    raise InputError.at(self._place, f"there is no function `{name}`", suggest(name, _FUNCTIONS))
                called, least, most = _FUNCTIONS[name]
                if least <= len(arguments) <= most:
                    return _strict(called, terms(*arguments))
        raise InputError.at(self._place, f"`{ast.unparse(node).replace(_KEY, '$')}` is not allowed here", _ALLOWED)

    def _name(self, name: str) -> _Term:
        if name in _WORDS:
            return lambda _: _WORDS[name]
        full = name if name in BUILT_IN else f"${name.removeprefix(_KEY)}"
        if full not in self.names:
            self.names.append(full)
        return lambda lookup: lookup(full)


def _strict(function: Callable[..., Any], terms: list[_Term]) -> _Term:
    def apply(lookup: Lookup) -> Any:
        values = [term(lookup) for term in terms]
        return None if any(value is None for value in values) else function(*values)

    return apply


def _logic(decisive: bool, terms: list[_Term]) -> _Term:
    def apply(lookup: Lookup) -> bool | None:
        result: bool | None = not decisive
        for term in terms:
            value = term(lookup)
            if value is None:
                result = None
            elif bool(value) is decisive:
                return decisive
        return result

    return apply


def _comparison(op: ast.cmpop, sides: list[ast.expr], terms: list[_Term]) -> _Term:
    with_null = any(getattr(side, "id", "") == "null" or getattr(side, "value", 0) is None for side in sides)
    if with_null and isinstance(op, ast.Eq | ast.NotEq):
        return lambda lookup: (terms[0](lookup) is terms[1](lookup)) is isinstance(op, ast.Eq)
    return _strict(_COMPARISONS[type(op)], terms)


def _number(value: Any) -> float:
    if isinstance(value, str | list | tuple | dict):
        raise TypeError(f"{value!r} is not a number")
    return float(value)


def _part(whole: Any, name: str) -> Any:
    return whole.get(name) if isinstance(whole, Mapping) else getattr(whole, name)


def _item(whole: Any, index: Any) -> Any:
    if isinstance(whole, Mapping):
        return whole.get(index)
    return whole[int(index)] if -len(whole) <= index < len(whole) else None
