"""Another tree file as a node."""

from typing import Any

from py_trees.common import Status

from autonomy.core.errors import InputError
from autonomy.engine.nodes.decorators import Decorator
from autonomy.engine.parser import NodeReader
from autonomy.formats.bundled import locate
from autonomy.formats.document import Table
from autonomy.formats.yaml_file import read_yaml


class Subtree(Decorator):
    """Run the tree `tree`, a bundled name or a file, with keys of its own.

    `inputs` gives its inputs. One given as `$key` is that key itself, so the subtree can also write it.
    """

    shape = "subtree"
    shorthand = "tree"

    @classmethod
    def parse(cls, reader: NodeReader) -> None:
        (name, place), (inputs, inputs_place) = reader.take("tree"), reader.take("inputs", required=False)
        if name is None:
            return
        if inputs is not None and not isinstance(inputs, Table):
            raise InputError.at(inputs_place, "`inputs` is not a mapping", "Write it as {name: value}.")
        parser, key = reader.parser, (str(name), place.folder)
        if key not in parser.subtrees:
            parser.subtrees[key] = read_yaml(locate("tree", str(name), place))
        data = parser.subtrees[key]
        # Comparing contents first saves asking the disk for real paths at every use of a subtree.
        if data in parser.open_trees and (first := _first_of(parser.open_trees, data)) is not None:
            cycle = " → ".join(each.place.file.name for each in [*parser.open_trees[first:], data] if each.place.file)
            cause = f"the subtrees form a cycle: {cycle}"
            raise InputError.at(place, cause, "A tree cannot contain itself; use `repeat` to loop.")
        reader.structure = data.place.file
        if root := parser.tree(data, inputs or Table(place), reader.path, reader.scope):
            reader.children.append(root)

    @classmethod
    def structure_schema(cls, node: dict[str, Any]) -> dict[str, Any]:
        return {"properties": {"tree": {"type": "string"}, "inputs": {"type": "object"}}, "required": ["tree"]}

    def update(self) -> Status:
        return self.tick_child()


def _first_of(trees: list[Table], data: Table) -> int | None:
    real = [each.place.file and each.place.file.resolve() for each in (*trees, data)]
    return real.index(real[-1]) if real[-1] in real[:-1] else None
