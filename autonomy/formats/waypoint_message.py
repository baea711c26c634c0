"""The waypoints in a ROS 2 message, given as plain data."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from autonomy.core.errors import InputError, Place, suggest
from autonomy.core.path import Path
from autonomy.formats.trace import PathOptions, Trace, path_of

_WRAPPERS = ("pose", "position", "point")  # the fields in which the common messages keep a point


def path_in_message(message: Any, field: str, frame: str, closed: bool | None, topic: str) -> Path:
    """The path through the points listed at `field`, which are to be in `frame`. `topic` is for the errors."""
    whole, items = Place(label=topic), message

    def place(row: int) -> Place:
        return Place(label=f"{topic}, point {row + 1}")

    for step in filter(None, field.split(".")):
        if isinstance(items, list) and step.isdecimal() and int(step) < len(items):
            items = items[int(step)]
        elif isinstance(items, Mapping) and step in items:
            items = items[step]
        else:
            known = items if isinstance(items, Mapping) else ()
            raise InputError.at(whole, f"the message has no `{field}`", suggest(step, known, "Correct `field`."))
    if not isinstance(items, list):
        raise InputError.at(whole, f"`{field}` is not a list", "Set `field` to the list of points.")
    if not items:
        raise InputError.at(whole, "there are no points", "Publish at least two.")
    named = message.get("header", {}).get("frame_id", "").lstrip("/") if isinstance(message, Mapping) else ""
    if named not in ("", frame):
        remedy = "Publish them in that, or set the vehicle's `ros.frames.map`."
        raise InputError.at(whole, f"they are in the frame `{named}`, and not in `{frame}`", remedy)
    points = [_point(item) for item in items]
    for row, point in enumerate(points):
        if point is None:
            raise InputError.at(place(row), "it has no x and y", "Set `field` to a list of points or poses.")
        if not math.isfinite(sum(point)):
            raise InputError.at(place(row), f"{point} is not finite", "Correct or leave out the point.")
    return path_of(Trace(np.array(points), place), PathOptions(closed=closed))


def _point(item: Any) -> tuple[float, float] | None:
    while isinstance(item, Mapping):
        if isinstance(item.get("x"), int | float) and isinstance(item.get("y"), int | float):
            return float(item["x"]), float(item["y"])
        item = next((item[name] for name in _WRAPPERS if name in item), None)
    return None
