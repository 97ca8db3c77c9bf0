"""Recording a session as XDF, in a file that is valid after every single write."""

import contextlib
import math
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Self

import numpy as np

from hypoxia_monitor.core.alarms.kinds import Condition
from hypoxia_monitor.core.arrays import Doubles, Floats
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.settings import SetPhase, TimedControl
from hypoxia_monitor.core.signal.blocks import Block
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.amendments import Amendment
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.outputs import replacing, sync_folder
from hypoxia_monitor.files.recording import SessionHeader
from hypoxia_monitor.files.signals import SignalStream
from hypoxia_monitor.files.xdf import session_format as layout
from hypoxia_monitor.files.xdf.chunks import (
    BOUNDARY,
    CLOCK_OFFSET,
    MAGIC,
    Tag,
    encode_chunk,
)
from hypoxia_monitor.files.xdf.filing import blank_earlier_codes
from hypoxia_monitor.files.xdf.samples import encode_numbers, encode_text
from hypoxia_monitor.files.xdf.session_recovery import WrittenStream, recover
from hypoxia_monitor.files.xdf.xdf_headers import (
    StreamHeader,
    encode_info,
    encode_stream_header,
)

Note = Marker | VitalSigns | TimedControl | Condition | Amendment | layout.Filing

# A reader that meets damage goes on at the next boundary: about 7 s of 16 channels at 250 Hz.
_BOUNDARY_EVERY_BYTES = 2**17
_MAX_SAMPLES_BYTES = 2**22


