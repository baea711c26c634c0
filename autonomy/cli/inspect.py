import json
from collections.abc import Iterator
from typing import Annotated, Any

import typer

from autonomy.cli.options import Json, Plugins, Sets

_DEGREES = ("latitude", "longitude")  # four decimals of these would be ten metres


def command(
    name: Annotated[str, typer.Argument(metavar="FILE", help="A file, a bag's folder or a bundled name.")],
    sets: Sets = None,
    plugins: Plugins = None,
    as_json: Json = False,
) -> None:
    """Show what was understood of a path, stations, lanes, a map, a log, a recording or any other input file.

    Try the options of a path or a log with --set, as in --set closed=true.
    """
    from autonomy.inspection.dispatch import inspect_file

    facts = inspect_file(name, sets or (), plugins or ())
    print(json.dumps(facts, indent=2) if as_json else "\n".join(_lines(facts)))


def _lines(facts: dict[str, Any], indent: str = "") -> Iterator[str]:
    for key, value in facts.items():
        if value and isinstance(value, dict):
            yield f"{indent}{key}:"
            yield from _lines(value, f"{indent}  ")
        elif value and isinstance(value, list) and isinstance(value[0], dict):
            yield f"{indent}{key}:"
            yield from (f"{indent}  - {', '.join(_lines(item))}" for item in value)
        else:
            yield f"{indent}{key}: {_in_words(value, 8 if key in _DEGREES else 4)}"


def _in_words(value: Any, decimals: int = 4) -> str:
    if value in (None, "", [], {}):
        return "none"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return f"[{', '.join(map(_in_words, value))}]"
    return f"{round(value, decimals):.12g}" if isinstance(value, float) else " ".join(str(value).split())
