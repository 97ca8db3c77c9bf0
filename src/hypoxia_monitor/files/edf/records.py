"""The data records of an EDF or BDF file.

They are read, not mapped: the pages of a map count as the process's memory once touched.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.channels import ChannelKind, kind_of
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.edf.edf_header import Header, Signal
from hypoxia_monitor.files.signals import has_level_unit

# Slower channels hold readings, such as SpO2, which a filter would make ring.
_SLOWEST_WAVEFORM_HZ = 50
_WAVEFORMS = (ChannelKind.SITE, ChannelKind.OTHER)
# How far scipy's resampling filter reaches to each side, in samples of the slower rate.
_FILTER_REACH = 10


def read_records(path: Path, header: Header, first: int, stop: int) -> NDArray[np.uint8]:
    """(stop - first, header.record_bytes)"""
    size = (stop - first) * header.record_bytes
    with path.open("rb") as file:
        file.seek(header.size + first * header.record_bytes)
        data = file.read(size)
    if len(data) < size:
        raise InputError(
            Message(
                "file_shrank",
                "{path} became shorter while it was being read. Try again.",
                path=path,
            )
        )
    return np.frombuffer(data, np.uint8).reshape(stop - first, header.record_bytes)


def bytes_of(records: NDArray[np.uint8], header: Header, signal: Signal) -> NDArray[np.uint8]:
    first = signal.first * header.sample_bytes
    return records[:, first : first + signal.n_samples * header.sample_bytes]


@dataclass(frozen=True)
class Samples:
    """Every signal at one rate, that of `per_record` samples a record.

    edges: the first record of each unbroken run, and the number of records.
    """

    path: Path
    header: Header
    per_record: int
    edges: list[int]

    def read(self, first: int, stop: int, indices: Sequence[int]) -> Floats:
        signals = [self.header.signals[index] for index in indices]
        begin, end = self._records_around(first, stop, signals)
        records = read_records(self.path, self.header, begin, end)
        wanted = slice(first - begin * self.per_record, stop - begin * self.per_record)
        samples = np.empty((len(signals), stop - first))
        for row, signal in zip(samples, signals, strict=True):
            stored = self._at_common_rate(self._integers(records, signal), signal)
            np.multiply(stored[wanted], signal.gain, out=row)
            row += signal.offset
        return samples

    def _records_around(self, first: int, stop: int, signals: list[Signal]) -> tuple[int, int]:
        """With enough to each side that a resampled signal shows no seam between pieces."""
        begin, end = first // self.per_record, -(-stop // self.per_record)
        filtered = [signal.n_samples for signal in signals if self._is_filtered(signal)]
        if not filtered:
            return begin, end
        margin = math.ceil(_FILTER_REACH / min(self.per_record, *filtered))
        run = bisect_right(self.edges, begin)
        return max(begin - margin, self.edges[run - 1]), min(end + margin, self.edges[run])

    def _integers(self, records: NDArray[np.uint8], signal: Signal) -> NDArray[Any]:
        stored = bytes_of(records, self.header, signal)
        if self.header.sample_bytes == 2:
            return stored.view("<i2").reshape(-1)
        padded = np.zeros((len(records), signal.n_samples, 4), np.uint8)
        padded[..., 1:] = stored.reshape(len(records), signal.n_samples, 3)
        integers: NDArray[Any] = padded.view("<i4").reshape(-1) >> 8
        return integers

    def _is_filtered(self, signal: Signal) -> bool:
        is_fast = signal.n_samples >= _SLOWEST_WAVEFORM_HZ * self.header.record_s
        is_level = kind_of(signal.label) not in _WAVEFORMS or has_level_unit(signal.unit)
        return signal.n_samples != self.per_record and is_fast and not is_level

    def _at_common_rate(self, stored: NDArray[Any], signal: Signal) -> NDArray[Any]:
        if signal.n_samples == self.per_record:
            return stored
        if self._is_filtered(signal):
            return _resampled(stored, self.per_record, signal.n_samples)
        held = np.arange(self.per_record) * signal.n_samples // self.per_record
        return stored.reshape(-1, signal.n_samples)[:, held].reshape(-1)


def _resampled(stored: NDArray[Any], up: int, down: int) -> Floats:
    from scipy.signal import resample_poly

    # Without its offset, which the filter's ripple would turn into a tone.
    level = stored.mean()
    resampled: Floats = resample_poly(stored - level, up, down, padtype="edge") + level
    return resampled
