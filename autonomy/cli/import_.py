import sys
from pathlib import Path as FilePath
from typing import Annotated

import typer

from autonomy.cli.options import Plugins


def command(
    file: Annotated[FilePath, typer.Argument(metavar="FILE.xml", help="A BehaviorTree.CPP tree, version 3 or 4.")],
    out: Annotated[FilePath, typer.Option(metavar="TREE", help="The tree file to write. Subtrees go beside it.")],
    model: Annotated[list[FilePath] | None, typer.Option(metavar="FILE.xml", help="Node models.")] = None,
    main: Annotated[str, typer.Option(metavar="ID", help="The main tree, if the file does not say.")] = "",
    plugins: Plugins = None,
) -> None:
    """Convert a tree of BehaviorTree.CPP, Nav2 or Groot2."""
    from autonomy.core.errors import Place
    from autonomy.engine.btcpp.conversion import convert
    from autonomy.engine.registry import Registry
    from autonomy.formats.files import find

    models = [find(each, Place(label="--model")) for each in model or ()]
    written, problems = convert(find(file, Place()), out, Registry(plugins or ()), models, main)
    for each in written:
        print(f"Wrote {Place(each)}")
    for problem in problems:
        print(problem, file=sys.stderr)
    raise typer.Exit(0 if all(problem.warning for problem in problems) else 2)
