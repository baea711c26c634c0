"""Values as JSON, with their arrays in messages of their own.

Every dataclass and named tuple in `autonomy.core` packs field by field, so a new kind of reading is recorded with
no code here. Unpacking builds those classes and nothing else: a recording cannot name code to run.
"""

import importlib
import json
import math
import os
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cache
from itertools import islice
from typing import Any

import numpy as np
from pydantic_core import PydanticSerializationError, to_json

from autonomy import core
from autonomy.core.arrays import Array, frozen
from autonomy.core.cloud import Cloud
from autonomy.core.geometry import Pose
from autonomy.core.grid import Grid
from autonomy.core.image import Image
from autonomy.core.marks import Mark
from autonomy.core.path import Path
from autonomy.core.scan import Scan
from autonomy.core.sensors import COMPRESSED_IMAGE
from autonomy.recording import ros_messages as ros
from autonomy.recording.container import Block

TAG = "$"
SHOWN_ITEMS = 200  # of a list or a mapping that is kept only to be looked at
SHOWN_DEPTH = 6
SHOWN_SINGLE = 1e4  # up to this size a float32 is good to a millimetre

# Roughly what each takes in the file, after compression.
_ITEM_BYTES = 8
_PATH_POSE_BYTES = 10
_GRID_CELLS_A_BYTE = 25

_PLAIN = frozenset((str, int, bool, type(None)))
_PUBLISHED = frozenset((Image, Scan, Cloud, Grid, Path, Mark))
_ARRAYS = "/autonomy/arrays"
_LISTED_NUMBERS = 8  # an array of up to this many costs less as text than as a message


def dumps(data: Any) -> bytes:
    """Strict JSON, in which a number that is not finite is null. Floats come back bit for bit."""
    try:
        return to_json(data, inf_nan_mode="null")
    except PydanticSerializationError:  # text that is not Unicode, such as some file names
        return json.dumps(data).encode()


@cache
def core_types() -> dict[str, type]:
    modules = [importlib.import_module(f"{core.__name__}.{each.name}") for each in pkgutil.iter_modules(core.__path__)]
    return {
        name: kind
        for module in modules
        for name, kind in vars(module).items()
        if isinstance(kind, type) and kind.__module__ == module.__name__ and _field_names(kind)
    }


@cache
def _is_core(kind: type) -> bool:
    return core_types().get(kind.__name__) is kind


@cache
def _field_names(kind: type) -> tuple[str, ...]:
    return (
        tuple(each.name for each in fields(kind) if each.init) if is_dataclass(kind) else getattr(kind, "_fields", ())
    )


