import json
from enum import Enum
from typing import Annotated

import typer

from autonomy.cli.options import Json, Plugins


class Kind(str, Enum):
    tree = "tree"
    scenario = "scenario"
    vehicle = "vehicle"


def command(
    kind: Annotated[Kind, typer.Argument(help="The kind of file.")] = Kind.tree,
    plugins: Plugins = None,
    _: Json = False,
) -> None:
    """Print the JSON Schema of a kind of file, for completion in editors."""
    from autonomy.engine.registry import Registry
    from autonomy.project.schemas import schema_of

    print(json.dumps(schema_of(kind.value, Registry(plugins or ())), indent=2))
