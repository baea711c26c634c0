"""What the page is looking at: a tree, and with it a run that is going on, one that was recorded, or none."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path as FilePath
from typing import Any, Literal

from autonomy.core.errors import InputError, Place
from autonomy.core.vehicle import Vehicle
from autonomy.engine.node import Node
from autonomy.engine.registry import Plugin, Registry
from autonomy.engine.spec import NodeSpec, Scope
from autonomy.formats.files import serving_files
from autonomy.formats.text import read_text
from autonomy.recording.reader import Recording
from autonomy.recording.run_setup import Setup
from autonomy.viewer.history import History, RecordedHistory
from autonomy.viewer.outline import Outline


@dataclass(frozen=True, eq=False)
class Scene:
    mode: Literal["authoring", "simulation", "vehicle", "recording"]
    title: str
    outline: Outline | None = None  # none for a file that does not load
    doc: str = ""
    vehicle: Vehicle | None = None
    history: History | None = None
    world: Mapping[str, Any] = field(default_factory=dict)
    read: Callable[[FilePath], str] = read_text


def recorded_scene(recording: Recording, plugins: Iterable[Plugin] = ()) -> tuple[Scene, str]:
    """The scene, and what its viewer should know of the recording."""
    setup, remarks = recording.setup, []
    if not len(recording):
        raise InputError.at(Place(recording.file), "the recording has no tick", "Open another.")
    try:
        root = setup.load_tree(plugins).root
    except InputError as error:
        root = _bare_tree(setup)
        remarks.append(f"The nodes' parameters and docs are left out: {error.problems[0].cause}.")
    if not recording.complete:
        remarks.append("The recording was cut short.")
    if recording.gaps:
        remarks.append(f"A slow disk cost it {sum(map(len, recording.gaps))} ticks.")

    def read(file: FilePath) -> str:
        with serving_files(setup.archive):
            return read_text(file)

    title, history = "/".join(recording.file.parts[-2:]), RecordedHistory(recording)
    return Scene("recording", title, Outline(root), "", setup.vehicle, history, setup.world, read), " ".join(remarks)


def _bare_tree(setup: Setup) -> NodeSpec:
    """The tree's shape alone, for whoever was mailed a recording but not the plugins that it used."""
    composites = {kind: node for kind, node in Registry().nodes.items() if node.shape == "composite"}
    built: list[NodeSpec] = []  # the subtrees that have no parent yet, the first in the tree on top
    for node in reversed(setup.nodes):
        children = []
        while built and built[-1].path.startswith(f"{node['path']}/"):
            children.append(built.pop())
        kind = composites.get(node["kind"]) or type("Unknown", (Node,), {"kind": node["kind"]})
        place = Place(node["file"], node["line"])
        built.append(NodeSpec(kind, node["name"], node["path"], place, Scope(), {}, tuple(children)))
    return built[-1]
