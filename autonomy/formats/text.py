"""Text as people's editors save it."""

import codecs
import os
import re
from contextlib import suppress

from autonomy.core.errors import InputError, Place
from autonomy.formats import files

MAX_BYTES = 64 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LAST_RESORT = "cp1252"
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w-]{1,30})""")
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|[\xe2-\xef][\x80-\xbf]{2}")
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")  # Western languages have no such runs of accented letters


def read_text(file: str | os.PathLike[str], limit: int = MAX_BYTES) -> str:
    """The file's text with `\\n` line ends, from UTF-8, UTF-16, UTF-32, Windows-1252, or what its XML declares."""
    content = files.read_bytes(file, limit)
    for encoding in _encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            if encoding == _LAST_RESORT:
                _refuse_other_encodings(content, file)
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError.at(Place(files.absolute(file)), "this is not a text file", "Save it as UTF-8 text.")


def _encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    if content[:2].count(0) == 1:  # UTF-16 without a mark: every other byte of plain text is zero
        return ("utf-16-be" if content[0] == 0 else "utf-16-le",)
    # UTF-8 goes first, since editors that save it leave an old declaration standing.
    if declared := _XML_ENCODING.match(content):
        with suppress(LookupError, UnicodeError):
            b"a".decode(name := declared[1].decode())
            if codecs.lookup(name).name not in ("utf-8", "iso8859-1", "ascii", _LAST_RESORT):
                return ("utf-8-sig", name)
    return ("utf-8-sig", _LAST_RESORT)


def _refuse_other_encodings(content: bytes, file: str | os.PathLike[str]) -> None:
    """Nearly any bytes decode as Windows-1252, so look for signs that they meant something else."""
    if _OTHER_SCRIPT.search(content) or _UTF8_LETTER.search(content):
        sound = re.split("[\udc80-\udcff]", content.decode("utf-8", "surrogateescape"), maxsplit=1)[0]
        place = Place(files.absolute(file), sound.count("\n") + 1)
        cause = "the text is neither UTF-8 nor Windows-1252: it has another encoding, or a mix"
        raise InputError.at(place, cause, "Save it as UTF-8, and check the accented letters on that line.")
