"""Laying a part out on EDF's one unbroken grid of equal data records."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from hypoxia_monitor.files.time_axis import Run

_MOST_RECORD_BYTES = 61_440 - 1024  # the specification's limit, less room for annotations
_LONGEST_RECORD_S = 4.0
# A record's duration has 8 characters. A rate within this share is as good as exact: 4 ms in 10 h.
_DURATION_DECIMALS = 6
_RATE_TOLERANCE = 1e-7
_WINDOW_BYTES = 1 << 20


class Grid(NamedTuple):
    """per_record: the samples of one EEG channel. per_window: the records that are held at once."""

    record_s: float
    per_record: int
    n_records: int
    per_window: int

    def windows(self, per_record: int) -> Iterator[tuple[int, int]]:
        """Each one's first sample and the one past its last, in a channel with so many a record."""
        for first in range(0, self.n_records, self.per_window):
            yield first * per_record, min(first + self.per_window, self.n_records) * per_record


def grid_for(runs: list[Run], bytes_per_sample: int) -> Grid:
    """With the record nearest to one second whose written duration gives the rate most exactly.

    edfio's own choice fails at a measured rate, such as 256.0347 Hz.
    """
    sfreq = runs[0].source.sfreq

    def duration_s(n_samples: int) -> float:
        return round(n_samples / sfreq, _DURATION_DECIMALS)

    def demerits(n_samples: int) -> tuple[float, bool, float]:
        error = abs(n_samples / duration_s(n_samples) / sfreq - 1)
        return max(error, _RATE_TOLERANCE), error > 1e-14, abs(math.log(duration_s(n_samples)))

    most = min(_MOST_RECORD_BYTES // bytes_per_sample, int(_LONGEST_RECORD_S * sfreq))
    per_record = min(range(1, most + 1), key=demerits, default=1)
    n_records = math.ceil((first_samples(runs)[runs[-1].first] + runs[-1].n_samples) / per_record)
    per_window = math.ceil(_WINDOW_BYTES / (per_record * bytes_per_sample))
    return Grid(duration_s(per_record), per_record, n_records, per_window)


def first_samples(runs: list[Run]) -> dict[int, int]:
    """Where on the grid each run starts, by its `first`.

    Even a break of no length gets one sample of filler, or the join would not show.
    """
    places, earliest = {}, 0
    for run in runs:
        places[run.first] = max(round((run.start_s - runs[0].start_s) * run.source.sfreq), earliest)
        earliest = places[run.first] + run.n_samples + 1
    return places