class Packer:
    """Packs one value into `block`, and counts its `weight` in bytes. Scans, grids and paths go on `topic`.

    An `exact` value unpacks bit for bit. Any other is only for people to look at, and may be shortened.
    """

    def __init__(self, block: Block, topic: str = _ARRAYS, exact: bool = True) -> None:
        self._block, self._topic, self._exact = block, topic, exact
        self._frame = "map"
        self.weight = 0

    def pack(self, value: Any, depth: int = 0) -> Any:
        kind: type = type(value)
        if kind is float:
            return value if math.isfinite(value) else {TAG: "float", "is": repr(value)}
        if kind in _PLAIN:
            return value
        if kind is Pose and math.isfinite(sum(value)) and type(value.x) is type(value.y) is type(value.yaw) is float:
            return {TAG: "Pose", "x": value.x, "y": value.y, "yaw": value.yaw}  # as below, but it is the commonest
        if depth > SHOWN_DEPTH and not self._exact:
            return "…"
        if names := _field_names(kind):
            return self._record(value, names, depth + 1)
        if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            if not self._exact and 0 < value.size <= _LISTED_NUMBERS:
                return {TAG: "numbers", "items": value.tolist()}
            return self._array(value if self._exact else _narrowed(value))
        if isinstance(value, list | tuple):
            items = self._items(value, depth + 1)
            return items if isinstance(value, list) else {TAG: "tuple", "items": items}
        return self._mapping(value, depth + 1) if isinstance(value, Mapping) else self._other(value)

    def _record(self, value: Any, names: tuple[str, ...], depth: int) -> dict[str, Any]:
        kind: type = type(value)
        packed = self._publish(value) if kind in _PUBLISHED else {}
        if _is_core(kind):
            packed[TAG] = kind.__name__
        for name in names:
            if name not in packed:
                field = getattr(value, name)
                plain = type(field) in _PLAIN or (type(field) is float and math.isfinite(field))
                packed[name] = field if plain else self.pack(field, depth)
        self.weight += _ITEM_BYTES * len(names)
        return packed

    def _publish(self, value: Image | Scan | Cloud | Grid | Path | Mark) -> dict[str, Any]:
        """Add the message that Foxglove shows. Returns the fields whose data lies in it."""
        now = self._block.nanoseconds
        if isinstance(value, Scan):
            self.weight += value.ranges.nbytes
            at = self._add(ros.LASER_SCAN, ros.laser_scan(now, scan_frame(self._topic), value))
            return {"ranges": _reference(value.ranges, at)}
        if isinstance(value, Cloud):
            self.weight += value.points.nbytes
            at = self._add(ros.POINT_CLOUD, ros.point_cloud(now, "vehicle", value))
            return {"points": _reference(value.points, at)}
        if isinstance(value, Image):
            self.weight += value.data.nbytes
            frame = scan_frame(self._topic)
            self._block.add(
                f"{self._topic}/info", ros.schemas()[ros.CAMERA_INFO], *ros.camera_info(now, frame, value.lens)
            )
            at = self._add(COMPRESSED_IMAGE if value.compressed else ros.IMAGE, ros.image(now, frame, value))
            return {"data": _reference(value.data, at)}
        if isinstance(value, Grid):
            self.weight += value.cells.size // _GRID_CELLS_A_BYTE
            at = self._add(ros.OCCUPANCY_GRID, ros.occupancy_grid(now, self._frame, value))
            return {"cells": _reference(value.cells, at)}
        if isinstance(value, Path):
            self._add_path(value.vertices)
            return {"points": self._array(value.points)}  # in full, since rounding could merge two of them
        self._frame = value.frame
        if value.kind == "line" and isinstance(value.data, np.ndarray) and value.data.shape[1:] == (2,):
            self._add_path(value.data)
        return {}

    def _add_path(self, points: Array) -> None:
        if len(points) > 1:
            self.weight += _PATH_POSE_BYTES * len(points)
            self._add(ros.PATH, ros.path(self._block.nanoseconds, self._frame, points))

    def _add(self, message_type: str, parts: tuple[Any, ...]) -> list[int]:
        return self._block.add(self._topic, ros.schemas()[message_type], *parts)

    def _array(self, array: Array) -> dict[str, Any]:
        self.weight += array.nbytes
        return _reference(array, self._block.add(_ARRAYS, ros.BYTES, *ros.raw_bytes(array.tobytes(), array.nbytes)))

    def _items(self, values: Any, depth: int) -> list[Any]:
        items = [self.pack(item, depth) for item in (values if self._exact else islice(values, SHOWN_ITEMS))]
        self.weight += _ITEM_BYTES * len(items)
        return items if len(items) == len(values) else [*items, f"… and {len(values) - len(items)} more"]

    def _mapping(self, mapping: Mapping[Any, Any], depth: int) -> dict[str, Any]:
        copy = dict(mapping)  # a leaf on the tick's thread may be changing it
        keys, values = self._items(copy.keys(), depth), self._items(copy.values(), depth)
        if not self._exact:
            keys = [str(key) for key in keys]  # a key of the user's own class would not come back hashable
        if all(isinstance(key, str) and key != TAG for key in keys):
            return dict(zip(keys, values, strict=True))
        return {TAG: "mapping", "keys": keys, "values": values}

    def _other(self, value: Any) -> Any:
        if isinstance(value, Enum):
            return value.name
        if isinstance(value, np.float32):  # arithmetic with it rounds otherwise than with a float
            return {TAG: "float32", "is": repr(float(value))}
        if isinstance(value, np.bool_ | np.integer | np.floating):
            return self.pack(float(value) if isinstance(value, np.floating) else value.item())
        if isinstance(value, bytes):
            self.weight += len(value)
            at = self._block.add(_ARRAYS, ros.BYTES, *ros.raw_bytes(value, len(value)))
            return {TAG: "bytes", "length": len(value), "at": at}
        if isinstance(value, str | os.PathLike):
            return str(value)
        # Not its `repr`, which may hold an address and so differ between two runs.
        return f"<{type(value).__name__}>"


def scan_frame(topic: str) -> str:
    """The frame of the scans on a topic: at the lidar, with the vehicle's axes."""
    return topic.lstrip("/")


def _narrowed(array: Array) -> Array:
    fits = array.dtype == np.float64 and np.abs(array).max(initial=0) < SHOWN_SINGLE
    return array.astype(np.float32) if fits else array


def _reference(array: Array, at: list[int]) -> dict[str, Any]:
    return {TAG: "array", "dtype": array.dtype.str, "shape": array.shape, "at": at}


def unpack(data: Any, fetch: Callable[[int, int], memoryview]) -> Any:
    """The value that was packed as `data`. `fetch` gives a message by its block and its number."""
    if isinstance(data, list):
        return [unpack(item, fetch) for item in data]
    if not isinstance(data, dict):
        return data
    tag = data.get(TAG)
    parts = {key: unpack(value, fetch) for key, value in data.items() if key != TAG}
    if tag in ("array", "bytes"):
        block, number, start = parts["at"]
        rest = fetch(block, number)[start:]
        if tag == "bytes":
            return bytes(rest[: parts["length"]])
        array = np.frombuffer(rest, parts["dtype"], math.prod(parts["shape"])).reshape(parts["shape"]).copy()
        array.flags.writeable = False
        return array
    if tag in ("float", "float32"):
        return (float if tag == "float" else np.float32)(parts["is"])
    if tag == "numbers":
        return frozen(parts["items"])
    if tag == "tuple":
        return tuple(parts["items"])
    if tag == "mapping":
        return dict(zip(parts["keys"], parts["values"], strict=True))
    return parts if tag is None else core_types()[tag](**parts)
