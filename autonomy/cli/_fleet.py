"""What the commands that can join a fleet share."""

from pathlib import Path as FilePath
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from autonomy.fleet.gateway import Wiring

Fleet = Annotated[
    str | None,
    typer.Option(
        "--fleet", metavar="URL", help="Join the fleet manager at ws://… or wss://…. Token: $AUTONOMY_FLEET_TOKEN."
    ),
]
Asn1 = Annotated[
    FilePath | None,
    typer.Option("--asn1", metavar="DIR", help="The ASN.1 modules of ETSI TS 103 324, to read roadside UPER."),
]
State = Annotated[
    FilePath | None,
    typer.Option("--state", metavar="FILE", help="Keeps missions across a restart. By default in runs/."),
]


def wiring(url: str | None, asn1: FilePath | None) -> "Wiring":
    from autonomy.fleet.address import Address
    from autonomy.fleet.etsi import Decoder
    from autonomy.fleet.gateway import Wiring

    return Wiring(None if url is None else Address.parse(url), Decoder(asn1) if asn1 else None)
