"""The annotations of EDF+ and BDF+, and the time at which each data record starts."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.characters import decode
from hypoxia_monitor.files.edf.edf_header import Header
from hypoxia_monitor.files.edf.records import bytes_of, read_records
from hypoxia_monitor.files.limits import MAX_MARKERS

_PIECE_BYTES = 2**20
_SECONDS = rb"\d{1,12}(?:[.,]\d{0,30})?"
_TIMING = re.compile(rb"([+-]%b)(?:\x15(%b)?)?" % (_SECONDS, _SECONDS))
# Recorders round a record's onset to the millisecond.
_ONSET_TOLERANCE_S = 0.002


@dataclass
class Annotations:
    """breaks: the first record after each gap, and the seconds lost before it.

    first_onset_s: of the first record since the header's start time. Markers count from it.
    """

    first_onset_s: float = 0.0
    markers: list[Marker] = field(default_factory=list)
    breaks: list[tuple[int, float]] = field(default_factory=list)
    n_untimed: int = 0
    n_dropped: int = 0
    _due_s: float = 0.0

    def add_onset(self, record: int, onset_s: float | None, header: Header) -> None:
        # A file that calls itself continuous is believed, unless a whole record is missing.
        allowed_s = _ONSET_TOLERANCE_S if header.format.endswith("+D") else 0.99 * header.record_s
        if record == 0 and onset_s is not None:
            self.first_onset_s = onset_s
        elif onset_s is None or onset_s < self._due_s - allowed_s:
            self.n_untimed += 1
            onset_s = self._due_s
        elif onset_s > self._due_s + allowed_s:
            self.breaks.append((record, onset_s - self._due_s))
        self._due_s = onset_s + header.record_s

    def add_lists(self, data: bytes) -> None:
        for annotation_list in filter(None, data.split(b"\0")):
            timing, before = None, b""
            for part in annotation_list.split(b"\x14"):
                # Nihon Kohden leaves out the zero after an empty list, so an onset may follow one.
                if not before and (new_timing := _TIMING.fullmatch(part)):
                    timing = new_timing
                elif part and timing:
                    self._add_marker(timing, part)
                elif part:
                    self.n_dropped += 1
                before = part

    def _add_marker(self, timing: re.Match[bytes], text: bytes) -> None:
        if len(self.markers) == MAX_MARKERS:
            self.n_dropped += 1
            return
        time_s = _seconds(timing[1]) - self.first_onset_s
        words = decode(text)[0].strip()
        self.markers.append(Marker(time_s, words, _seconds(timing[2] or b"0")))


def read_annotations(path: Path, header: Header, n_records: int) -> Annotations:
    found = Annotations()
    step = max(1, _PIECE_BYTES // header.record_bytes)
    for first in range(0, n_records if header.annotations else 0, step):
        records = read_records(path, header, first, min(first + step, n_records))
        columns = [bytes_of(records, header, signal) for signal in header.annotations]
        for record, rows in enumerate(zip(*columns, strict=True), first):
            data = b"\0".join(row.tobytes().rstrip(b"\0") for row in rows)
            onset, keeps_time, _ = data.partition(b"\x14\x14")
            timing = _TIMING.fullmatch(onset) if keeps_time else None
            found.add_onset(record, _seconds(timing[1]) if timing else None, header)
            found.add_lists(data)
    return found


def _seconds(text: bytes) -> float:
    return float(text.replace(b",", b"."))
