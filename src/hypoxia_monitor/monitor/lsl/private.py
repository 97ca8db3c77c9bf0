"""Streams that stay inside the service. An LSL outlet would offer them on every interface."""

import secrets
import socket
import weakref
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.monitor.lsl.discovery import Discovery, Found
from hypoxia_monitor.monitor.lsl.inlet import Chunk, Inlet, StreamLostError

_MOST_CHUNKS_WAITING = 9000


@dataclass
class PrivateStream:
    source: Source
    origin: Origin
    speed: float
    notes: tuple[str, ...]
    is_closed: bool = False
    readers: list["PrivateInlet"] = field(default_factory=list)


class PrivateOutlet:
    """Takes the arguments of `open_outlet`, and behaves as its outlet does.

    notes: what the operator should know of the signal, such as that its file is cut short.
    """

    def __init__(
        self,
        discovery: Discovery,
        name: str,
        content_type: str,
        source: Source,
        *,
        source_id: str,
        channel_format: str,
        origin: Origin,
        speed: float,
        notes: Sequence[str] = (),
    ) -> None:
        self.channel_count = len(source.ch_names)
        self._stream = stream = PrivateStream(source, origin, speed, tuple(notes))
        about = name, content_type, source_id, socket.gethostname(), secrets.token_hex(8)
        found = Found(*about, source.sfreq, self.channel_count, channel_format == "string", stream)
        discovery.private.append(found)
        weakref.finalize(self, discovery.private.remove, found)
        weakref.finalize(self, setattr, stream, "is_closed", True)

    def have_consumers(self) -> bool:
        return bool(self._stream.readers)

    def push_sample(self, values: Sequence[str | float], stamp: float) -> None:
        row = [value.encode() if isinstance(value, str) else value for value in values]
        self.push_chunk(np.array([row]), [stamp])

    def push_chunk(self, samples: Floats, stamps: Sequence[float]) -> None:
        for reader in list(self._stream.readers):
            reader.waiting.append(Chunk(samples, np.array(stamps)))


class PrivateInlet(Inlet):
    def __init__(self, found: Found) -> None:
        self.found, self._stream = found, found.info
        self.source, self.notes = self._stream.source, self._stream.notes
        self.origin, self.speed = self._stream.origin, self._stream.speed
        self.offset = None
        self.waiting: deque[Chunk] = deque(maxlen=_MOST_CHUNKS_WAITING)

    def subscribe(self) -> None:
        self._stream.readers.append(self)

    def close(self) -> None:
        if self in self._stream.readers:
            self._stream.readers.remove(self)

    def n_waiting(self) -> int:
        return sum(len(chunk.stamps) for chunk in self.waiting.copy())

    def pull(self) -> Chunk | None:
        if self._stream.is_closed and not self.waiting:
            raise StreamLostError
        chunks = [self.waiting.popleft() for _ in range(len(self.waiting))]
        return Chunk(*map(np.concatenate, zip(*chunks, strict=True))) if chunks else None

    def update_offset(self) -> float | None:
        """The sender has this machine's clock."""
        is_new, self.offset = self.offset is None, 0.0
        return 0.0 if is_new else None


def is_private(found: Found) -> bool:
    return isinstance(found.info, PrivateStream)
