"""Text as people's editors save it."""

import codecs
import os
import re

from autonomy.core.errors import InputError, Place
from autonomy.formats import files

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}")
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")  # Western languages have no such runs of accented letters


def read_text(file: str | os.PathLike[str]) -> str:
    """The file's text with `\\n` line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    content = files.read_bytes(file)
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if encoding == "cp1252":
                _refuse_other_encodings(content, file)
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError.at(Place(files.absolute(file)), "this is not a text file", "Save it as UTF-8 text.")


def _encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    if content[:2].count(0) == 1:  # UTF-16 without a mark: every other byte of plain text is zero
        return ("utf-16-be" if content[0] == 0 else "utf-16-le",)
    return ("utf-8-sig", "cp1252")


def _refuse_other_encodings(content: bytes, file: str | os.PathLike[str]) -> None:
    """Nearly any bytes decode as Windows-1252, so look for signs that they meant something else."""
    if _OTHER_SCRIPT.search(content) or _UTF8_LETTER.search(content):
        sound = re.split("[\udc80-\udcff]", content.decode("utf-8", "surrogateescape"), maxsplit=1)[0]
        place = Place(files.absolute(file), sound.count("\n") + 1)
        cause = "the text is neither UTF-8 nor Windows-1252: it has another encoding, or a mix"
        raise InputError.at(place, cause, "Save it as UTF-8, and check the accented letters on that line.")
