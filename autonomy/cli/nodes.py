import json
from typing import Annotated

import typer

from autonomy.cli.options import Json, Plugins


def command(
    kind: Annotated[str | None, typer.Argument(metavar="NODE", help="Show this node's parameters.")] = None,
    plugins: Plugins = None,
    as_markdown: Annotated[bool, typer.Option("--markdown", help="Print the whole reference as Markdown.")] = False,
    as_json: Json = False,
) -> None:
    """List the nodes that a tree can use, or explain one."""
    from rich.console import Console
    from rich.markdown import Markdown
    from rich.table import Table
    from rich.text import Text

    from autonomy.core.errors import InputError, Place, suggest
    from autonomy.engine.reference import describe_nodes, markdown
    from autonomy.engine.registry import Registry

    registry = Registry(plugins or ())
    nodes = [node for node in describe_nodes(registry) if kind in (None, node["kind"])]
    if not nodes:
        raise InputError.at(Place(), f"there is no node `{kind}`", suggest(kind, registry.nodes))
    if as_json:
        print(json.dumps(nodes, indent=2))
    elif as_markdown:
        print(markdown(nodes, preface=kind is None), end="")
    elif kind:
        Console().print(Markdown(markdown(nodes, preface=False)))
    else:
        table = Table(box=None, show_header=False, caption="`autonomy nodes NODE` shows a node's parameters.")
        table.add_column(style="bold", no_wrap=True)
        for node in nodes:
            table.add_row(node["kind"], Text(node["summary"]))
        Console().print(table)
