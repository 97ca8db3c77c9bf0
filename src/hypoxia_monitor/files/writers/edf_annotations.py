"""The annotations channel of EDF+: each record's own time, then the events that begin in it.

edfio can make it only for all records at once, and pyEDFlib cuts texts to 40 bytes and drops some.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.writers.edf_grid import Grid
from hypoxia_monitor.files.writers.edf_text import LONGEST_ANNOTATION_BYTES, annotation_text
from hypoxia_monitor.files.writers.parts import Part


def events_of(part: Part, grid: Grid, tell: Callable[[str], None]) -> list[Marker]:
    """In the file's time, where the rate may be rounded."""
    limit = LONGEST_ANNOTATION_BYTES
    if n_long := sum(len(event.text.encode(errors="replace")) > limit for event in part.events):
        tell(f"{n_long} marker(s) were cut to {limit} bytes. CSV keeps them whole.")
    stretch = part.source.sfreq / (grid.per_record / grid.record_s)
    return [
        replace(event, time_s=(event.time_s - part.start_s) * stretch)
        for event in part.events
        if event.text.strip()
    ]


class Annotations:
    """n_samples: of `n_bytes` each, which every record sets aside for them."""

    def __init__(self, events: Iterable[Marker], grid: Grid, n_bytes: int) -> None:
        self._record_s, self._n_bytes = grid.record_s, n_bytes
        self._events: dict[int, bytes] = defaultdict(bytes)
        for event in sorted(events, key=lambda event: event.time_s):
            index = min(int(event.time_s / grid.record_s), grid.n_records - 1)
            self._events[index] += _entry(event)
        longest = max(len(self._text(index)) for index in range(grid.n_records))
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
