"""`autonomy view`: the viewer, on a recording, a tree or a scenario."""

from typing import Annotated

import typer

from autonomy.cli._viewing import LOOPBACK, Host, Port, serving, until_interrupted
from autonomy.cli.options import Out, Plugins, Sets


def command(
    file: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="A recording, a tree or a scenario. By default the newest in runs/."),
    ] = None,
    port: Port = None,
    host: Host = LOOPBACK,
    vehicle: Annotated[str, typer.Option(metavar="V", help="What a tree runs on, without a scenario.")] = "f1tenth",
    sets: Sets = None,
    out: Out = None,
    plugins: Plugins = None,
) -> None:
    """Look through a recording, or edit, run and debug a tree or a scenario, in the browser."""
    from autonomy.viewer.opening import opened

    with opened(file, vehicle, sets or (), plugins or ()) as bench, serving(bench, host, port), until_interrupted():
        bench.keep_simulating(out)
