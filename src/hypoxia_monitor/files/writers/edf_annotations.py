"""The annotations channel of EDF+: each record's own time, then the events that begin in it."""

import math
from collections import defaultdict
from collections.abc import Iterable

from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.writers.edf_text import annotation_text


class Annotations:
    """n_samples: of `n_bytes` each, which every record sets aside for them."""

    def __init__(
        self, events: Iterable[Marker], n_records: int, record_s: float, n_bytes: int
    ) -> None:
        self._record_s, self._n_bytes = record_s, n_bytes
        self._events: dict[int, bytes] = defaultdict(bytes)
        for event in sorted(events, key=lambda event: event.time_s):
            self._events[min(int(event.time_s / record_s), n_records - 1)] += _entry(event)
        longest = max(len(self._text(index)) for index in range(n_records))
        self.n_samples = math.ceil(longest / n_bytes)

    def of_record(self, index: int) -> bytes:
        return self._text(index).ljust(self.n_samples * self._n_bytes, b"\0")

    def _text(self, index: int) -> bytes:
        start = _seconds(round(index * self._record_s * 1e6))
        return f"+{start}\x14\x14\0".encode() + self._events.get(index, b"")


def _entry(event: Marker) -> bytes:
    """Rounded down, since MNE warns of an annotation that outlasts the samples by a hair."""
    times_s = (event.time_s, event.time_s + event.duration_s)
    onset_us, end_us = (math.floor(time_s * 1e6 + 1e-3) for time_s in times_s)
    duration = f"\x15{_seconds(end_us - onset_us)}" if end_us > onset_us else ""
    return f"+{_seconds(onset_us)}{duration}\x14{annotation_text(event.text)}\x14\0".encode()


def _seconds(microseconds: int) -> str:
    return f"{microseconds / 1e6:.6f}".rstrip("0").rstrip(".")