class SessionFile:
    """Creates a session's recording, or reopens it to append. For one thread at a time.

    Each call is one write to the system, so a killed process loses nothing that it had passed
    on. A call that raises OSError has written nothing, and can be repeated. InputError means
    that the path holds something else, which is left as it is.
    """

    def __init__(self, path: Path, header: SessionHeader) -> None:
        recovered = recover(path, header.session_id)
        self._path, self._name = path, header.stream
        self._streams = recovered.streams
        self._size = self._last_boundary = recovered.size
        self._has_torn_tail = True
        self._stretch: tuple[int, Origin, bool, str] | None = None
        self._offsets: list[tuple[float, float]] = []
        self._signal_ids: dict[tuple[SignalStream, str], int] = {}
        self._shifts_s: dict[int, float] = {}
        path.parent.mkdir(parents=True, exist_ok=True)
        self._file = path.open("a+b", buffering=0)
        try:
            if recovered.size:
                _raise_version(path, *recovered.file_header)
                self._append(BOUNDARY)
            else:
                self._begin(header)
                sync_folder(path.parent)
        except OSError:
            self._file.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def last_note_stamp(self) -> float:
        return self._streams[layout.LOG_ID].last_stamp

    @property
    def _last_eeg_id(self) -> int:
        """Before any EEG, that of the last fixed stream."""
        return max(each for each in self._streams if each < layout.FIRST_SIGNAL_ID)

    def write_block(self, block: Block, origin: Origin, sender: str = "") -> None:
        """A chunk for each call: joining short blocks first makes a file that reads faster."""
        n_samples = block.samples.shape[1]
        if not n_samples and block.start_s is None:
            return
        stream_id, stream = self._stream_for(block)
        stamps = self._nominal_stamps(block) if block.stamps is None else block.stamps
        first_stamp = float(stamps[0]) if n_samples else stream.last_stamp
        stretch = (stream_id, origin, block.stamps is not None, sender)
        is_new_stretch = block.start_s is not None or stretch != self._stretch
        data = b"" if stream_id in self._streams else _header_chunk(stream_id, stream.header)
        data += self._offset_chunks(stream_id, first_stamp)
        # The log's stamps are on this machine's clock, as far as it is known here.
        log_stamp = first_stamp + (self._offsets[-1][1] if self._offsets else 0.0)
        if is_new_stretch:
            entry = layout.Stretch(stream_id, stream.n_samples, block.start_s, *stretch[1:])
            data += _text_chunk(layout.LOG_ID, log_stamp, layout.encode_entry(entry))
        self._append(data + _samples_chunks(stream_id, stream.header, stamps, block.samples))
        self._streams[stream_id], self._stretch, self._offsets = stream, stretch, []
        if is_new_stretch:
            self._streams[layout.LOG_ID].count(1, log_stamp, log_stamp)
        if n_samples:
            stream.count(n_samples, first_stamp, float(stamps[-1]))

    def write_signal(
        self, signal: SignalStream, stamps: Doubles, samples: Floats, shift_s: float
    ) -> None:
        """stamps: on this machine's LSL clock. shift_s: from them to the session's time."""
        stream_id, stream = self._stream_for_signal(signal, _format_of(samples))
        data = b"" if stream_id in self._streams else _header_chunk(stream_id, stream.header)
        first_stamp, is_moved = float(stamps[0]), self._shifts_s.get(stream_id) != shift_s
        if is_moved:
            entry = layout.Placement(stream_id, shift_s)
            data += _text_chunk(layout.LOG_ID, first_stamp, layout.encode_entry(entry))
        self._append(data + _samples_chunks(stream_id, stream.header, stamps, samples))
        self._streams[stream_id], self._shifts_s[stream_id] = stream, shift_s
        if is_moved:
            self._streams[layout.LOG_ID].count(1, first_stamp, first_stamp)
        stream.count(len(stamps), first_stamp, float(stamps[-1]))

    def write_clock_offset(self, stamp: float, offset: float) -> None:
        """It is written with the next block, which shows what stream it belongs to."""
        if math.isfinite(stamp) and math.isfinite(offset):
            self._offsets.append((stamp, offset))

    def write_note(self, note: Note, stamp: float) -> None:
        """stamp: on this machine's LSL clock, for other programs. We go by `note.time_s`."""
        if isinstance(note, VitalSigns):
            values = np.array([[note.spo2], [note.pulse], [note.time_s]], np.float64)
            contents = {layout.VITALS_ID: encode_numbers(np.array([stamp]), values, "double64")}
        else:
            texts = {layout.LOG_ID: layout.encode_entry(note), **_plain_words(note)}
            contents = {stream_id: encode_text(stamp, text) for stream_id, text in texts.items()}
        self._append(b"".join(encode_chunk(Tag.SAMPLES, c, i) for i, c in contents.items()))
        for stream_id in contents:
            self._streams[stream_id].count(1, stamp, stamp)
        if isinstance(note, layout.Filing):
            self.sync()
            blank_earlier_codes(self._path)

    def sync(self) -> None:
        """Returns once all that was written would survive a power cut."""
        os.fsync(self._file.fileno())
        if sys.platform == "darwin":  # there, fsync stops at the drive's cache
            import fcntl

            with suppress(OSError):  # not every file system offers it
                fcntl.fcntl(self._file, fcntl.F_FULLFSYNC)

    def copy_to(self, path: Path) -> None:
        """All that was written, also if the file has been deleted since."""
        self._file.seek(0)
        with replacing(path) as partial, partial.open("wb") as copy:
            shutil.copyfileobj(self._file, copy)

    def close(self) -> None:
        """Adds the footers. The file is released even if that fails, and is valid without them."""
        if self._file.closed:
            return
        footers = b"".join(_footer_chunk(*stream) for stream in self._streams.items())
        with self._file:
            try:
                self._append(self._offset_chunks(self._last_eeg_id, math.inf) + footers)
            finally:
                self.sync()

    def _begin(self, header: SessionHeader) -> None:
        streams = layout.fixed_streams(header.stream)
        start = MAGIC + encode_chunk(Tag.FILE_HEADER, layout.encode_session_header(header))
        self._append(start + b"".join(_header_chunk(*stream) for stream in streams.items()))
        self._streams = {stream_id: WrittenStream(own) for stream_id, own in streams.items()}

    def _stream_for(self, block: Block) -> tuple[int, WrittenStream]:
        channel_format = _format_of(block.samples)
        last_id = self._last_eeg_id
        last = self._streams[last_id].header
        is_same = (last.source, last.channel_format) == (block.source, channel_format)
        if is_same and last_id >= layout.FIRST_EEG_ID:
            return last_id, self._streams[last_id]
        header = layout.eeg_stream(self._name, block.source, channel_format)
        return last_id + 1, WrittenStream(header)

    def _stream_for_signal(
        self, signal: SignalStream, channel_format: str
    ) -> tuple[int, WrittenStream]:
        """A sender that returns as it was goes on in the same stream, also after a restart."""
        if (known := self._signal_ids.get((signal, channel_format))) is not None:
            return known, self._streams[known]
        header = layout.signal_stream(signal, channel_format, self._name)
        for stream_id, stream in self._streams.items():
            if stream.header == header:
                self._signal_ids[signal, channel_format] = stream_id
                return stream_id, stream
        return max(*self._streams, layout.FIRST_SIGNAL_ID - 1) + 1, WrittenStream(header)

    def _nominal_stamps(self, block: Block) -> Doubles:
        last_id, interval = self._last_eeg_id, 1 / block.source.sfreq
        follows = self._streams[last_id].last_stamp + interval
        if block.start_s is not None or last_id < layout.FIRST_EEG_ID:
            follows = block.start_s or 0.0
        return follows + np.arange(block.samples.shape[1], dtype=np.float64) * interval

    def _offset_chunks(self, next_id: int, next_stamp: float) -> bytes:
        """Across a change of stream, an offset goes to the one whose stamps are nearer to it."""
        last_id, data = self._last_eeg_id, b""
        for stamp, offset in self._offsets:
            is_earlier = abs(stamp - self._streams[last_id].last_stamp) < abs(stamp - next_stamp)
            owner = last_id if is_earlier and last_id >= layout.FIRST_EEG_ID else next_id
            if owner >= layout.FIRST_EEG_ID:
                data += encode_chunk(Tag.CLOCK_OFFSET, CLOCK_OFFSET.pack(stamp, offset), owner)
        return data

    def _append(self, data: bytes) -> None:
        needs_boundary = self._size - self._last_boundary >= _BOUNDARY_EVERY_BYTES
        whole = BOUNDARY + data if needs_boundary else data
        self._cut_torn_tail()
        try:
            rest = memoryview(whole)
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError:
            self._has_torn_tail = True
            with contextlib.suppress(OSError):
                self._cut_torn_tail()
            raise
        if needs_boundary:
            self._last_boundary = self._size
        self._size += len(whole)

    def _cut_torn_tail(self) -> None:
        if self._has_torn_tail:
            self._file.truncate(self._size)
            self._has_torn_tail = False


