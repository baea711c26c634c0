"""Options that several commands share, so that they are spelt and explained alike."""

from pathlib import Path as FilePath
from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
Out = Annotated[FilePath | None, typer.Option("--out", metavar="DIR", help="The folder to write to.")]
Plugins = Annotated[
    list[str] | None,
    typer.Option("--plugin", metavar="FILE_OR_MODULE", help="Load your own leaves. May be repeated."),
]
Sets = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a value, as in inputs.speed=3. May be repeated."),
]
VehicleName = Annotated[str, typer.Option("--vehicle", metavar="VEHICLE", help="A bundled vehicle or a file.")]
