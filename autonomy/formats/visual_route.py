"""A taught route as a NumPy .npz file: arrays of numbers and one of JSON, with no pickled object."""

import io
import json
import math
import os
import zipfile
import zlib
from pathlib import Path as FilePath

import numpy as np

from autonomy.core.errors import InputError, Place
from autonomy.core.pose3 import Pose3
from autonomy.formats import files
from autonomy.vision.corners import PATCH
from autonomy.vision.route import VisualRoute

FORMAT, VERSION = "autonomy visual route", 1
MAX_UNPACKED = 2**30  # bytes
_FARTHEST = 1e8  # m
_SHAPES = {"poses": (4, 4), "views": (4, 4), "counts": (), "points": (3,), "patches": (PATCH,)}
_DAMAGE = (OSError, ValueError, KeyError, TypeError, AttributeError, EOFError, RuntimeError, MemoryError)


def write_visual_route(route: VisualRoute, file: str | os.PathLike[str]) -> None:
    about = {"format": FORMAT, "version": VERSION, "spacing": route.spacing, "mountings": route.mountings}
    content, arrays = io.BytesIO(), {name: getattr(route, name) for name in _SHAPES}
    np.savez_compressed(content, about=np.frombuffer(json.dumps(about).encode(), np.uint8), **arrays)
    files.write_atomically(FilePath(file), content.getvalue())


def read_visual_route(file: FilePath) -> VisualRoute:
    content, place = io.BytesIO(files.read_bytes(file)), Place(file)
    try:
        if sum(each.file_size for each in zipfile.ZipFile(content).infolist()) > MAX_UNPACKED:
            raise InputError.at(place, f"it unpacks to over {MAX_UNPACKED >> 20} MB", "Teach the route in parts.")
        content.seek(0)
        with np.load(content, allow_pickle=False) as stored:
            about = json.loads(stored["about"].tobytes())
            if about["format"] == FORMAT and about["version"] != VERSION:
                cause = f"the route has format version {about['version']}, and this release reads {VERSION}"
                raise InputError.at(place, cause, "Upgrade autonomy, or teach the route again.")
            arrays = {name: stored[name] for name in _SHAPES}
        mountings = {name: (_pose(pair[0]), _pose(pair[1])) for name, pair in about["mountings"].items()}
        route = VisualRoute(**arrays, spacing=float(about["spacing"]), mountings=mountings)
        if about["format"] == FORMAT and _is_whole(route):
            return route
    except (*_DAMAGE, IndexError, zipfile.BadZipFile, zlib.error):
        pass
    remedy = "Give the route.npz that `teach_route` or `autonomy teach` wrote."
    raise InputError.at(place, "this is not a taught route, or it is damaged", remedy)


def _pose(numbers: list[float]) -> Pose3:
    if not math.isfinite(sum(numbers)):
        raise ValueError
    return Pose3(*map(float, numbers))


def _is_whole(route: VisualRoute) -> bool:
    if any(getattr(route, name).shape[1:] != shape for name, shape in _SHAPES.items()):
        return False
    frames = np.concatenate((route.poses, route.views))
    return bool(
        len(route.poses) == len(route.views) == len(route.counts)
        and route.counts.min() >= 0
        and route.counts.sum() == len(route.points) == len(route.patches)
        and 0 < route.spacing < _FARTHEST
        and all(np.abs(each).max() < _FARTHEST for each in (frames, route.points))
        and np.allclose(np.linalg.det(frames), 1)
        and route.path.length
    )
