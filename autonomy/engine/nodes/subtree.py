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
        file, open_files = locate("tree", str(name), place), reader.parser.open_files
        real = [each.resolve() if each else None for each in open_files]
        if file.resolve() in real:
            cycle = [each.name for each in open_files[real.index(file.resolve()) :] if each]
            cause = f"the subtrees form a cycle: {' → '.join([*cycle, file.name])}"
            raise InputError.at(place, cause, "A tree cannot contain itself; use `repeat` to loop.")
        reader.structure = file
        if root := reader.parser.tree(read_yaml(file), inputs or Table(place), reader.path, reader.scope):
            reader.children.append(root)

    @classmethod
    def structure_schema(cls, node: dict[str, Any]) -> dict[str, Any]:
        return {"properties": {"tree": {"type": "string"}, "inputs": {"type": "object"}}, "required": ["tree"]}

    def update(self) -> Status:
        return self.tick_child()
