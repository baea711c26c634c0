"""Options that several commands share, so that they are spelt and explained alike."""

import math
from pathlib import Path as FilePath
from typing import TYPE_CHECKING, Annotated

import typer

from autonomy.core.errors import InputError, Place

if TYPE_CHECKING:
    from autonomy.core.geometry import Pose

Json = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
Out = Annotated[FilePath | None, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
Folder = Annotated[FilePath, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
Plugins = Annotated[
    list[str] | None,
    typer.Option("--plugin", metavar="FILE_OR_MODULE", help="Load your own leaves. May be repeated."),
]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a value, as in inputs.speed=3. May be repeated."),
]
VehicleName = Annotated[str, typer.Option("--vehicle", metavar="VEHICLE", help="A bundled vehicle or a file.")]
TreeName = Annotated[str, typer.Argument(metavar="TREE", help="A bundled tree or a file.")]
ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help="A bundled scenario or a file.")]


def numbers_from(text: str, count: int, option: str, what: str, remedy: str) -> list[float]:
    """An option's value that is several numbers has commas between them."""
    try:
        numbers = [float(word) for word in text.strip("[]() ").split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != count or not math.isfinite(sum(numbers)):
        raise InputError.at(Place(label=option), f"`{text}` is not {what}", remedy)
    return numbers


def pose_from(text: str | None, option: str) -> "Pose | None":
    from autonomy.core.geometry import Pose

    if text is None:
        return None
    return Pose(*numbers_from(text, 3, option, "a pose", "Give metres and radians, as in 1.5,-2,0.3."))


def require_finite(**options: float | None) -> None:
    """For options that are not bounded on both sides, since `inf` and `nan` read as floats."""
    for name, number in options.items():
        if number is not None and not math.isfinite(number):
            raise InputError.at(Place(label=f"--{name.replace('_', '-')}"), f"it is {number}", "Give a number.")
