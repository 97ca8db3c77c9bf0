"""The framing of XDF 1.0: a magic word, then chunks of [length][tag][stream id][content]."""

import os
import struct
from collections.abc import Iterator
from enum import IntEnum
from typing import BinaryIO, NamedTuple

MAGIC = b"XDF:"
MAX_CHUNK_BYTES = 256 * 2**20
# Collection time on the sender's clock, and what to add to it for the recorder's.
CLOCK_OFFSET = struct.Struct("<dd")
_BOUNDARY_ID = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
# Enough for the longest length, the tag, the stream id and the longest count of samples.
_HEAD_BYTES = 9 + 2 + 4 + 9
_SEARCH_BYTES = 2**16


class Tag(IntEnum):
    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    STREAM_FOOTER = 6


_TAGS_OF_A_STREAM = frozenset({Tag.STREAM_HEADER, Tag.SAMPLES, Tag.CLOCK_OFFSET, Tag.STREAM_FOOTER})


class MalformedError(ValueError):
    """Bytes that are not what the format prescribes at their place."""


class Chunk(NamedTuple):
    """`start` and `end` are the file offsets of the content, which follows the stream id."""

    tag: int
    stream_id: int
    start: int
    end: int


def encode_number(number: int) -> bytes:
    """A length or count, preceded by its own width."""
    width = 1 if number < 2**8 else 4 if number < 2**32 else 8
    return bytes([width]) + number.to_bytes(width, "little")


def decode_number(data: bytes, at: int = 0) -> tuple[int, int]:
    """The length or count at an index, and the index after it."""
    if at >= len(data) or data[at] not in (1, 4, 8) or (end := at + 1 + data[at]) > len(data):
        raise MalformedError("no length where one is due")
    return int.from_bytes(data[at + 1 : end], "little"), end


def encode_chunk(tag: Tag, content: bytes, stream_id: int | None = None) -> bytes:
    head = struct.pack("<H", tag) if stream_id is None else struct.pack("<HI", tag, stream_id)
    return encode_number(len(head) + len(content)) + head + content


BOUNDARY = encode_chunk(Tag.BOUNDARY, _BOUNDARY_ID)


class ChunkFile:
    """The whole chunks of a file, up to the size that it had at first, since it may be growing."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.size = file.seek(0, os.SEEK_END)

    def __iter__(self) -> Iterator[Chunk | range]:
        """Chunks, without reading their content. A range is bytes that had to be passed over."""
        at = len(MAGIC)
        while at < self.size:
            chunk = self._chunk_at(at)
            if chunk is None:
                damage = range(at, self._after_next_boundary(at))
                yield damage
                at = damage.stop
            else:
                yield chunk
                at = chunk.end

    def content(self, chunk: Chunk) -> bytes:
        return self.read(chunk.start, chunk.end - chunk.start)

    def read(self, at: int, n_bytes: int) -> bytes:
        self._file.seek(at)
        return self._file.read(min(n_bytes, self.size - at))

    def _chunk_at(self, at: int) -> Chunk | None:
        head = self.read(at, _HEAD_BYTES)
        try:
            length, tag_at = decode_number(head)
        except MalformedError:
            return None
        tag = int.from_bytes(head[tag_at : tag_at + 2], "little")
        content_at = tag_at + (6 if tag in _TAGS_OF_A_STREAM else 2)
        start, end = at + content_at, at + tag_at + length
        if tag == 0 or not start <= end <= self.size or length > MAX_CHUNK_BYTES:
            return None
        return Chunk(tag, int.from_bytes(head[tag_at + 2 : content_at], "little"), start, end)

    def _after_next_boundary(self, at: int) -> int:
        for start in range(at, self.size, _SEARCH_BYTES):
            found = self.read(start, _SEARCH_BYTES + len(_BOUNDARY_ID)).find(_BOUNDARY_ID)
            if found >= 0:
                return start + found + len(_BOUNDARY_ID)
        return self.size
