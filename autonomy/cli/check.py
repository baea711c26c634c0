import json
import sys
from typing import Annotated

import typer

from autonomy.cli.options import Json, Plugins
from autonomy.core.errors import InputError, Place, Problem


def command(
    names: Annotated[list[str], typer.Argument(metavar="FILE", help="Files or bundled names.")],
    vehicle: Annotated[
        str | None, typer.Option(metavar="VEHICLE", help="Also check that this vehicle has what a tree needs.")
    ] = None,
    plugins: Plugins = None,
    as_json: Json = False,
) -> None:
    """Find what is wrong with trees, scenarios and vehicles, without running them."""
    from autonomy.formats.vehicle_file import load_vehicle
    from autonomy.scenario.checking import check_file, files_named

    car = load_vehicle(vehicle) if vehicle else None
    problems: list[Problem] = []
    for name in names:
        try:
            found = {file: check_file(file, car, plugins or ()) for file in files_named(name)}
        except InputError as error:
            problems += error.problems
            continue
        for file, own in found.items():
            problems += own
            if not as_json and all(problem.warning for problem in own):
                print(f"{Place(file)}: ok")
    problems = list(dict.fromkeys(problems))
    if as_json:
        print(json.dumps([problem.as_json() for problem in problems], indent=2))
    for problem in problems:
        print(problem, file=sys.stderr)
    raise typer.Exit(0 if all(problem.warning for problem in problems) else 2)
