from pathlib import Path as FilePath
from typing import Annotated

import typer

from autonomy.cli.options import Plugins, TreeName


def command(
    tree: TreeName,
    out: Annotated[FilePath, typer.Option(metavar="FILE.xml", help="The file to write.")],
    plugins: Plugins = None,
) -> None:
    """Write a tree as BehaviorTree.CPP XML, for Groot2."""
    from autonomy.core.errors import InputError, Place
    from autonomy.engine.btcpp.exporter import export_tree
    from autonomy.engine.loader import load_tree
    from autonomy.formats.files import absolute, write_atomically, writing_to

    if out.suffix.lower() != ".xml":
        raise InputError.at(Place(label="--out"), f"`{out.name}` is not a name for an XML file", "End it in .xml.")
    content = export_tree(load_tree(tree, plugins=plugins or (), open_inputs=True))
    with writing_to(out):
        write_atomically(absolute(out), content)
    print(f"Wrote {out}")
