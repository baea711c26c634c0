"""An aerial picture, placed in the local frame by its world file."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path as FilePath
from typing import Any

import numpy as np
from PIL import Image

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place
from autonomy.core.georeference import Georeference, utm_zone
from autonomy.formats import files
from autonomy.formats.sheet import number
from autonomy.formats.text import read_text

MAX_PIXELS = 64_000_000
_LONGEST_SIDE = 4096  # pixels; a larger picture is shrunk
_NEAR = 20_000.0  # m from the georeference, within which a picture is taken to be of the site
_WEB_MERCATOR, _WGS84 = "EPSG:3857", "EPSG:4326"
_CORNERS = np.array(((0, 0), (1, 0), (0, 1)))


@dataclass(frozen=True, eq=False)
class Aerial:
    """`corners` (3, 2) are the picture's top left, top right and bottom left, in the local frame."""

    jpeg: bytes
    corners: Array


def world_file_of(picture: FilePath) -> FilePath | None:
    """For `site.png`, any of `site.pgw`, `site.pngw` and `site.wld`."""
    suffix = picture.suffix.lower()
    names = {picture.stem.lower() + each for each in (f"{suffix[:2]}{suffix[-1:]}w", f"{suffix}w", ".wld")}
    return next((file for file in files.listing(picture.parent) if file.name.lower() in names), None)


def read_aerial(picture: FilePath, georeference: Georeference | None) -> Aerial:
    """Without a georeference, the world file is in metres of the local frame."""
    world = world_file_of(picture)
    if world is None:
        remedy = f"Export it with one, and keep that beside it as {picture.stem}.wld."
        raise InputError.at(Place(picture), "the picture has no world file", remedy)
    numbers = np.array([number(word) for word in read_text(world).split()], float)
    if len(numbers) != 6 or not np.isfinite(numbers).all() or not np.linalg.det(numbers[:4].reshape(2, 2)):
        remedy = "Write six numbers, one a line: a pixel's step to the right, its step down, the first pixel's centre."
        raise InputError.at(Place(world), "this is not a world file", remedy)
    size, jpeg = _shrunk(picture)
    corners = (_CORNERS * size - 0.5) @ numbers[:4].reshape(2, 2) + numbers[4:]
    if georeference:
        return Aerial(jpeg, _local(corners, georeference, world))
    if np.abs(corners).max() > _NEAR or np.ptp(corners, axis=0).max() < 1:
        cause = "the picture is placed on the Earth, and nothing says where the local frame is"
        raise InputError.at(Place(world), cause, "Give --origin.")
    return Aerial(jpeg, corners)


def _shrunk(picture: FilePath) -> tuple[tuple[int, int], bytes]:
    jpeg = io.BytesIO()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(files.read_bytes(picture)))
        size = image.size
        if size[0] * size[1] > MAX_PIXELS:
            raise InputError.at(Place(picture), f"the picture has over {MAX_PIXELS:,} pixels", "Export a smaller one.")
        image.thumbnail((_LONGEST_SIDE, _LONGEST_SIDE))
        image.convert("RGB").save(jpeg, "jpeg", quality=85)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError.at(Place(picture), "the picture cannot be read", "Export it as PNG or JPEG.") from None
    return size, jpeg.getvalue()


def _local(corners: Array, georeference: Georeference, world: FilePath) -> Array:
    """A world file does not name its projection. A .prj file does; without one, only the right one fits the site."""
    import pyproj

    utm = f"EPSG:{(32600 if georeference.latitude >= 0 else 32700) + utm_zone(georeference.longitude)}"
    prj = world.with_suffix(".prj")
    systems: list[Any] = [read_text(prj)] if files.exists(prj) else [_WGS84, utm, _WEB_MERCATOR]
    for system in systems:
        try:
            longitudes, latitudes = pyproj.Transformer.from_crs(system, _WGS84, always_xy=True).transform(*corners.T)
        except pyproj.exceptions.ProjError:
            raise InputError.at(Place(prj), "the projection is not understood", "Export it again as WKT.") from None
        local = georeference.to_local(np.column_stack((latitudes, longitudes)))
        if (np.abs(local - (georeference.x, georeference.y)) < _NEAR).all():
            return local
    remedy = f"Check --origin. If it is not in degrees, UTM or Web Mercator, put {prj.name} beside it."
    raise InputError.at(Place(world), f"the picture is not within {_NEAR / 1000:g} km of the origin", remedy)
