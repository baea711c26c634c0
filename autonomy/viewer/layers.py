"""What the page's picture of the world is made of. Everything becomes a mark, so the page knows only their kinds."""

import io
import math
from base64 import b64encode
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from PIL import Image

from autonomy.core.arrays import Array
from autonomy.core.box import Box
from autonomy.core.geometry import normals
from autonomy.core.grid import FREE, OCCUPIED, Grid
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.formats.aerial import Aerial
from autonomy.viewer.history import Moment
from autonomy.viewer.scene import Scene
from autonomy.viewer.wording import key_text, value_text

_MOST_ROWS = 20_000  # of one mark; more are thinned out
_LONGEST_SIDE = 4096  # cells; a larger grid is shrunk
_FREE_OPACITY = 26  # of 255
_TRAIL_SECONDS, _TRAIL_POINTS = 20, 300


@dataclass(frozen=True, eq=False)
class Layer:
    """`source` is what it was made from: while that is the same object, the page is not sent it again."""

    id: str
    label: str
    mark: Mark
    source: object
    style: Mapping[str, Any] = field(default_factory=dict)  # any of: tone, true, off, dashed, solid


def world_layers(world: Mapping[str, Any]) -> Iterator[Layer]:
    """The parts of a simulated world that never change."""
    style = {"true": True, "tone": "wall"}
    if aerial := world.get("aerial"):
        yield Layer("aerial", "aerial", Mark("points", aerial.corners), aerial, {"tone": "wall"})
    if grid := world.get("map"):
        yield Layer("world map", "walls", Mark("grid", grid), grid, style)
    if path := world.get("path"):
        yield Layer("world path", "reference", Mark("line", path.vertices), path, {**style, "dashed": True})
        if lane := world.get("lane"):
            yield Layer("world lane", "lane", Mark("segments", _lane_edges(path, *lane)), path, style)


def moment_layers(scene: Scene, moment: Moment) -> Iterator[Layer]:
    marks = moment.tick.marks
    obstacles = moment.truth.get("obstacles") or ()
    if boxes := [each.corners for each in obstacles if isinstance(each, Box)]:
        edges = Mark("segments", np.concatenate([np.hstack((each, np.roll(each, 1, axis=0))) for each in boxes]))
        yield Layer("world boxes", "boxes", edges, edges, {"true": True, "tone": "obstacle"})
    if round_ones := [(each.x, each.y, each.radius) for each in obstacles if not isinstance(each, Box)]:
        discs = Mark("discs", np.array(round_ones))
        yield Layer("world obstacles", "obstacles", discs, discs, {"true": True, "tone": "obstacle", "solid": True})
    trail = Mark("line", _trail(scene, moment))
    yield Layer("world trail", "driven", trail, trail, {"true": bool(moment.truth), "tone": "running"})
    for (path, name), mark in marks.items():
        yield Layer(f"{path}:{name}", name, mark, mark)
    for key, value in moment.blackboard.items():
        # In a simulation these mostly repeat the world, and a leaf may well show them as it uses them.
        if isinstance(value, Grid) and not any(mark.data is value for mark in marks.values()):
            style = {"off": "map" in scene.world, "tone": "wall"}
            yield Layer(f"${key}", f"${key_text(key)}", Mark("grid", value), value, style)
        elif isinstance(value, Path):
            yield Layer(f"${key}", f"${key_text(key)}", Mark("line", value.vertices), value, {"off": True})


def encoded(layer: Layer) -> dict[str, Any]:
    """Bulk goes as base64: float32 for coordinates, and for a grid a PNG whose opacity is its occupancy."""
    mark = layer.mark
    head = {"id": layer.id, "label": layer.label, "kind": mark.kind, "frame": mark.frame, "alert": bool(mark.alert)}
    if mark.kind == "number":
        return {**head, "text": value_text(mark.data)}
    if isinstance(layer.source, Aerial):
        picture = {"jpeg": b64encode(layer.source.jpeg).decode(), "corners": layer.source.corners.tolist()}
        return {**head, **layer.style, "kind": "picture", **picture, "bounds": None}
    body, corners = _grid(mark.data) if isinstance(mark.data, Grid) else _shapes(mark)
    bounds = [*corners.min(axis=0), *corners.max(axis=0)] if len(corners) and mark.frame == "map" else None
    return {**head, **layer.style, **body, "bounds": bounds}


def packed(values: Array) -> str:
    return b64encode(np.ascontiguousarray(values, "<f4").tobytes()).decode()


def _shapes(mark: Mark) -> tuple[dict[str, Any], Array]:
    rows = np.asarray(mark.data, float).reshape(-1, {"segments": 4, "discs": 3}.get(mark.kind, 2))
    rows = rows[:: math.ceil(len(rows) / _MOST_ROWS) or 1]
    rows = rows[np.isfinite(rows).all(axis=1)]
    return {"data": packed(rows)}, rows[:, :2]


def _grid(grid: Grid) -> tuple[dict[str, Any], Array]:
    opacities = np.zeros(256, np.uint8)
    opacities[FREE : OCCUPIED + 1] = np.linspace(_FREE_OPACITY, 255, OCCUPIED - FREE + 1)
    mask, shrink = opacities[grid.cells.view(np.uint8)], math.ceil(max(grid.cells.shape) / _LONGEST_SIDE)
    # Only a wall's faces are drawn, or a track cut out of solid ground would be a glaring block.
    solid = np.pad(grid.cells == OCCUPIED, 1, constant_values=True)
    mask[solid[1:-1, 1:-1] & solid[:-2, 1:-1] & solid[2:, 1:-1] & solid[1:-1, :-2] & solid[1:-1, 2:]] = 0
    for axis in (0, 1) if shrink > 1 else ():
        mask = np.maximum.reduceat(mask, np.arange(0, mask.shape[axis], shrink), axis=axis)
    image, png = Image.fromarray(mask), io.BytesIO()
    image.putpalette(bytes(3 * 256))
    image.save(png, "png", transparency=bytes(range(256)), compress_level=1)
    rows, columns = (np.flatnonzero(mask.max(axis=axis) == 255) * shrink for axis in (1, 0))
    walls = grid.centre_of(rows[[0, 0, -1, -1]], columns[[0, -1, 0, -1]]) if len(rows) else np.empty((0, 2))
    place = {"resolution": grid.resolution * shrink, "origin": list(grid.origin)}
    return {"png": b64encode(png.getvalue()).decode(), **place}, walls


def _lane_edges(path: Path, left: float, right: float) -> Array:
    leftward = normals(path.headings)
    edges = [path.points + offset * leftward for offset in (left, -right)]
    return np.concatenate([np.hstack((edge, np.roll(edge, -1, axis=0)))[: len(path.vertices) - 1] for edge in edges])


def _trail(scene: Scene, moment: Moment) -> Array:
    assert scene.history and scene.vehicle
    trace, whose = scene.history.trace(), "true" if moment.truth else "pose"
    ticks = round(_TRAIL_SECONDS * scene.vehicle.rate)
    points = np.column_stack([trace.values(f"{whose}.{axis}", moment.index - ticks, moment.index) for axis in "xy"])
    now = moment.truth.get("pose") or moment.tick.pose
    return np.vstack((points[:: math.ceil(ticks / _TRAIL_POINTS)], now[:2])) if now else points
