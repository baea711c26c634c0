"""What a page may ask without the token. Nothing here changes the run or the disk."""

from pathlib import Path as FilePath
from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeInt

from autonomy.core.errors import InputError, Place
from autonomy.engine.reference import describe_nodes
from autonomy.engine.registry import Registry
from autonomy.viewer.bench import Bench, Showing
from autonomy.viewer.frames import Frames, strips
from autonomy.viewer.layers import encoded, world_layers
from autonomy.viewer.layout import Layout, lay_out
from autonomy.viewer.outline import Outline
from autonomy.viewer.requests import request
from autonomy.viewer.service import runs_missions

_BODIES = {  # what a node from the palette starts with, by its shape
    "composite": "[succeed]",
    "condition": "speed < 0.1",
    "set": "{key: 0}",
    "state_machine": "{initial: start, states: {start: {do: wait}}}",
    "subtree": "TREE",
}


class Questions:
    """For one connection. A page names nodes and files by their numbers, so it can reach no other file."""

    def __init__(self, bench: Bench, may_act: bool) -> None:
        self.draft: Outline | None = None
        self._bench, self._may_act = bench, may_act
        self._showing: Showing | None = None  # what the page was last told of
        self._frames: Frames | None = None
        self._files = [bench.document.file] if bench.document else []

    @request
    def frame(self, at: int | None = None) -> dict[str, Any]:
        """The state of things, and a tick: the newest unless `at`. A scene that is new to the page comes instead."""
        showing = self._bench.showing
        if self._showing is None or showing.generation != self._showing.generation:
            self._frames = Frames(showing.scene) if showing.scene.history else None
            news: dict[str, Any] = {"scene": self._scene(showing)}
        else:
            news = {"frame": self._frames.frame(at)} if self._frames else {}
        self._showing = showing
        return {**news, "state": _state(showing)}

    @request
    def layout(self, folded: list[int], draft: bool = False) -> Layout | None:
        outline = self.draft if draft else self._shown.scene.outline
        return lay_out(outline, folded) if outline else None

    @request
    def timeline(
        self,
        buckets: Annotated[int, Field(ge=1, le=4000)],
        span: tuple[int, int] | None = None,
        series: Annotated[list[str], Field(max_length=20)] | None = None,
        rows: Annotated[int, Field(ge=0, le=100)] = 5,
        node: NonNegativeInt | None = None,
    ) -> dict[str, Any] | None:
        return strips(self._shown.scene, span, buckets, series, rows, node)

    @request
    def change(self, at: int, direction: Literal[-1, 1], node: int | None = None) -> int | None:
        history = self._shown.scene.history
        return history.trace().next_change(at, direction, node) if history else None

    @request
    def source(self, file: NonNegativeInt) -> dict[str, Any]:
        if file >= len(self._files):
            raise InputError.at(Place(), "The tree is not written in such a file", "Reload the page.")
        if file == 0 and self._bench.document:
            return dict(zip(("text", "stamp"), self._bench.document.read(), strict=True))
        return {"text": self._shown.scene.read(self._files[file])}

    @request
    def palette(self) -> list[dict[str, Any]]:
        registry = self._bench.document.registry if self._bench.document else Registry()
        return [_palette_entry(node) for node in describe_nodes(registry)]

    def described(self, outline: Outline | None) -> dict[str, Any]:
        """A tree's nodes, the docs of their kinds, and the files that their places are numbers of."""
        items = outline.items if outline else []
        self._files = list(dict.fromkeys([*self._files, *filter(None, (item.spec.place.file for item in items))]))
        nodes = [
            {
                **{name: getattr(item, name) for name in ("parent", "children", "detail", "exits", "initial")},
                **{name: getattr(item.spec, name) for name in ("name", "kind")},
                "place": self.located(item.spec.place),
            }
            for item in items
        ]
        docs = {item.spec.kind: item.spec.node.doc() for item in items}
        return {"nodes": nodes, "docs": docs, "files": [file.name for file in self._files]}

    def located(self, place: Place) -> dict[str, Any]:
        number = self._files.index(place.file) if place.file in self._files else None
        short = Place(place.file and FilePath(place.file.name), place.line, place.label)
        return {"file": number, "line": place.line, "label": str(short)}

    @property
    def _shown(self) -> Showing:
        return self._showing or self._bench.showing

    def _scene(self, showing: Showing) -> dict[str, Any]:
        scene, controls, vehicle = showing.scene, showing.controls, showing.scene.vehicle
        self._files = [self._bench.document.file] if self._bench.document else []
        offers = {
            "act": True,
            "stop": controls is not None,
            "teleop": controls is not None and controls.teleop_speed is not None,
            "debug": showing.debugger is not None,
            "edit": self._bench.document is not None,
        }
        return {
            **{name: getattr(scene, name) for name in ("mode", "title", "doc")},
            **self.described(scene.outline),
            "missions": runs_missions(scene),
            "can": {name: offered and self._may_act for name, offered in offers.items()},
            "vehicle": vehicle and vehicle.model_dump(include={"name", "length", "width", "rate"}),
            "layers": [encoded(layer) for layer in world_layers(scene.world)],
        }


def _state(showing: Showing) -> dict[str, Any]:
    debugger, history, outline = showing.debugger, showing.scene.history, showing.scene.outline
    debugged = debugger if showing.phase == "running" else None
    numbers = outline.numbers if outline else {}
    newest = history.moment(history.count).tick if history and history.count and showing.controls else None
    holds = {each.kind for each in newest.interventions} if newest else set()
    return {
        "generation": showing.generation,
        "phase": "paused" if debugged and debugged.paused else showing.phase,
        "news": debugged.remark if debugged else showing.news,
        "first": history.first if history else 0,
        "count": history.count if history else 0,
        "stopped": "latched" in holds,
        "disarmed": "unarmed" in holds,
        "pace": debugger and debugger.pace,
        "forced": {numbers[path]: status for path, status in debugger.forced.items()} if debugger else {},
        "breakpoints": [
            {"id": each.id, "label": each.label, "node": numbers.get(each.path or ""), "status": each.status}
            for each in (debugger.breakpoints.listed() if debugger else ())
        ],
    }


def _palette_entry(node: dict[str, Any]) -> dict[str, Any]:
    required = [f"{port['name']}: {port['name'].upper()}" for port in node["ports"] if port["required"]]
    pairs = [*required, "do: succeed"] if node["shape"] == "decorator" else required
    body = _BODIES.get(node["shape"]) or (f"{{{', '.join(pairs)}}}" if pairs else "")
    parameters = [{"name": port["name"], "about": _about(port)} for port in node["ports"]]
    yaml = f"{node['kind']}: {body}" if body else node["kind"]
    return {"kind": node["kind"], "doc": node["doc"], "parameters": parameters, "yaml": yaml}


def _about(port: dict[str, Any]) -> str:
    default = "required" if port["required"] else None if port["default"] is None else f"`{port['default']}`"
    return f"({'; '.join(filter(None, (port['type'], default)))}) {port['doc']}"
