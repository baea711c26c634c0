from pathlib import Path as FilePath
from typing import Annotated

import typer

from autonomy.cli.options import VehicleName, pose_from, require_finite
from autonomy.core.errors import InputError, Place


def command(
    map_file: Annotated[str, typer.Argument(metavar="MAP", help="A map_server map of a closed track.")],
    vehicle: VehicleName,
    out: Annotated[FilePath, typer.Option(metavar="FILE", help="The raceline CSV to write.")],
    start: Annotated[
        str | None, typer.Option(metavar="X,Y,YAW", help="Where the line begins, and its direction. By default 0,0,0.")
    ] = None,
    centre_line: Annotated[
        FilePath | None, typer.Option(metavar="FILE", help="Also write the centre line, with its widths.")
    ] = None,
    speed: Annotated[
        float | None, typer.Option(metavar="M/S", min=0.1, help="Top speed. By default the vehicle's.")
    ] = None,
    effort: Annotated[float, typer.Option(metavar="X", min=0.05, max=2, help="Scales the accelerations.")] = 1.0,
    margin: Annotated[
        float | None,
        typer.Option(metavar="METRES", min=0.01, help="From the line to the walls. By default 0.6 vehicle lengths."),
    ] = None,
) -> None:
    """Plan the fastest line round a track, with its speeds, from the map alone."""
    from autonomy.formats import files
    from autonomy.formats.map_server import read_map
    from autonomy.formats.raceline_csv import write_raceline
    from autonomy.formats.vehicle_file import load_vehicle
    from autonomy.formats.waypoints import write_path
    from autonomy.planning.circuit import NoCircuit
    from autonomy.planning.grip import Grip
    from autonomy.planning.raceline import lap_time, plan_race

    require_finite(speed=speed, effort=effort, margin=margin)
    if out.suffix.lower() in (".yaml", ".yml", ".png", ".pgm"):
        raise InputError.at(Place(label="--out"), f"`{out}` is named like a map", "Name a .csv file.")
    pose, car, grid = pose_from(start, "--start"), load_vehicle(vehicle), read_map(map_file)
    try:
        plan = plan_race(grid, car, Grip.of(car, effort, speed), pose, margin)
    except NoCircuit as error:
        raise InputError.at(Place(files.absolute(map_file)), *error.args) from None
    with files.writing_to(out):
        write_raceline(plan.line, out)
    if centre_line:
        with files.writing_to(centre_line, "--centre-line"):
            write_path(plan.centre, centre_line)
    begins = ",".join(f"{value:.2f}" for value in plan.line.pose_at(0.0))
    print(f"{plan.line.length:.1f} m from {begins}; a flying lap takes {lap_time(plan.line):.2f} s. See {out}.")
