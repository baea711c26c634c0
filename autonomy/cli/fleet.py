"""`autonomy fleet`: a stand-in for a fleet manager."""

import signal
import sys
import threading
from contextlib import closing, suppress
from typing import Annotated

import typer


def command(
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="On loopback; 0 is any free one.")] = 8770,
) -> None:
    """Stand in for a fleet manager: simulated shuttles join it with --fleet, and you type their missions."""
    from autonomy.fleet.stand_in import HELP, StandIn

    def say(words: str) -> None:
        print(f"{words}\n", end="", flush=True)  # in one piece, since each shuttle has a thread

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with closing(StandIn(port, say)) as stand_in, suppress(KeyboardInterrupt):
        say(f"The fleet manager is at {stand_in.url}")
        say(f"Join it with: autonomy run SCENARIO --pace 1 --fleet {stand_in.url}/NAME\n{HELP}")
        for line in sys.stdin or ():
            if line.strip() == "quit":
                return
            say(stand_in.obey(line))
        threading.Event().wait()  # started in the background, it still shows what the shuttles report
