"""`autonomy new`."""

import shlex
from pathlib import Path as FilePath
from typing import Annotated

import typer


def command(name: Annotated[FilePath, typer.Argument(metavar="NAME", help="A new or an empty folder.")]) -> None:
    """Start a project: a tree, a scenario, a vehicle, and a leaf with its test."""
    from autonomy.project.starter import create_project

    create_project(name)
    print(f"Made {name}. Its README.md says what is what. To see it drive:\n")
    print(f"  cd {shlex.quote(str(name))}\n  autonomy run scenario.yaml --out runs/first")
