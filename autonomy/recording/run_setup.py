"""All that a run was given before its first tick: enough to build its tree again on another machine."""

import inspect
import json
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path as FilePath
from typing import Any

from autonomy.core.errors import InputError, Place
from autonomy.core.vehicle import Vehicle
from autonomy.engine.adopted import as_written
from autonomy.engine.loader import load_tree
from autonomy.engine.registry import Plugin, Registry
from autonomy.engine.runtime import Runtime
from autonomy.engine.spec import Tree
from autonomy.formats.bundled import bundled
from autonomy.formats.document import Items, Table, placed
from autonomy.formats.files import Archive, moved_below, serving_files
from autonomy.formats.validation import validated
from autonomy.recording.build import this_build
from autonomy.recording.container import Block, Schema
from autonomy.recording.packing import Packer, dumps, unpack

FORMAT_VERSION = 1

_SCHEMA = Schema("autonomy.Setup", "jsonschema", '{"type": "object"}', "json")
_NO_FILE = "(command line)"


@dataclass(frozen=True, eq=False)
class Setup:
    """The recorded files, and every place in them, lie below the recording's own path."""

    build: Mapping[str, str]
    vehicle: Vehicle
    seed: int
    armed: bool
    live: bool  # made on a vehicle, not in the simulator
    source: Table
    inputs: Table
    keys: tuple[str, ...]
    nodes: tuple[Mapping[str, Any], ...]  # each one's path, name, kind, file and line, parents first
    plugins: Mapping[str, str]  # where the user's own nodes came from, by kind
    world: Mapping[str, Any]  # in simulation, any of `map`, `path` and `lane`
    archive: Archive

    @property
    def files(self) -> Mapping[FilePath, bytes]:
        return self.archive.contents

    def load_tree(self, plugins: Iterable[Plugin] = ()) -> Tree:
        """The tree as it ran."""
        with serving_files(self.archive):
            registry = self.registry(plugins)
            return load_tree(self.source, self.inputs, vehicle=self.vehicle, plugins=registry, set_outside=self.keys)

    def registry(self, plugins: Iterable[Plugin]) -> Registry:
        """The nodes of `plugins`, which must include those that the recorded tree uses."""
        registry = Registry(plugins)
        if missing := {kind: origin for kind, origin in self.plugins.items() if kind not in registry.nodes}:
            cause = f"the run used {', '.join(f'`{kind}`' for kind in missing)} from a plugin"
            options = " ".join(f"--plugin {origin}" for origin in dict.fromkeys(missing.values()))
            raise InputError.at(Place(self.archive.root), cause, f"A recording holds no code: give {options}.")
        return registry


def pack_setup(runtime: Runtime, files: Mapping[FilePath, bytes], live: bool, world: Mapping[str, Any]) -> Block:
    block, tree = Block(0), runtime.tree
    pack, specs = Packer(block).pack, list(tree.root.walk())
    record = {
        "version": FORMAT_VERSION,
        "build": this_build(),
        "vehicle": runtime.vehicle.model_dump(mode="json", by_alias=True),
        "seed": runtime.seed,
        "armed": runtime.guard.armed,
        "live": live,
        "source": _pack_document(tree.source, pack),
        "inputs": _pack_document(tree.inputs, pack),
        "keys": sorted(tree.keys),
        "nodes": [[spec.path, spec.name, spec.kind, _pack_place(spec.place)] for spec in specs],
        "plugins": {spec.kind: origin for spec in specs if (origin := _plugin_of(spec.node))},
        "world": {name: Packer(block, f"/world/{name}").pack(value) for name, value in world.items()},
        "files": {str(file): pack(content) for file, content in sorted(files.items())},
        "home": os.path.expanduser("~"),
        "bundled_trees": {name: str(file) for name, file in bundled("tree", tree.root.place).items() if file in files},
    }
    block.add("/autonomy/setup", _SCHEMA, dumps(record))
    return block


def unpack_setup(messages: list[memoryview], file: FilePath) -> Setup:
    record = json.loads(bytes(messages[-1]))
    if record["version"] != FORMAT_VERSION:
        cause = f"the recording has format version {record['version']}, and this release reads {FORMAT_VERSION}"
        raise InputError.at(Place(file), cause, "Upgrade autonomy.")

    def value(data: Any) -> Any:
        return unpack(data, lambda _, number: messages[number])

    def place(data: list[Any]) -> Place:
        return Place(moved_below(file, data[0]), data[1])

    contents = {moved_below(file, name): value(content) for name, content in record["files"].items()}
    trees = {("tree", name): moved_below(file, path) for name, path in record["bundled_trees"].items()}
    return Setup(
        build=record["build"],
        vehicle=validated(Vehicle, placed(record["vehicle"], Place(file))),
        seed=record["seed"],
        armed=record["armed"],
        live=record["live"],
        source=_unpack_document(record["source"], value, place),
        inputs=_unpack_document(record["inputs"], value, place),
        keys=tuple(record["keys"]),
        nodes=tuple(
            {"path": path, "name": name, "kind": kind, "file": place(at).file, "line": place(at).line}
            for path, name, kind, at in record["nodes"]
        ),
        plugins=record["plugins"],
        world=value(record["world"]),
        archive=Archive(file, contents, record["home"], trees),
    )


def _plugin_of(node: type) -> str | None:
    """What `--plugin` would take to load a node that is not one of ours."""
    node = as_written(node)
    if node.__module__.partition(".")[0] == "autonomy":
        return None
    file = getattr(inspect.getmodule(node), "__file__", None)
    return FilePath(file).name if file and "." not in node.__module__ else node.__module__


def _pack_place(place: Place) -> list[Any]:
    """One that is in no file keeps the folder that its file names are relative to."""
    return [str(place.file or place.folder / _NO_FILE), place.line]


def _pack_document(data: Any, pack: Callable[[Any], Any]) -> dict[str, Any]:
    if not isinstance(data, Table | Items):
        return {"value": pack(data)}
    pairs = data.items() if isinstance(data, Table) else enumerate(data)
    rows = [[pack(key), _pack_document(value, pack), _pack_place(data.places[key])] for key, value in pairs]
    return {"table" if isinstance(data, Table) else "items": rows, "at": _pack_place(data.place)}


def _unpack_document(data: dict[str, Any], value: Callable[[Any], Any], place: Callable[[Any], Place]) -> Any:
    if "value" in data:
        return value(data["value"])
    if "items" in data:
        items = Items(place(data["at"]))
        for _, item, at in data["items"]:
            items.add(_unpack_document(item, value, place), place(at))
        return items
    table = Table(place(data["at"]))
    for key, item, at in data["table"]:
        table.put(value(key), _unpack_document(item, value, place), place(at))
    return table