def _plain_words(note: Note) -> dict[int, str]:
    """What programs that do not know our log should see of a note, by stream."""
    if isinstance(note, Marker | Amendment):
        return {layout.MARKERS_ID: note.text}
    if isinstance(note, Condition):
        return {layout.ALARMS_ID: f"{note.kind} {'present' if note.present else 'ended'}"}
    if isinstance(note, TimedControl) and isinstance(note.control, SetPhase):
        return {layout.MARKERS_ID: str(note.control.phase)}
    return {}


def _format_of(samples: Floats) -> str:
    return "float32" if samples.dtype == np.float32 else "double64"


def _header_chunk(stream_id: int, header: StreamHeader) -> bytes:
    return encode_chunk(Tag.STREAM_HEADER, encode_stream_header(header), stream_id)


def _text_chunk(stream_id: int, stamp: float, text: str) -> bytes:
    return encode_chunk(Tag.SAMPLES, encode_text(stamp, text), stream_id)


def _samples_chunks(
    stream_id: int, header: StreamHeader, stamps: Doubles, samples: Floats
) -> bytes:
    step = _MAX_SAMPLES_BYTES // (8 * header.n_channels)
    contents = (
        encode_numbers(stamps[i : i + step], samples[:, i : i + step], header.channel_format)
        for i in range(0, len(stamps), step)
    )
    return b"".join(encode_chunk(Tag.SAMPLES, content, stream_id) for content in contents)


def _footer_chunk(stream_id: int, stream: WrittenStream) -> bytes:
    fields = {
        "first_timestamp": stream.first_stamp,
        "last_timestamp": stream.last_stamp,
        "sample_count": stream.n_samples,
    }
    return encode_chunk(Tag.STREAM_FOOTER, encode_info(fields), stream_id)


def _raise_version(path: Path, position: int, header: bytes) -> None:
    """Entries of today's format are about to follow, so an earlier version's header must say so.

    Only one digit changes, which leaves the file valid wherever the write is interrupted.
    """
    if (upgraded := layout.upgraded_header(header)) != header:
        with path.open("r+b") as file:
            file.seek(position)
            file.write(upgraded)
