"""Import a file: convert it, write the trees, and check them."""

from collections.abc import Iterable
from pathlib import Path as FilePath

from autonomy.core.errors import InputError, Place, Problem
from autonomy.engine.btcpp.importer import import_trees
from autonomy.engine.loader import load_tree
from autonomy.engine.registry import Registry
from autonomy.formats import files
from autonomy.formats.yaml_file import yaml_text


def convert(
    source: FilePath, out: FilePath, registry: Registry, models: Iterable[FilePath] = (), main: str = ""
) -> tuple[list[FilePath], list[Problem]]:
    """The files written, the main tree first, and what `check` has to say of them."""
    out = files.absolute(out)
    if out == source or out.suffix not in (".yaml", ".yml"):
        raise InputError.at(Place(label="--out"), f"`{out.name}` is not a name for a tree file", "End it in .yaml.")
    trees = import_trees(source, out.name, registry.nodes, models, main)
    with files.writing_to(out):
        for name, data in trees.items():
            files.write_atomically(out.with_name(name), yaml_text(data).encode())
    written = [out.with_name(name) for name in trees]
    try:
        return written, list(load_tree(out, plugins=registry, open_inputs=True).warnings)
    except InputError as error:
        return written, list(error.problems)
