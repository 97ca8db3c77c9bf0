"""The content of a Samples chunk: a count, then for each sample [0 or 8][stamp, if 8][values]."""

import struct
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.files.characters import LABEL_ENCODINGS, decode
from hypoxia_monitor.files.xdf.chunks import MalformedError, decode_number, encode_number
from hypoxia_monitor.files.xdf.xdf_headers import DTYPES, StreamHeader

_STAMP = struct.Struct("<d")


def encode_numbers(stamps: Doubles, samples: NDArray[Any], channel_format: str) -> bytes:
    """samples: (n_channels, n_samples). Every sample gets its stamp."""
    rows = np.empty(len(stamps), _stamped_row(channel_format, len(samples)))
    rows["stamp_bytes"] = _STAMP.size
    rows["stamp"] = stamps
    rows["values"] = samples.T
    return encode_number(len(rows)) + rows.tobytes()


def encode_text(stamp: float, text: str) -> bytes:
    """One sample of a stream with one channel."""
    value = text.encode(errors="replace")
    stamped = bytes([_STAMP.size]) + _STAMP.pack(stamp)
    return encode_number(1) + stamped + encode_number(len(value)) + value


def decode_numbers(
    content: bytes, header: StreamHeader, last_stamp: float
) -> tuple[Doubles, NDArray[Any]]:
    """Stamps, and values of shape (n_samples, n_channels) in the stream's own type.

    last_stamp: that of the sample before, from which omitted stamps follow at the nominal rate.
    """
    count, at = decode_number(content)
    row = _stamped_row(header.channel_format, header.n_channels)
    if len(content) - at == count * row.itemsize:
        rows = np.frombuffer(content, row, offset=at)
        if content[at :: row.itemsize].count(_STAMP.size) != count:
            raise MalformedError("a sample has lost its stamp")
        return rows["stamp"], rows["values"]
    value_bytes = row["values"].itemsize
    starts = _sample_starts(content, at, count, value_bytes)
    data = np.frombuffer(content, np.uint8)
    stamped = data[starts] > 0
    given = _gather(data, starts[stamped] + 1, _STAMP.size).view("<f8")[:, 0]
    values = _gather(data, starts + 1 + data[starts], value_bytes).view(row["values"].base)
    return _with_omitted(given, stamped, last_stamp, _interval(header)), values


def decode_texts(
    content: bytes, header: StreamHeader, last_stamp: float
) -> list[tuple[float, list[str]]]:
    """Each sample's stamp, and the text of each of its channels."""
    count, at = decode_number(content)
    samples = []
    for _ in range(count):
        stamp_bytes = content[at : at + 1]
        if stamp_bytes == b"\x08" and at + 1 + _STAMP.size <= len(content):
            (last_stamp,) = _STAMP.unpack_from(content, at + 1)
        elif stamp_bytes == b"\x00":
            last_stamp += _interval(header)
        else:
            raise MalformedError("a sample has lost its stamp")
        at += 1 + content[at]
        texts = []
        for _ in range(header.n_channels):
            length, at = decode_number(content, at)
            texts.append(decode(content[at : at + length], LABEL_ENCODINGS)[0])
            at += length
        samples.append((last_stamp, texts))
    if at != len(content):
        raise MalformedError("the samples do not fill their chunk")
    return samples


@lru_cache(maxsize=64)
def _stamped_row(channel_format: str, n_channels: int) -> np.dtype[np.void]:
    values = ("values", DTYPES[channel_format], (n_channels,))
    return np.dtype([("stamp_bytes", "u1"), ("stamp", "<f8"), values])


def _interval(header: StreamHeader) -> float:
    return 1 / header.source.sfreq if header.source.sfreq else 0.0


def _sample_starts(content: bytes, at: int, count: int, value_bytes: int) -> NDArray[np.intp]:
    """Where each sample begins, when only some have stamps. It steps over whole runs of a kind."""
    starts: list[int] = []
    while at < len(content) and content[at] in (0, _STAMP.size):
        step = 1 + content[at] + value_bytes
        ahead = content[at : at + 256 * step : step]
        run = len(ahead) - len(ahead.lstrip(ahead[:1]))
        starts.extend(range(at, at + run * step, step))
        at += run * step
    if at != len(content) or len(starts) != count:
        raise MalformedError("the samples do not fill their chunk")
    return np.array(starts, np.intp)


def _gather(data: NDArray[np.uint8], starts: NDArray[np.intp], width: int) -> NDArray[np.uint8]:
    if not len(starts):
        return np.empty((0, width), np.uint8)
    return np.ndarray((len(data) - width + 1, width), np.uint8, data, strides=(1, 1))[starts]


def _with_omitted(given: Doubles, stamped: NDArray[np.bool_], last: float, step: float) -> Doubles:
    anchor = np.cumsum(stamped)
    anchor_index = np.concatenate(([-1], np.flatnonzero(stamped)))[anchor]
    with np.errstate(all="ignore"):
        since = (np.arange(len(stamped)) - anchor_index) * step
        stamps: Doubles = np.concatenate(([last], given))[anchor] + since
    return stamps
