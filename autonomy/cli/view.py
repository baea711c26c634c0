"""`autonomy view`: the viewer, on a recording, a tree or a scenario."""

from typing import Annotated

import typer

from autonomy.cli._viewing import LOOPBACK, Host, Port, serving, until_interrupted
from autonomy.cli.options import Out, Plugins, Sets


def command(
    file: Annotated[
        str | None,
        typer.Argument(metavar="FILE", help="A recording, a tree or a scenario. By default the newest in runs/."),
    ] = None,
    port: Port = None,
    host: Host = LOOPBACK,
    vehicle: Annotated[
        str, typer.Option(metavar="VEHICLE", help="What a tree runs on, without a scenario.")
    ] = "f1tenth",
    aerial: Annotated[
        str | None, typer.Option(metavar="PICTURE", help="Lay this under the map. It needs a world file beside it.")
    ] = None,
    origin: Annotated[
        str | None, typer.Option(metavar="FILE|LAT,LON", help="Where the local frame is, for --aerial.")
    ] = None,
    sets: Sets = None,
    out: Out = None,
    plugins: Plugins = None,
) -> None:
    """Look through a recording, or edit, run and debug a tree or a scenario, in the browser."""
    from autonomy.core.errors import InputError, Place
    from autonomy.formats import files
    from autonomy.formats.aerial import read_aerial
    from autonomy.formats.origin import origin_from
    from autonomy.viewer.opening import opened

    place = Place(label="--origin")
    if origin and not aerial:
        raise InputError.at(place, "there is no picture to place", "Give --aerial too.")
    picture = read_aerial(files.find(aerial, Place()), origin_from(origin, place)) if aerial else None
    with (
        opened(file, vehicle, sets or (), plugins or (), picture) as bench,
        serving(bench, host, port),
        until_interrupted(),
    ):
        bench.keep_simulating(out)
