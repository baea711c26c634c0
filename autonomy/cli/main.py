"""The `autonomy` command. Each subcommand is the function `command` in the module of its name."""

import gc
import importlib
import logging
import pkgutil
import sys

import typer

from autonomy import cli
from autonomy.core.errors import InputError
from autonomy.core.kernel import before_compiling

_COMPILING = "Compiling kernels, which can take a minute. They are cached, so the next start is quick."
_NEW_OBJECTS = 100_000  # between collections; at the default, they take a tenth of the time of starting
_NOT_COMMANDS = ("main", "options", "terminal")


def commands() -> dict[str, str]:
    """Module names by command. A trailing underscore keeps a module's name off Python's keywords."""
    modules = [module.name for module in pkgutil.iter_modules(cli.__path__) if module.name not in _NOT_COMMANDS]
    return {name.rstrip("_"): name for name in modules if not name.startswith("_")}


def build_app(only: str | None = None) -> typer.Typer:
    """All commands, or just one. A module imports the library inside `command`, so that `--help` is quick."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_root)
    known = commands()
    for name in [only] if only in known else known:
        module = importlib.import_module(f"{cli.__name__}.{known[name]}")
        app.command(name, context_settings=getattr(module, "CONTEXT_SETTINGS", None))(module.command)
    return app


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("autonomy-runtime"))
        raise typer.Exit


def _root(version: bool = typer.Option(False, "--version", callback=_show_version, help="Print the version.")) -> None:
    """Run a YAML behaviour tree in the simulator or on a vehicle, and see why it did what it did.

    Exit 0: done or passed. Exit 1: ran and failed. Exit 2: bad input.
    """


def main() -> None:
    gc.set_threshold(_NEW_OBJECTS)
    logging.basicConfig(format="%(levelname)s: %(message)s")
    before_compiling(lambda: print(_COMPILING, file=sys.stderr))
    code = _exit_code()
    # On its way out Python would go over every object of numba and scipy several times, for a tenth of a short run.
    # One collection is needed: it flushes a file that a leaf left open, also one that was frozen while driving.
    gc.unfreeze()
    gc.collect()
    gc.freeze()
    sys.exit(code)


def _exit_code() -> int | str | None:
    try:
        build_app(sys.argv[1] if len(sys.argv) > 1 else None)(prog_name="autonomy")
    except InputError as error:
        print(error, file=sys.stderr)
        return 2
    except SystemExit as ending:
        return ending.code
    return 0
