"""Laying a part out on EDF's one unbroken grid of equal data records."""

import math
from typing import NamedTuple

from hypoxia_monitor.files.time_axis import Run

_MOST_RECORD_BYTES = 61_440 - 1024  # the specification's limit, less room for annotations
_LONGEST_RECORD_S = 4.0
# A record's duration has 8 characters. A rate within this share is as good as exact: 4 ms in 10 h.
_DURATION_DECIMALS = 6
_RATE_TOLERANCE = 1e-7


class Record(NamedTuple):
    n_samples: int
    duration_s: float

    @property
    def sfreq(self) -> float:
        return self.n_samples / self.duration_s


def record_for(sfreq: float, bytes_per_sample: int) -> Record:
    """The record nearest to one second whose written duration gives the rate most exactly."""
    most = max(min(_MOST_RECORD_BYTES // bytes_per_sample, int(_LONGEST_RECORD_S * sfreq)), 1)
    records = [Record(n, round(n / sfreq, _DURATION_DECIMALS)) for n in range(1, most + 1)]

    def demerits(record: Record) -> tuple[float, bool, float]:
        error = abs(record.sfreq / sfreq - 1)
        return max(error, _RATE_TOLERANCE), error > 1e-14, abs(math.log(record.duration_s))

    return min(records, key=demerits)


def first_samples(runs: list[Run]) -> dict[int, int]:
    """Where on the grid each run starts, by its `first`.

    Even a break of no length gets one sample of filler, or the join would not show.
    """
    places, earliest = {}, 0
    for run in runs:
        places[run.first] = max(round((run.start_s - runs[0].start_s) * run.source.sfreq), earliest)
        earliest = places[run.first] + run.n_samples + 1
    return places
