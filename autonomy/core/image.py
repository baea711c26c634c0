"""What a camera saw."""

import io
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from autonomy.core.arrays import Array, frozen
from autonomy.core.lens import Lens

LEAST_CONTRAST = 6.0  # grey levels between the darkest and the brightest part of a picture that shows anything
JPEG_QUALITY = 90
_BLOCKS, _SAMPLES = 16, 4  # contrast is judged on this many blocks each way, each of this many samples each way
_NOTHING = frozen(np.zeros((0, 0)), np.uint8)


@dataclass(frozen=True, eq=False)
class Image:
    """`data` is bytes: grey (rows, columns), RGB (rows, columns, 3), or a JPEG or PNG file as one row (n).

    A file stays one, so that a recording is small. `lens` has the picture's size. `defect` says why a message could
    not be understood.
    """

    stamp: float
    data: Array
    lens: Lens
    defect: str = ""

    def __post_init__(self) -> None:
        if self.data.flags.writeable or not self.data.flags.c_contiguous or self.data.dtype != np.uint8:
            object.__setattr__(self, "data", frozen(self.data, np.uint8))

    @classmethod
    def unreadable(cls, stamp: float, lens: Lens, defect: str) -> "Image":
        return cls(stamp, _NOTHING, lens, defect)

    @property
    def compressed(self) -> bool:
        return self.data.ndim == 1

    @cached_property
    def valid(self) -> bool:
        """False for a camera that is covered or dazzled all over, too."""
        pixels = self.pixels
        if self.defect or pixels.shape[:2] != (self.lens.height, self.lens.width):
            return False
        rows, columns = (np.linspace(0, size - 1, _BLOCKS * _SAMPLES).astype(int) for size in pixels.shape[:2])
        blocks = pixels[rows[:, None], columns].reshape(_BLOCKS, _SAMPLES, _BLOCKS, _SAMPLES, -1).mean((1, 3))
        return bool(np.ptp(blocks, axis=(0, 1)).max() >= LEAST_CONTRAST)

    @property
    def pixels(self) -> Array:
        """Grey or RGB, as the camera gives them; none if the file is damaged."""
        return _decoded(self) if self.compressed else self.data

    @property
    def grey(self) -> Array:
        from PIL import Image as Picture

        pixels = self.pixels
        return pixels if pixels.ndim == 2 else np.asarray(Picture.fromarray(pixels).convert("L"))

    @property
    def rgb(self) -> Array:
        pixels = self.pixels
        return pixels if pixels.ndim == 3 else np.repeat(pixels[..., None], 3, axis=2)

    def as_jpeg(self) -> "Image":
        from PIL import Image as Picture

        if self.compressed or not self.data.size:
            return self
        file = io.BytesIO()
        Picture.fromarray(self.data).save(file, "jpeg", quality=JPEG_QUALITY)
        return Image(self.stamp, np.frombuffer(file.getvalue(), np.uint8), self.lens)


# Only the newest few stay decoded: the viewer's history and the recorder's queue hold thousands of images.
@lru_cache(maxsize=8)
def _decoded(image: Image) -> Array:
    from PIL import Image as Picture

    try:
        picture = Picture.open(io.BytesIO(image.data.tobytes()), formats=("JPEG", "PNG"))
        if picture.size != (image.lens.width, image.lens.height):
            return _NOTHING
        if picture.mode.startswith("I"):
            return frozen(np.asarray(picture) >> 8, np.uint8)
        return np.asarray(picture if picture.mode in ("L", "RGB") else picture.convert("RGB"))
    except (OSError, ValueError, SyntaxError, Picture.DecompressionBombError):
        return _NOTHING
