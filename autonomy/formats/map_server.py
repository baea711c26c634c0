"""Maps as ROS's map_server keeps them: a YAML file that names an image."""

import io
import os
import warnings
from pathlib import Path as FilePath
from pathlib import PureWindowsPath
from typing import Annotated, Any, Literal

import numpy as np
import yaml
from pydantic import ConfigDict, Field, field_validator, model_validator

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place
from autonomy.core.geometry import Pose
from autonomy.core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from autonomy.core.settings import Settings
from autonomy.formats import files
from autonomy.formats.document import place_of
from autonomy.formats.validation import validated
from autonomy.formats.yaml_file import read_yaml

MAX_PIXELS = 64_000_000
UNKNOWN_GREY, FREE_GREY, WALL_GREY = 205, 254, 128
IMAGE_SUFFIXES = (".png", ".pgm", ".ppm", ".pbm", ".pnm", ".bmp", ".jpg", ".jpeg", ".tif", ".tiff", ".gif")

_IMAGE_FORMATS = ("PNG", "PPM", "BMP", "JPEG", "TIFF", "GIF")
_THIRDS = 3  # a pixel is held as the sum of its red, green and blue, so that their mean loses nothing
_TRANSPARENT = 255 * _THIRDS + 1
_BAND = 256  # rows converted at a time, which keeps the memory near that of the image itself
_Share = Annotated[float, Field(ge=0, le=1)]


class MapFile(Settings):
    """Other tools add keys of their own, which are ignored."""

    model_config = ConfigDict(extra="ignore")

    image: str
    resolution: Annotated[float, Field(ge=1e-4, le=1e3)]
    origin: tuple[float, float, float]
    negate: bool = False
    mode: Literal["trinary", "scale", "raw"] = "trinary"
    occupied_thresh: _Share = 0.65
    free_thresh: _Share = 0.196

    @field_validator("mode", mode="before")
    @classmethod
    def _in_any_case(cls, mode: Any) -> Any:
        return mode.lower() if isinstance(mode, str) else mode

    @model_validator(mode="after")
    def _in_order(self) -> "MapFile":
        if self.free_thresh > self.occupied_thresh:
            raise ValueError("`free_thresh` is above `occupied_thresh`")
        return self


def read_map(file: str | os.PathLike[str]) -> Grid:
    """The map by its thresholds. Grey 205 and transparent pixels are unknown, whatever the thresholds say."""
    meta, pixels = _read(file)
    greys = _greys(meta)
    occupancy = (255 - greys) / 255
    states = np.select((occupancy > meta.occupied_thresh, occupancy < meta.free_thresh), (OCCUPIED, FREE), UNKNOWN)
    if meta.mode != "raw":
        states[(np.abs(greys - UNKNOWN_GREY) < 1) & (states == FREE)] = UNKNOWN
    return Grid(states.astype(np.int8)[pixels], meta.resolution, Pose(*meta.origin))


def read_walls(file: str | os.PathLike[str]) -> Grid:
    """The map as a simulated world: occupied where the grey is 128 or darker, and free everywhere else."""
    meta, pixels = _read(file)
    states = np.where(_greys(meta) <= WALL_GREY, OCCUPIED, FREE)
    return Grid(states.astype(np.int8)[pixels], meta.resolution, Pose(*meta.origin))


def write_map(grid: Grid, file: str | os.PathLike[str]) -> None:
    """Write the YAML file and, beside it, a PNG of the same name. By its thresholds grey 205 is unknown to Nav2 too."""
    from PIL import Image

    file = FilePath(file)
    greys = np.full(grid.cells.shape, UNKNOWN_GREY, np.uint8)
    greys[grid.cells == FREE], greys[grid.cells == OCCUPIED] = FREE_GREY, 0
    picture, image = io.BytesIO(), file.with_suffix(".png")
    Image.fromarray(greys[::-1]).save(picture, "PNG")
    meta = MapFile(image=image.name, resolution=grid.resolution, origin=grid.origin).model_dump(mode="json")
    text = yaml.safe_dump({**meta, "negate": 0}, default_flow_style=None, sort_keys=False, allow_unicode=True)
    # The image goes first, so that the YAML file never names one that is not there.
    files.write_atomically(image, picture.getvalue())
    files.write_atomically(file, text.encode())


def _read(file: str | os.PathLike[str]) -> tuple[MapFile, Array]:
    file = files.absolute(file)
    if file.suffix.lower() in IMAGE_SUFFIXES:
        raise InputError.at(Place(file), "an image alone has no scale or origin", "Give the map's YAML file.")
    data = read_yaml(file)
    meta = validated(MapFile, data)
    return meta, _pixels(_find_image(meta.image, place_of(data, "image")))[::-1]


def _greys(meta: MapFile) -> Array:
    """For each value of a pixel, its grey from 0 (occupied) to 255 (free); NaN where it says nothing."""
    greys = np.append(np.arange(_TRANSPARENT) / _THIRDS, np.nan)
    if meta.mode == "raw":  # the pixel is the occupancy in percent
        return np.where(greys <= 100, 255 * (1 - greys / 100), np.nan)
    return 255 - greys if meta.negate else greys


def _find_image(name: str, place: Place) -> FilePath:
    """The image as named; else one of that name, in any case, in the named folder or beside the YAML file."""
    named = files.absolute(name.replace("\\", "/"), place.folder)
    if files.exists(named):
        return named
    bare = PureWindowsPath(name).name
    for folder in (named.parent, place.folder):
        if files.exists(folder / bare):
            return folder / bare
        alike = [file for file in files.listing(folder) if file.name.casefold() == bare.casefold()]
        if len(alike) > 1:
            cause = f"`{bare}` may be {' or '.join(f'`{file.name}`' for file in alike)}"
            raise InputError.at(place, cause, "Write the name in the case of the one that is meant.")
        if alike:
            return alike[0]
    return files.find(name, place)


def _pixels(file: FilePath) -> Array:
    """Each pixel's red, green and blue added up, at 8 bits each, or `_TRANSPARENT`."""
    from PIL import Image

    too_big = InputError.at(Place(file), f"the image has over {MAX_PIXELS:,} pixels", "Crop it, or scale it down.")
    content = io.BytesIO(files.read_bytes(file))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(content, formats=_IMAGE_FORMATS)
        if image.width * image.height > MAX_PIXELS:
            raise too_big
        pixels = np.empty((image.height, image.width), np.uint16)
        for top in range(0, image.height, _BAND):
            pixels[top : top + _BAND] = _sums(image.crop((0, top, image.width, min(top + _BAND, image.height))))
    except Image.DecompressionBombError:
        raise too_big from None
    except (OSError, ValueError, SyntaxError, EOFError):
        raise InputError.at(Place(file), "the image is damaged, or not an image", "Save it as PNG or PGM.") from None
    return pixels


def _sums(image: Any) -> Array:
    if image.mode.startswith("I"):
        return np.rint(np.clip(np.asarray(image), 0, 65535) * (_THIRDS / 257))
    if image.mode == "L" and not image.has_transparency_data:
        return np.asarray(image).astype(np.uint16) * _THIRDS
    red, green, blue, alpha = np.moveaxis(np.asarray(image.convert("RGBA")), -1, 0)
    return np.where(alpha < 128, _TRANSPARENT, red.astype(np.uint16) + green + blue)
