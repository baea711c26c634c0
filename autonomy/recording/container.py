"""The MCAP file, as blocks that each stand or fall alone.

The first chunk holds the set-up. After it, each block of ticks is two chunks: its body, then a small digest. The
reader finds chunks by walking the file and never needs the index at its end, which a cut file does not have.
"""

import io
import os
import struct
import threading
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path as FilePath
from typing import Any, NamedTuple

import zstandard
from mcap.opcode import Opcode
from mcap.writer import MCAP0_MAGIC, Writer

from autonomy.core.errors import InputError, Place

LIBRARY = "autonomy"
MAX_CHUNK_BYTES = 2**30

_RECORD = struct.Struct("<BQ")  # opcode, length
_CHUNK = struct.Struct("<16xQI4x4s8x")  # uncompressed size, its CRC, compression
_MESSAGE_HEADER_BYTES = 22


class Schema(NamedTuple):
    name: str
    encoding: str
    definition: str
    message_encoding: str


class Entry(NamedTuple):
    """One message. Its `parts` are buffers, joined only when it is written, so that a large array is not copied."""

    topic: str
    schema: Schema
    nanoseconds: int
    parts: tuple[Any, ...]


class Block:
    """The messages of one chunk. The set-up is block 0."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.nanoseconds = 0  # the time of what is added next
        self.entries: list[Entry] = []

    def add(self, topic: str, schema: Schema, *parts: Any) -> list[int]:
        """Add a message, and return the address of its part 1: the block, the message, the byte."""
        self.entries.append(Entry(topic, schema, self.nanoseconds, parts))
        return [self.number, len(self.entries) - 1, len(parts[0])]


class Damaged(Exception):
    """A chunk is not as it was written."""


class ChunkEncoder:
    """Turns chunks into the file's bytes. It leaves the writing to its caller."""

    def __init__(self) -> None:
        self._sink = _Sink()
        self._writer = Writer(self._sink, chunk_size=MAX_CHUNK_BYTES)  # type: ignore[arg-type]
        self._writer.start(library=LIBRARY)
        self._schemas: dict[str, int] = {}
        self._channels: dict[tuple[str, str], int] = {}

    def encode(self, *chunks: Iterable[Entry]) -> bytes:
        for chunk in chunks:
            for topic, schema, nanoseconds, parts in chunk:
                channel = self._channels.get((topic, schema.name)) or self._register(topic, schema)
                self._writer.add_message(channel, nanoseconds, b"".join(parts), nanoseconds)
            self._writer.flush()
        return self._sink.take()

    def finish(self) -> bytes:
        self._writer.finish()
        return self._sink.take()

    def _register(self, topic: str, schema: Schema) -> int:
        if schema.name not in self._schemas:
            number = self._writer.register_schema(schema.name, schema.encoding, schema.definition.encode())
            self._schemas[schema.name] = number
        channel = self._writer.register_channel(topic, schema.message_encoding, self._schemas[schema.name])
        self._channels[topic, schema.name] = channel
        return channel


class _Sink:
    def __init__(self) -> None:
        self._parts: list[bytes] = []
        self._length = 0

    def write(self, data: bytes) -> None:
        self._parts.append(data)
        self._length += len(data)

    def tell(self) -> int:
        return self._length

    def flush(self) -> None:
        """There is nothing behind this to flush to."""

    def take(self) -> bytes:
        parts, self._parts = self._parts, []
        return b"".join(parts)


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
        expected = ChunkEncoder().encode()
        found = self._read(0, len(expected)).rstrip(b"\0")
        if found and expected.startswith(found):
            return
        if found.startswith(MCAP0_MAGIC):
            cause = "this MCAP file was not written by autonomy, or another tool has rewritten it"
        else:
            cause = "this is not a recording" if self._size else "the file is empty"
        raise InputError.at(Place(self.file), cause, "Give the run.mcap that `run --out` or `drive` wrote.")

    def _walk(self) -> Iterator[tuple[int, int]]:
        offset = len(MCAP0_MAGIC)
        while offset + _RECORD.size <= self._size:
            opcode, length = _RECORD.unpack(self._read(offset, _RECORD.size))
            if opcode == Opcode.DATA_END:
                self.complete = True
                return
            start = offset + _RECORD.size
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
        opcode, length = _RECORD.unpack_from(data, offset)
        start, offset = offset + _RECORD.size, offset + _RECORD.size + length
        if opcode == Opcode.MESSAGE:
            yield data[start + _MESSAGE_HEADER_BYTES : offset]
