"""The MCAP file, as blocks that each stand or fall alone.

The first chunk holds the set-up. After it, each block of ticks is two chunks: its body, then a small digest.
"""

import struct
import zlib
from collections import Counter
from typing import Any, NamedTuple

import zstandard
from mcap import records
from mcap.data_stream import RecordBuilder
from mcap.opcode import Opcode
from mcap.writer import MCAP0_MAGIC


def _serialised(*parts: records.McapRecord) -> bytes:
    builder = RecordBuilder()
    for part in parts:
        part.write(builder)
    return builder.end()


OPENING = MCAP0_MAGIC + _serialised(records.Header(profile="", library="autonomy"))
RECORD = struct.Struct("<BQ")  # opcode, length
MESSAGE = struct.Struct("<BQHIQQ")  # the same, then channel, sequence, log time and publish time

_COMPRESSION_LEVEL = 1  # a scan's noise does not compress, however hard one tries


class Schema(NamedTuple):
    name: str
    encoding: str
    definition: str
    message_encoding: str


# A message: its topic, its schema, its time in nanoseconds, and the buffers that its data is joined from.
Entry = tuple[str, Schema, int, tuple[Any, ...]]


class Block:
    """The messages of one chunk. The set-up is block 0."""

    def __init__(self, number: int) -> None:
        self.number = number
        self.nanoseconds = 0  # the time of what is added next
        self.entries: list[Entry] = []

    def add(self, topic: str, schema: Schema, *parts: Any) -> list[int]:
        """Add a message, and return the address of its part 1: the block, the message, the byte."""
        self.entries.append((topic, schema, self.nanoseconds, parts))
        return [self.number, len(self.entries) - 1, len(parts[0])]


class ChunkEncoder:
    """Gives the bytes that follow `OPENING`. The library's own writer is too slow over small messages."""

    def __init__(self) -> None:
        self._offset = len(OPENING)
        self._compressor = zstandard.ZstdCompressor(_COMPRESSION_LEVEL)
        self._schemas: dict[str, records.Schema] = {}
        self._channels: dict[tuple[str, str], records.Channel] = {}
        self._counts: Counter[int] = Counter()
        self._indexes: list[bytes] = []
        self._end_time = 0

    def chunk(self, entries: list[Entry]) -> bytes:
        """The chunk of some messages in the order of their times, and its indexes."""
        pieces, size, times_and_offsets = [], 0, dict[int, list[int]]()
        for topic, schema, time, parts in entries:
            if (topic, schema.name) not in self._channels:
                pieces.append(self._declare(topic, schema))
                size += len(pieces[-1])
            channel, data = self._channels[topic, schema.name].id, b"".join(parts)
            times_and_offsets.setdefault(channel, []).extend((time, size))
            length = MESSAGE.size + len(data)
            pieces += MESSAGE.pack(Opcode.MESSAGE, length - RECORD.size, channel, 0, time, time), data
            size += length
        content, self._end_time = b"".join(pieces), entries[-1][2]
        chunk = records.Chunk(
            compression="zstd",
            data=self._compressor.compress(content),
            message_start_time=entries[0][2],
            message_end_time=self._end_time,
            uncompressed_crc=zlib.crc32(content),
            uncompressed_size=size,
        )
        return self._indexed(chunk, times_and_offsets)

    def finish(self) -> bytes:
        """The summary, by which other programs find their way."""
        statistics = records.Statistics(
            attachment_count=0,
            channel_count=len(self._channels),
            channel_message_counts=self._counts,
            chunk_count=len(self._indexes),
            message_count=self._counts.total(),
            message_start_time=0,
            message_end_time=self._end_time,
            metadata_count=0,
            schema_count=len(self._schemas),
        )
        end = _serialised(records.DataEnd(data_section_crc=0))
        footer = records.Footer(summary_start=self._offset + len(end), summary_offset_start=0, summary_crc=0)
        summary = _serialised(*self._schemas.values(), *self._channels.values(), statistics)
        return b"".join((end, summary, *self._indexes, _serialised(footer), MCAP0_MAGIC))

    def _declare(self, topic: str, schema: Schema) -> bytes:
        new: list[records.McapRecord] = []
        if schema.name not in self._schemas:
            self._schemas[schema.name] = records.Schema(
                id=len(self._schemas) + 1, name=schema.name, encoding=schema.encoding, data=schema.definition.encode()
            )
            new.append(self._schemas[schema.name])
        channel = self._channels[topic, schema.name] = records.Channel(
            id=len(self._channels) + 1,
            topic=topic,
            message_encoding=schema.message_encoding,
            metadata={},
            schema_id=self._schemas[schema.name].id,
        )
        return _serialised(*new, channel)

    def _indexed(self, chunk: records.Chunk, times_and_offsets: dict[int, list[int]]) -> bytes:
        head, tail, offsets = _serialised(chunk), b"", {}
        for channel, numbers in times_and_offsets.items():
            offsets[channel] = self._offset + len(head) + len(tail)
            index = struct.pack(f"<HI{len(numbers)}Q", channel, 8 * len(numbers), *numbers)
            tail += RECORD.pack(Opcode.MESSAGE_INDEX, len(index)) + index
            self._counts[channel] += len(numbers) // 2
        entry = records.ChunkIndex(
            chunk_start_offset=self._offset,
            chunk_length=len(head),
            compression=chunk.compression,
            compressed_size=len(chunk.data),
            uncompressed_size=chunk.uncompressed_size,
            message_start_time=chunk.message_start_time,
            message_end_time=chunk.message_end_time,
            message_index_offsets=offsets,
            message_index_length=len(tail),
        )
        self._indexes.append(_serialised(entry))
        self._offset += len(head) + len(tail)
        return head + tail
