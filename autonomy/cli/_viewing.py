"""What the commands that can show a run share."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from autonomy.engine.spec import Tree
    from autonomy.engine.tick import Observer
    from autonomy.viewer.bench import Bench

LOOPBACK = "127.0.0.1"

View = Annotated[bool, typer.Option("--view", help="Serve the viewer, and print its address.")]
Watch = Annotated[bool, typer.Option("--watch", help="Show the live tree in the terminal.")]
Port = Annotated[
    int | None,
    typer.Option("--port", metavar="N", min=0, max=65535, help="The viewer's port. By default 8765, or any free one."),
]
Host = Annotated[
    str, typer.Option("--host", metavar="ADDRESS", help="Where the viewer listens; 0.0.0.0 is every network.")
]


@contextmanager
def serving(bench: "Bench", host: str, port: int | None) -> Iterator["Bench"]:
    from autonomy.viewer.access import is_loopback
    from autonomy.viewer.server import Server

    with Server(bench, host, port) as server:
        print(f"The viewer is at {server.url}", flush=True)
        if not is_loopback(host):
            print("Anyone on the network can watch, and the token crosses it unencrypted.", file=sys.stderr)
        yield bench


@contextmanager
def viewer_if(wanted: bool, host: str, port: int | None) -> Iterator["Bench | None"]:
    if not wanted:
        yield None
        return
    from autonomy.viewer.bench import Bench

    with serving(Bench(), host, port) as bench:
        yield bench


def terminal_tree_if(wanted: bool, tree: "Tree | None") -> "list[Observer]":
    if not (wanted and tree):
        return []
    from autonomy.viewer.terminal import TerminalTree

    return [TerminalTree(tree)]


@contextmanager
def until_interrupted() -> Iterator[None]:
    """Ctrl-C and SIGTERM end what is inside quietly, closing its files on the way."""
    print("Ctrl-C ends the viewer.", file=sys.stderr)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        yield


def linger() -> None:
    """Keep the viewer up after a run, for a person but not for a script."""
    if sys.stdin and sys.stdin.isatty() and sys.stderr.isatty():
        with until_interrupted():
            threading.Event().wait()
