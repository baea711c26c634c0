"""The frames on the wire. Out: JSON in Base64. In: that, plain JSON, or the bytes of an ETSI message."""

import base64
import codecs
import json
import math
from typing import Any

from pydantic_core import from_json

LARGEST = 2**16  # bytes of a frame that a vehicle reads
_DEEPEST = 16  # lists and objects inside one another
_URL_SAFE = bytes.maketrans(b"-_", b"+/")


class BadFrame(ValueError):
    """Why a frame changes nothing, in words."""


def encode(message: dict[str, Any]) -> str:
    return base64.b64encode(json.dumps(message, separators=(",", ":")).encode()).decode()


def payload_of(frame: str | bytes, largest: int = LARGEST) -> bytes:
    """What the frame holds, without its Base64 if it has that."""
    content = frame.encode(errors="surrogatepass") if isinstance(frame, str) else frame
    if len(content) > largest:
        raise BadFrame(f"it is oversized: {len(content)} bytes, and the most is {largest}")
    # Some encoders break lines, leave out the padding, or use the alphabet for URLs.
    digits = b"".join(content.split()).translate(_URL_SAFE).rstrip(b"=")
    try:
        return base64.b64decode(digits + b"=" * (-len(digits) % 4), validate=True)
    except ValueError:
        return content


def parse(payload: bytes) -> dict[str, Any]:
    try:
        message = from_json(payload.removeprefix(codecs.BOM_UTF8), allow_inf_nan=False)
    except ValueError as error:
        raise BadFrame(f"it is malformed: neither JSON nor JSON in Base64 ({error})") from None
    if not isinstance(message, dict):
        raise BadFrame("it is malformed: its JSON is not an object")
    _check(message, _DEEPEST)
    return message


def _check(value: Any, depth_left: int) -> None:
    """What reaches the tree is recorded, and must come back from the recording as it was."""
    if isinstance(value, dict | list):
        if not depth_left:
            raise BadFrame(f"it is malformed: nested more than {_DEEPEST} deep")
        for item in value.values() if isinstance(value, dict) else value:
            _check(item, depth_left - 1)
    elif isinstance(value, float) and not math.isfinite(value):
        raise BadFrame("it is malformed: a number is too large")
