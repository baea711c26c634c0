"""Read a tree and check it."""

import os
from collections import ChainMap
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from autonomy.core.errors import InputError, Place, Problem
from autonomy.core.vehicle import Vehicle
from autonomy.engine.checks import check_keys, check_nodes
from autonomy.engine.external import Externals
from autonomy.engine.node import Node
from autonomy.engine.parser import Parser, TooLarge
from autonomy.engine.registry import Plugin, Registry
from autonomy.engine.spec import Tree
from autonomy.formats.bundled import locate
from autonomy.formats.document import Table, placed
from autonomy.formats.yaml_file import read_yaml

TreeSource = str | os.PathLike[str] | Mapping[str, Any]


def read_tree(source: TreeSource, place: Place | None = None) -> Table:
    """The YAML of a bundled name, a file, or a tree written in place."""
    if isinstance(source, Mapping):
        return placed(source, place or Place())
    return read_yaml(locate("tree", source, place))


def load_tree(
    source: TreeSource,
    inputs: Mapping[str, Any] | None = None,
    *,
    vehicle: Vehicle | None = None,
    plugins: Iterable[Plugin] | Registry = (),
    place: Place | None = None,
    set_outside: Collection[str] = (),
    open_inputs: bool = False,
) -> Tree:
    """A tree that is ready to run, or an InputError with all that is wrong with it.

    `place` is where the tree is named. `set_outside` are keys that messages will write. With `open_inputs` the
    inputs need not be given, nor external nodes scripted, which suits a tree that is only checked or drawn.
    """
    registry = plugins if isinstance(plugins, Registry) else Registry(plugins)
    data, given = read_tree(source, place), placed(inputs if inputs is not None else {}, place or Place())
    if not isinstance(given, Table):
        raise InputError.at(place or Place(), "`inputs` is not a mapping", "Write it as {name: value}.")
    externals = Externals()
    # A ChainMap writes to its first map alone, so the catalogue need not be mutable.
    nodes: ChainMap[str, type[Node]] = ChainMap({}, registry.nodes)  # type: ignore[arg-type]
    parser = Parser(nodes, registry.values, declare=externals.declare)
    try:
        root = parser.tree(data, None if open_inputs and not given else given)
    except TooLarge as error:
        raise InputError(error.problem) from None
    found = [*parser.problems, *check_keys(parser, root, set_outside), *externals.check(root, to_run=not open_inputs)]
    problems = sorted(dict.fromkeys([*found, *(check_nodes(parser, root, vehicle) if root else ())]), key=_order)
    if root is None or not all(problem.warning for problem in problems):
        raise InputError(*problems)
    return Tree(
        root=root,
        doc=data.get("doc", ""),
        file=None if isinstance(source, Mapping) else data.place.file,
        source=data,
        inputs=given,
        initial=parser.initial,
        uses=(*parser.declared, *parser.reads),
        keys=frozenset(use.key for use in (*parser.reads, *parser.writes)),
        values=registry.values,
        warnings=tuple(problems),
    )


def _order(problem: Problem) -> tuple[str, int]:
    return str(problem.place.file or ""), problem.place.line or 0
