"""XDF files for tests: sessions, and other programs' files built byte by byte from the spec."""

import struct
from datetime import UTC, datetime

import numpy as np

from hypoxia_monitor.core.settings import SITES, Limits, PipelineSettings
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.files.recording import SessionHeader

CAP = Source(250.0, SITES, ("uV",) * 16)
HEADER = SessionHeader(
    "s1",
    "P01",
    "amp",
    datetime(2025, 3, 4, 5, 6, 7, tzinfo=UTC),
    "0.1.0",
    PipelineSettings(),
    Limits(),
)
BOUNDARY_ID = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")
_CODES = {"int8": "b", "int16": "h", "int32": "i", "int64": "q", "float32": "f", "double64": "d"}


def noise(seconds, first_stamp=1000.0, start_s=None, source=CAP, seed=0, dtype=np.float32):
    """A block of smooth noise of an EEG's size, with exact stamps."""
    n_samples = round(seconds * source.sfreq)
    white = np.random.default_rng(seed).normal(0, 10, (len(source.ch_names), n_samples + 4))
    samples = sum(white[:, shift : shift + n_samples] for shift in range(5)).astype(dtype)
    stamps = None if first_stamp is None else first_stamp + np.arange(n_samples) / source.sfreq
    return Block(source, samples, stamps, start_s)


def all_samples(recording):
    return np.concatenate([block.samples for block in recording.blocks()], axis=1)


def all_stamps(recording):
    return np.concatenate([block.stamps for block in recording.blocks()])


class ForeignFile:
    """Shares no code with the product's writer."""

    def __init__(self, header="<info><version>1.0</version></info>"):
        self.data = b"XDF:"
        self._formats = {}
        self.chunk(1, header.encode())

    def chunk(self, tag, content):
        self.data += struct.pack("<BQH", 8, len(content) + 2, tag) + content

    def stream(
        self, name, kind="EEG", labels=("C3", "C4"), sfreq=250, format="float32", desc="", **more
    ):
        stream_id = len(self._formats) + 1
        self._formats[stream_id] = format
        channels = "".join(f"<channel><label>{label}</label></channel>" for label in labels)
        fields = "".join(f"<{tag}>{text}</{tag}>" for tag, text in more.items())
        xml = (
            f"<info><name>{name}</name><type>{kind}</type><channel_count>{len(labels)}"
            f"</channel_count><nominal_srate>{sfreq}</nominal_srate><channel_format>{format}"
            f"</channel_format>{fields}<desc><channels>{channels}</channels>{desc}</desc></info>"
        )
        self.chunk(2, struct.pack("<I", stream_id) + xml.encode())
        return stream_id

    def samples(self, stream_id, stamps, rows=None):
        """A stamp of None is omitted. Without rows, two channels count the samples."""
        rows = [(i, -i) for i in range(len(stamps))] if rows is None else rows
        parts = [struct.pack("<IBI", stream_id, 4, len(stamps))]
        for stamp, row in zip(stamps, rows, strict=True):
            parts.append(b"\0" if stamp is None else struct.pack("<Bd", 8, stamp))
            parts += [self._value(stream_id, value) for value in row]
        self.chunk(3, b"".join(parts))

    def offset(self, stream_id, stamp, offset):
        self.chunk(4, struct.pack("<Idd", stream_id, stamp, offset))

    def boundary(self):
        self.chunk(5, BOUNDARY_ID)

    def save(self, folder):
        path = folder / "lab.xdf"
        path.write_bytes(self.data)
        return path

    def _value(self, stream_id, value):
        if self._formats[stream_id] == "string":
            return struct.pack("<BI", 4, len(value.encode())) + value.encode()
        return struct.pack("<" + _CODES[self._formats[stream_id]], value)
