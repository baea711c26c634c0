"""The part of BehaviorTree.CPP's scripting language that our expressions and `set` can say."""

import re
from collections.abc import Callable
from typing import Any

from autonomy.core.errors import InputError, Place
from autonomy.engine.expression import Expression
from autonomy.engine.parser import bound_key

_TEXT = r"""'[^']*'|"[^"]*\""""
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NAME = r"@?[^\W\d]\w*"
_TOKEN = re.compile(rf"{_TEXT}|{_NUMBER}|{_NAME}|&&|\|\||!=|!")
_OUR_TOKEN = re.compile(rf"{_TEXT}|\$(?=\w)|\b(?:and|or)\b|\bnot\s*")
_ASSIGNMENT = re.compile(rf"\s*({_NAME})\s*:?=\s*({_TEXT}|[-+]?{_NUMBER}|{_NAME})\s*(?:;|$)")
_OPERATORS = {"&&": " and ", "||": " or ", "!": " not "}

Rename = Callable[[str], str]


class NotExpressible(Exception):
    """It means something that we have no way to say."""


def literal(text: str) -> Any:
    """An attribute's text as the number or truth value that it spells, or else as it is."""
    word = text.strip()
    if re.fullmatch(r"[-+]?\d{1,18}", word):
        return int(word)
    if re.fullmatch(rf"[-+]?{_NUMBER}", word):
        return float(word)
    return {"true": True, "false": False}.get(word.lower(), text)


def to_expression(code: str, key: Rename) -> str:
    def translated(found: re.Match[str]) -> str:
        token = found[0]
        is_key = re.fullmatch(_NAME, token) and token not in ("true", "false")
        return f"${key(token)}" if is_key else _OPERATORS.get(token, token)

    # There `!a == b` negates `a` alone, and here `not` would take the whole comparison.
    if re.search(rf"!\s*(?:{_NAME}|\([^()]*\))\s*(?:[<>+*/-]|[=!]=)", code):
        raise NotExpressible
    text = re.sub(rf"({_TEXT})|\s+", lambda found: found[1] or " ", _TOKEN.sub(translated, code)).strip()
    try:
        return Expression(text, Place()).text
    except InputError:
        raise NotExpressible from None


def to_assignments(code: str, key: Rename) -> list[dict[str, Any]]:
    """The bodies of the `set` nodes that do the same, in order."""
    if not code.strip() or _ASSIGNMENT.sub("", code).strip():
        raise NotExpressible
    steps = []
    for name, text in _ASSIGNMENT.findall(code):
        value = text[1:-1] if text[0] in "'\"" else literal(text)
        if bound_key(value):
            raise NotExpressible
        steps.append(
            {f"${key(name)}" if key(name) == "name" else key(name): f"${key(text)}" if value is text else value}
        )
    return steps


def from_expression(text: str) -> str:
    words = {"and": "&&", "or": "||", "not": "!", "$": ""}
    text = re.sub(r"\bnot\s+(?!\()((?:(?!\band\b|\bor\b)[^()])+?)(?=\s+(?:and|or)\b|\s*\)|\s*$)", r"not (\1)", text)
    return _OUR_TOKEN.sub(lambda found: words.get(found[0].strip(), found[0]), text)


def from_assignments(values: dict[str, Any]) -> str:
    def spelt(value: Any) -> str:
        if isinstance(value, bool | int | float):
            return str(value).lower()
        return bound_key(value) or f"'{value}'"

    return "; ".join(f"{str(name).removeprefix('$')} := {spelt(value)}" for name, value in values.items())
