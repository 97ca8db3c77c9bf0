"""Finding where a session recording can go on, after a crash or after it was closed."""

from dataclasses import dataclass, field
from pathlib import Path

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.xdf.chunks import (
    CLOCK_OFFSET,
    MAGIC,
    Chunk,
    ChunkFile,
    MalformedError,
    Tag,
    decode_number,
)
from hypoxia_monitor.files.xdf.samples import decode_numbers, decode_texts
from hypoxia_monitor.files.xdf.session_format import (
    FIRST_EEG_ID,
    decode_session_header,
    with_exact_source,
)
from hypoxia_monitor.files.xdf.xdf_headers import STRING, StreamHeader, decode_stream_header


@dataclass
class WrittenStream:
    """A stream's header, and what its footer will say."""

    header: StreamHeader
    n_samples: int = 0
    first_stamp: float = 0.0
    last_stamp: float = 0.0

    def count(self, n_samples: int, first_stamp: float, last_stamp: float) -> None:
        if not self.n_samples:
            self.first_stamp = first_stamp
        self.n_samples += n_samples
        self.last_stamp = last_stamp


@dataclass
class Recovered:
    """size: the bytes to keep. Footers and a torn tail lie beyond it; 0 means to begin anew.

    file_header: the place of that chunk's content in the file, and the content.
    """

    size: int = 0
    streams: dict[int, WrittenStream] = field(default_factory=dict)
    file_header: tuple[int, bytes] = (0, b"")


def recover(path: Path, session_id: str) -> Recovered:
    """Reads the heads of all chunks, but the samples of only each stream's first and last."""
    if not path.exists():
        return Recovered()
    with path.open("rb") as opened:
        file = ChunkFile(opened)
        if not MAGIC.startswith(file.read(0, len(MAGIC)).rstrip(b"\0")):
            raise _refusal(path, "is not an XDF file")
        chunks = [c for c in file if isinstance(c, Chunk) and c.tag != Tag.STREAM_FOOTER]
        while chunks and _ends_in_lost_bytes(file, chunks):
            chunks.pop()
        if chunks:
            _check_owner(file, chunks[0], path, session_id)
        if not any(chunk.tag == Tag.SAMPLES for chunk in chunks):
            return Recovered()
        try:
            file_header = chunks[0].start, file.content(chunks[0])
            return Recovered(chunks[-1].end, _streams(file, chunks), file_header)
        except MalformedError as error:
            raise _refusal(path, f"is damaged before its end ({error})") from error


def _ends_in_lost_bytes(file: ChunkFile, chunks: list[Chunk]) -> bool:
    """After a power cut a file can have its full length, with zeros for its last writes."""
    last = chunks[-1]
    if file.read(last.end - 1, 1) != b"\0":
        return False
    if file.read(last.end, 1) == b"\0" or last.tag not in (Tag.SAMPLES, Tag.CLOCK_OFFSET):
        return True
    if last.tag == Tag.CLOCK_OFFSET:
        return file.content(last) == bytes(CLOCK_OFFSET.size)
    headers = [c for c in chunks if (c.tag, c.stream_id) == (Tag.STREAM_HEADER, last.stream_id)]
    try:
        header = decode_stream_header(file.content(headers[0]))
        return header.channel_format == STRING or not _stamps(file, last, header)
    except (MalformedError, IndexError):
        return True


def _check_owner(file: ChunkFile, first: Chunk, path: Path, session_id: str) -> None:
    try:
        stored = decode_session_header(file.content(first), path.name)
    except MalformedError as error:
        raise _refusal(path, f"has a damaged header ({error})") from error
    if stored is None or stored.session_id != session_id:
        raise _refusal(path, "holds another recording")


def _streams(file: ChunkFile, chunks: list[Chunk]) -> dict[int, WrittenStream]:
    streams: dict[int, WrittenStream] = {}
    samples: dict[int, list[Chunk]] = {}
    for chunk in chunks:
        if chunk.tag == Tag.SAMPLES:
            samples.setdefault(chunk.stream_id, []).append(chunk)
        elif chunk.tag == Tag.STREAM_HEADER:
            header = decode_stream_header(file.content(chunk))
            is_fixed = chunk.stream_id < FIRST_EEG_ID
            streams[chunk.stream_id] = WrittenStream(
                header if is_fixed else with_exact_source(header, chunk.stream_id)
            )
    if not streams.keys() >= {*range(1, FIRST_EEG_ID), *samples}:
        raise MalformedError("a stream has lost its header")
    for stream_id, own in samples.items():
        _tally(file, streams[stream_id], own)
    return streams


def _tally(file: ChunkFile, stream: WrittenStream, chunks: list[Chunk]) -> None:
    """Only the footer depends on this, so damage here must not keep the session from going on."""
    try:
        n_samples = sum(decode_number(file.read(chunk.start, 9))[0] for chunk in chunks)
        first, last = (_stamps(file, chunks[end], stream.header)[end] for end in (0, -1))
    except (MalformedError, IndexError):
        return
    stream.count(n_samples, first, last)


def _stamps(file: ChunkFile, chunk: Chunk, header: StreamHeader) -> list[float]:
    if header.channel_format == STRING:
        return [stamp for stamp, _ in decode_texts(file.content(chunk), header, 0.0)]
    stamps: list[float] = decode_numbers(file.content(chunk), header, 0.0)[0].tolist()
    return stamps


def _refusal(path: Path, cause: str) -> InputError:
    return InputError(f"{path} {cause}, so the session cannot be recorded in it. Move it away.")
