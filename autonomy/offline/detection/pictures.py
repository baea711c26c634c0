"""The traffic signs in a picture: a photograph, a camera's frame, or a crop of one sign."""

import io
from pathlib import Path as FilePath
from typing import Any

import numpy as np

from autonomy.core.arrays import Array
from autonomy.core.errors import InputError, Place
from autonomy.core.extras import missing_extra
from autonomy.formats.picture import read_picture
from autonomy.formats.sign_model import read_sign_model
from autonomy.offline.detection.request import Detection, Request
from autonomy.vision.sign_net import UNKNOWN
from autonomy.vision.signs import Found, find_signs

KINDS = "a picture (PNG, JPEG, PPM, BMP, TIFF, WebP or GIF)"
_SUFFIXES = (".png", ".jpg", ".jpeg", ".ppm", ".pgm", ".pnm", ".bmp", ".tif", ".tiff", ".webp", ".gif")
_BEGINNINGS = (b"\x89PNG\r\n", b"\xff\xd8\xff\xe0", b"\xff\xd8\xff\xe1")
_BEHIND = (128, 128, 128, 255)  # what is taken to be behind the transparent parts
_DRAWN = (400, 1600)  # the least and the most pixels along the longer side of the picture that is written
_NAMED, _UNNAMED = "#12a594", "#bf8700"


def is_picture(file: FilePath) -> bool:
    try:
        with file.open("rb") as stream:
            return file.suffix.lower() in _SUFFIXES or stream.read(8).startswith(_BEGINNINGS)
    except OSError:
        return file.suffix.lower() in _SUFFIXES and not file.is_dir()


def detect_signs(file: FilePath, request: Request) -> Detection:
    from PIL import Image

    if problem := missing_extra("vision", "finding signs", Place(file)):
        raise InputError(problem)
    picture = Image.fromarray(read_picture(file))
    rgb = np.asarray(Image.alpha_composite(Image.new("RGBA", picture.size, _BEHIND), picture).convert("RGB"))
    found = find_signs(read_sign_model(), rgb)
    facts = {
        "size": list(picture.size),
        "signs": [{"name": each.name, "value": each.value, **_facts(each)} for each in found if each.name != UNKNOWN],
        "unknown": [_facts(each) for each in found if each.name == UNKNOWN],
    }
    words = ", ".join(map(_words, found)) or "no sign"
    if not found and (rgb == rgb[..., :1]).all():
        words += " (the picture is grey, and signs are found by their colours)"
    return Detection(facts, words, {".png": _drawn(rgb, found)} if request.drawing else {})


def _corners(sign: Found) -> Array:
    return np.add((sign.x + 0.5, sign.y + 0.5), np.outer((-0.5, 0.5), (sign.width, sign.height))).ravel()


def _facts(sign: Found) -> dict[str, Any]:
    return {"confidence": round(sign.confidence, 3), "box": [round(each) for each in _corners(sign).tolist()]}


def _words(sign: Found) -> str:
    return f"{sign.name} {sign.value}" if sign.value else sign.name


def _drawn(rgb: Array, found: list[Found]) -> bytes:
    from PIL import Image, ImageDraw, ImageFont

    rows, columns = rgb.shape[:2]
    scale = float(np.clip(max(rows, columns), *_DRAWN)) / max(rows, columns)
    picture = Image.fromarray(rgb).resize((max(round(columns * scale), 1), max(round(rows * scale), 1)))
    pen, font, file = ImageDraw.Draw(picture), ImageFont.load_default(16), io.BytesIO()
    for sign in found:
        corners, colour = (_corners(sign) * scale).tolist(), _UNNAMED if sign.name == UNKNOWN else _NAMED
        pen.rectangle(corners, outline=colour, width=2)
        at = max(min(corners[0], picture.width - font.getlength(_words(sign))), 0), max(corners[1] - 20, 0)
        pen.text(at, _words(sign), "white", font, stroke_width=2, stroke_fill=colour)
    picture.save(file, "png")
    return file.getvalue()
