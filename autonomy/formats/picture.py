"""PNG and JPEG pictures, and whatever else Pillow reads."""

import io
import warnings
from pathlib import Path as FilePath

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place
from autonomy.formats import files

MAX_PIXELS = 64_000_000


def read_picture(file: FilePath) -> Array:
    """RGBA bytes (rows, columns, 4), turned as the photograph's own tag says."""
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            picture: Image.Image = Image.open(io.BytesIO(files.read_bytes(file)))
        if picture.width * picture.height > MAX_PIXELS:
            raise InputError.at(Place(file), f"the picture has over {MAX_PIXELS:,} pixels", "Export a smaller one.")
        picture = ImageOps.exif_transpose(picture) or picture
        if picture.mode.startswith("I"):  # 16 bits of grey, which Pillow would clip
            picture = Image.fromarray((np.asarray(picture) >> 8).astype(np.uint8))
        return np.asarray(picture.convert("RGBA"))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError.at(Place(file), "the picture cannot be read", "Export it as PNG or JPEG.") from None
