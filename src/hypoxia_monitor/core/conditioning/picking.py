"""Taking the chosen channels out of a raw step, with numbers in place of what is none."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.conditioning.intake import RawStep

_LARGEST = 1e15  # beyond any unit and any count; its square still fits in single precision


class Picked(NamedTuple):
    """samples: (n_channels, n_samples), finite and padded. The rest has one value a channel.

    missing: the share of samples that were not numbers.
    pinned: the share at the channel's least value plus that at its greatest.
    """

    samples: Doubles
    missing: Doubles
    pinned: Doubles


def pick(step: RawStep, indices: NDArray[np.intp]) -> Picked:
    samples = np.ascontiguousarray(step.samples[indices], dtype=np.float64)
    missing, pinned = _mend(samples)
    if any(step.padding):
        samples = np.pad(samples, ((0, 0), step.padding), mode="edge")
    return Picked(samples, missing, pinned)


@kernel
def _mend(samples: Doubles) -> tuple[Doubles, Doubles]:
    n_channels, n_samples = samples.shape
    missing, pinned = np.empty(n_channels), np.empty(n_channels)
    for channel in range(n_channels):
        row = samples[channel]
        missing[channel] = _bridge(row) / n_samples
        low = high = row[0]
        for i in range(n_samples):
            low, high = min(low, row[i]), max(high, row[i])
        n_pinned = 0
        for i in range(n_samples):
            n_pinned += (row[i] == low) + (row[i] == high)
        pinned[channel] = n_pinned / n_samples
    return missing, pinned


@kernel
def _bridge(row: Doubles) -> int:
    """Draw straight lines over what is not a number, and count it."""
    n_missing = 0
    for i in range(len(row)):
        n_missing += not abs(row[i]) < _LARGEST
    if n_missing == len(row):
        row[:] = 0.0
    elif n_missing:
        last = -1
        for i in range(len(row)):
            if abs(row[i]) < _LARGEST:
                start = row[last] if last >= 0 else row[i]
                for j in range(last + 1, i):
                    row[j] = start + (row[i] - start) * (j - last) / (i - last)
                last = i
        row[last:] = row[last]
    return n_missing
