"""`autonomy render`: a picture of a tree."""

from pathlib import Path as FilePath
from typing import Annotated

import typer

from autonomy.cli.options import Plugins, TreeName


def command(
    tree: TreeName,
    out: Annotated[
        FilePath | None,
        typer.Option("--out", metavar="FILE", help="A .svg, .dot or .txt file. Without it, text is printed."),
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Draw a tree as SVG, DOT or text, with no browser."""
    from autonomy.engine.loader import load_tree
    from autonomy.viewer.render import as_text, write_picture

    loaded = load_tree(tree, plugins=plugins or (), open_inputs=True)
    if out is None:
        print(as_text(loaded), end="")
    else:
        print(f"Wrote {write_picture(loaded, out)}")
