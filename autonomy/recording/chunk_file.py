"""The chunks of an MCAP file, found by walking it: a cut file has no index at its end."""

import io
import os
import struct
import threading
import zlib
from collections.abc import Iterator
from pathlib import Path as FilePath

import zstandard
from mcap.opcode import Opcode
from mcap.writer import MCAP0_MAGIC

from autonomy.core.errors import InputError, Place
from autonomy.recording.container import MESSAGE, OPENING, RECORD

MAX_CHUNK_BYTES = 2**30

_CHUNK = struct.Struct("<16xQI4x4s8x")  # uncompressed size, its CRC, compression


class Damaged(Exception):
    """A chunk is not as it was written."""


class ChunkFile:
    """The chunks of a recording, as far as the file goes. `complete` says whether it was closed properly."""

    def __init__(self, file: FilePath) -> None:
        self.file, self.complete = file, False
        self._lock = threading.Lock()
        try:
            self._stream = io.FileIO(file)
        except OSError as error:
            raise InputError.at(Place(file), f"cannot read it ({error.strerror})", "Check its permissions.") from None
        try:
            self._size = os.fstat(self._stream.fileno()).st_size
            self._check_opening()
            self._chunks = list(self._walk())
        except BaseException:
            self.close()
            raise

    def __len__(self) -> int:
        return len(self._chunks)

    def messages(self, number: int) -> list[memoryview]:
        """The data of each message in a chunk."""
        record = self._read(*self._chunks[number])
        try:
            size, crc, compression = _CHUNK.unpack_from(record)
            packed = record[_CHUNK.size :]
            if compression != b"zstd" or size > MAX_CHUNK_BYTES or zstandard.frame_content_size(packed) != size:
                raise Damaged
            data = memoryview(zstandard.decompress(packed))
            if zlib.crc32(data) != crc:
                raise Damaged
            return list(_messages_in(data))
        except (struct.error, zstandard.ZstdError) as error:
            raise Damaged from error

    def damage(self, where: str) -> InputError:
        return InputError.at(Place(self.file), f"the recording is damaged {where}", "Copy it again from its source.")

    def close(self) -> None:
        self._stream.close()

    def _read(self, offset: int, length: int) -> bytes:
        with self._lock:
            self._stream.seek(offset)
            return self._stream.read(length)

    def _check_opening(self) -> None:
        found = self._read(0, len(OPENING)).rstrip(b"\0")
        if found and OPENING.startswith(found):
            return
        if found.startswith(MCAP0_MAGIC):
            cause = "this MCAP file was not written by autonomy, or another tool has rewritten it"
        else:
            cause = "this is not a recording" if self._size else "the file is empty"
        raise InputError.at(Place(self.file), cause, "Give the run.mcap that `run --out` or `drive` wrote.")

    def _walk(self) -> Iterator[tuple[int, int]]:
        offset = len(MCAP0_MAGIC)
        while offset + RECORD.size <= self._size:
            opcode, length = RECORD.unpack(self._read(offset, RECORD.size))
            if opcode == Opcode.DATA_END:
                self.complete = True
                return
            start = offset + RECORD.size
            if opcode not in (Opcode.HEADER, Opcode.CHUNK, Opcode.MESSAGE_INDEX) or start + length > self._size:
                break
            if opcode == Opcode.CHUNK:
                yield start, length
            offset = start + length
        closed = self._size > len(MCAP0_MAGIC) and self._read(self._size - len(MCAP0_MAGIC), 8) == MCAP0_MAGIC
        if closed:
            raise self.damage(f"at byte {offset:,}")


def _messages_in(data: memoryview) -> Iterator[memoryview]:
    offset = 0
    while offset < len(data):
        opcode, length = RECORD.unpack_from(data, offset)
        start, offset = offset + RECORD.size, offset + RECORD.size + length
        if opcode == Opcode.MESSAGE:
            yield data[start - RECORD.size + MESSAGE.size : offset]
