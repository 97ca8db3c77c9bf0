"""Where a file's stored samples lie in time, and reading them a bounded piece at a time."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.results import Gap

_VALUES_PER_PIECE = 2**18

# (first, stop, channel indices) -> (n_indices, stop - first), in the file's own units.
ReadSamples = Callable[[int, int, Sequence[int]], Floats]


class Stretch(NamedTuple):
    """The stored samples `first` to `stop`, which follow one another from `start_s` on."""

    start_s: float
    first: int
    stop: int

    def time_s(self, sample: float, sfreq: float) -> float:
        return self.start_s + (sample - self.first) / sfreq

    def end_s(self, sfreq: float) -> float:
        return self.time_s(self.stop, sfreq)

    def pieces(self, n_channels: int) -> Iterator[tuple[int, int]]:
        size = max(1, _VALUES_PER_PIECE // n_channels)
        for first in range(self.first, self.stop, size):
            yield first, min(first + size, self.stop)


def array_reader(samples: Floats) -> ReadSamples:
    """Reads copies, so that no consumer can change the array."""

    def read(first: int, stop: int, indices: Sequence[int]) -> Floats:
        return samples[list(indices), first:stop].astype(np.float64, copy=False)

    return read


def time_of(sample: float, stretches: Sequence[Stretch], sfreq: float) -> float:
    after = bisect_right(stretches, sample, key=lambda stretch: stretch.first)
    return stretches[max(0, after - 1)].time_s(sample, sfreq)


def stretches_between(
    breaks: Iterable[tuple[int, float]], n_samples: int, sfreq: float
) -> list[Stretch]:
    """Split at each break: the index of the sample after it, and the seconds that were lost."""
    stretches, first, start_s = [], 0, 0.0
    for sample, lost_s in sorted(breaks):
        if not 0 < sample < n_samples:
            continue
        if sample > first:
            stretches.append(Stretch(start_s, first, sample))
        first, start_s = sample, start_s + (sample - first) / sfreq + float(lost_s)
    return [*stretches, Stretch(start_s, first, n_samples)]


def without(stretches: Sequence[Stretch], spans: Iterable[Gap], sfreq: float) -> list[Stretch]:
    """The stretches less the samples that lie in the spans."""
    kept, ordered = [], sorted(spans, key=lambda span: span.start_s)
    for stretch in stretches:
        first = stretch.first
        for span in ordered:
            begin = stretch.first + round((span.start_s - stretch.start_s) * sfreq)
            end = stretch.first + round((span.end_s - stretch.start_s) * sfreq)
            if begin < min(end, stretch.stop) and end > first:
                kept.append(Stretch(stretch.time_s(first, sfreq), first, begin))
                first = end
        kept.append(Stretch(stretch.time_s(first, sfreq), first, stretch.stop))
    return [stretch for stretch in kept if stretch.first < stretch.stop]


def gaps_between(stretches: Sequence[Stretch], sfreq: float) -> list[Gap]:
    """A join whose length the file does not give is a gap of no length."""
    return [
        Gap(min(before.end_s(sfreq), after.start_s), after.start_s)
        for before, after in pairwise(stretches)
    ]
