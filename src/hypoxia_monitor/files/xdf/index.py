"""One quick pass over an XDF file: its streams, and where their samples lie."""

import math
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles, Floats
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message, sentences
from hypoxia_monitor.files.xdf.chunks import (
    CLOCK_OFFSET,
    MAGIC,
    Chunk,
    ChunkFile,
    MalformedError,
    Tag,
)
from hypoxia_monitor.files.xdf.samples import decode_numbers, decode_texts
from hypoxia_monitor.files.xdf.xdf_headers import StreamHeader, decode_stream_header

MAX_STREAMS = 1024
# No clock reads more than this many seconds, and sums of such stamps cannot overflow.
LATEST_STAMP = 1e12
_PIECE_VALUES = 2**18
_GZIP_MAGIC = b"\x1f\x8b"


class ClockOffset(NamedTuple):
    position: int
    stamp: float
    offset: float


@dataclass(eq=False)
class Stream:
    """starts, ends: the file positions of the content of its Samples chunks."""

    stream_id: int
    header: StreamHeader
    starts: "array[int]" = field(default_factory=lambda: array("q"))
    ends: "array[int]" = field(default_factory=lambda: array("q"))
    offsets: list[ClockOffset] = field(default_factory=list)


class Piece(NamedTuple):
    """Consecutive samples of a numeric stream, and the file position of each one's chunk.

    samples: (n_channels, n_samples), in the smaller float type that holds the values exactly.
    """

    stamps: Doubles
    samples: Floats
    positions: NDArray[np.int64]


class Text(NamedTuple):
    stamp: float
    channels: list[str]
    position: int


class XdfIndex:
    """Reads samples only on demand, and keeps account of the bytes that it could not use."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.streams: dict[int, Stream] = {}
        self.file_header = b""
        self._lost: set[range] = set()
        with path.open("rb") as opened:
            file = ChunkFile(opened)
            self._size = file.size
            self._check_magic(file.read(0, len(MAGIC)))
            for item in file:
                if isinstance(item, range):
                    self._lost.add(item)
                else:
                    self._add(file, item)

    def pieces(self, stream: Stream, chunks: slice = slice(None)) -> Iterator[Piece]:
        """The samples of a numeric stream, a few megabytes at a time."""
        parts: list[tuple[Doubles, NDArray[Any], int]] = []
        n_values, last_stamp = 0, 0.0
        for position, content in self._contents(stream, chunks):
            try:
                stamps, values = decode_numbers(content, stream.header, last_stamp)
            except MalformedError:
                self.count_lost(position, len(content))
                continue
            if len(stamps):
                parts.append((stamps, values, position))
                n_values, last_stamp = n_values + values.size, stamps[-1]
            if n_values >= _PIECE_VALUES:
                yield _join(parts)
                parts, n_values = [], 0
        if parts:
            yield _join(parts)

    def texts(self, stream: Stream) -> Iterator[Text]:
        last_stamp = 0.0
        for position, content in self._contents(stream, slice(None)):
            try:
                samples = decode_texts(content, stream.header, last_stamp)
            except MalformedError:
                self.count_lost(position, len(content))
                continue
            for last_stamp, channels in samples:
                yield Text(last_stamp, channels, position)

    def count_lost(self, position: int, n_bytes: int) -> None:
        self._lost.add(range(position, position + n_bytes))

    def losses(self) -> list[str]:
        """What could not be read so far, in words for the user."""
        tail = sum(len(lost) for lost in self._lost if lost.stop == self._size)
        inner = [len(lost) for lost in self._lost if lost.stop != self._size]
        notes: list[str] = []
        if tail:
            notes.append(
                Message(
                    "xdf_cut_short",
                    "The file is cut short or still being written: its last {n} bytes are not a "
                    "whole chunk. All before them was read.",
                    n=tail,
                )
            )
        if inner:
            notes.append(
                Message(
                    "xdf_damaged",
                    "The file is damaged in {n_places} place(s): {n} bytes could not be read, and "
                    "what they held is missing.",
                    n_places=len(inner),
                    n=sum(inner),
                )
            )
        return notes

    def refusal(self, cause: str) -> InputError:
        words = Message("xdf_refused", "{file} {cause}", file=self.path.name, cause=cause)
        return InputError(sentences(words, *self.losses()))

    def _check_magic(self, magic: bytes) -> None:
        if magic.startswith(_GZIP_MAGIC):
            raise self.refusal(
                Message(
                    "xdf_compressed", "is compressed. Unpack it with gzip, and give the .xdf file."
                )
            )
        if not MAGIC.startswith(magic):
            raise self.refusal(
                Message(
                    "xdf_not_xdf", "does not begin as XDF does. Check its format and its extension."
                )
            )

    def _add(self, file: ChunkFile, chunk: Chunk) -> None:
        stream = self.streams.get(chunk.stream_id)
        if chunk.tag == Tag.FILE_HEADER:
            self.file_header = self.file_header or file.content(chunk)
        elif chunk.tag == Tag.STREAM_HEADER and stream is None:
            self.streams[chunk.stream_id] = Stream(chunk.stream_id, self._header(file, chunk))
        elif chunk.tag == Tag.SAMPLES and stream:
            stream.starts.append(chunk.start)
            stream.ends.append(chunk.end)
        elif (
            chunk.tag == Tag.CLOCK_OFFSET
            and stream
            and chunk.end - chunk.start == CLOCK_OFFSET.size
        ):
            stamp, offset = CLOCK_OFFSET.unpack(file.content(chunk))
            if math.hypot(stamp, offset) < LATEST_STAMP:
                stream.offsets.append(ClockOffset(chunk.start, stamp, offset))
        elif chunk.tag not in (Tag.BOUNDARY, Tag.STREAM_FOOTER):
            self._lost.add(range(chunk.start, chunk.end))

    def _header(self, file: ChunkFile, chunk: Chunk) -> StreamHeader:
        if len(self.streams) >= MAX_STREAMS:
            raise self.refusal(
                Message(
                    "xdf_too_many_streams",
                    "has more than {most} streams. Record fewer in one file.",
                    most=MAX_STREAMS,
                )
            )
        try:
            return decode_stream_header(file.content(chunk))
        except MalformedError as error:
            raise self.refusal(
                Message(
                    "xdf_bad_stream_header",
                    "cannot be read, because of the header of stream {stream}: {cause}. Use "
                    "another copy of the file.",
                    stream=chunk.stream_id,
                    cause=error,
                )
            ) from error

    def _contents(self, stream: Stream, chunks: slice) -> Iterator[tuple[int, bytes]]:
        with self.path.open("rb") as file:
            for start, end in zip(stream.starts[chunks], stream.ends[chunks], strict=True):
                file.seek(start)
                yield start, file.read(end - start)


def _join(parts: list[tuple[Doubles, NDArray[Any], int]]) -> Piece:
    stamps, values, positions = zip(*parts, strict=True)
    joined = np.concatenate(values)
    return Piece(
        np.concatenate(stamps),
        np.ascontiguousarray(joined.T, np.promote_types(joined.dtype, np.float32)),
        np.repeat(positions, [len(part) for part in stamps]),
    )
