"""`autonomy replay`."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path as FilePath
from typing import TYPE_CHECKING, Annotated

import typer

from autonomy.cli.options import Json, Plugins, Sets
from autonomy.core.errors import InputError, Problem

if TYPE_CHECKING:
    from autonomy.recording.replay import Replay


def command(
    recordings: Annotated[list[FilePath], typer.Argument(metavar="RECORDING", help="Files, or folders of them.")],
    tree: Annotated[str | None, typer.Option("--tree", metavar="TREE", help="Execute this tree instead.")] = None,
    sets: Sets = None,
    plugins: Plugins = None,
    tolerance: Annotated[
        float | None, typer.Option(metavar="X", help="Let speed and steering differ by this much; else by no bit.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Execute recorded runs again and compare every command. Exit 1 at a difference."""
    from autonomy.formats.overrides import parsed
    from autonomy.recording.finding import find_recordings
    from autonomy.recording.replay import replay

    overrides = parsed(sets or ())
    results: list[Replay] = []
    problems: list[Problem] = []
    for file in list(find_recordings(recordings)):
        try:
            with redirect_stdout(sys.stderr):  # what leaves print
                results.append(replay(file, tree=tree, overrides=overrides, plugins=plugins or (), tolerance=tolerance))
        except InputError as error:  # one bad file does not hide what became of the others
            problems += error.problems
            continue
        if not as_json:
            print(_in_words(results[-1], tolerance))
    if problems:
        raise InputError(*dict.fromkeys(problems))
    if as_json:
        print(json.dumps(_summary(results), indent=2))
    raise typer.Exit(0 if all(result.identical for result in results) else 1)


def _summary(results: "list[Replay]") -> dict[str, object]:
    each = [result.as_json() for result in results]
    return {
        "identical": all(result.identical for result in results),
        "ticks": sum(result.ticks for result in results),
        "first_difference": next(filter(None, (entry["first_difference"] for entry in each)), None),
        "recordings": each,
    }


def _in_words(result: "Replay", tolerance: float | None) -> str:
    if found := result.first_difference:
        lines = [
            f"{result.file}: differs at tick {found.tick} ({found.time:.2f} s), from `{found.node}`",
            f"  recorded: speed {found.recorded.speed}, steer {found.recorded.steer} ({found.recorded_because})",
            f"  replayed: speed {found.replayed.speed}, steer {found.replayed.steer} ({found.replayed_because})",
        ]
    else:
        how = "identical" if tolerance is None else f"identical within {tolerance:g}"
        lines = [f"{result.file}: {how} over {result.ticks} ticks"]
    return "\n".join([*lines, *(f"  note: {note}" for note in result.notes)])
