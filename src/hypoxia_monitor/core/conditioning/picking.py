"""Taking the chosen channels out of a raw step, with numbers in place of what is none."""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.blocks import Floats
from hypoxia_monitor.core.conditioning.intake import RawStep
from hypoxia_monitor.core.conditioning.resampling import Doubles

_LARGEST = 1e15  # beyond any unit and any count; its square still fits in single precision


class Picked(NamedTuple):
    """samples: (n_channels, n_samples), finite and padded. The rest has one value a channel.

    missing: the share of samples that were not numbers.
    pinned: the share that sat at the channel's least or greatest value; 2 if these are equal.
    level: the size of the value farthest from zero.
    """

    samples: Doubles
    missing: Doubles
    pinned: Doubles
    level: Doubles


def pick(step: RawStep, indices: NDArray[np.intp]) -> Picked:
    chosen: Floats = np.ascontiguousarray(step.samples[indices], dtype=np.float64)
    return Picked(*_mend(chosen, *step.padding))


@numba.njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _mend(raw: Doubles, before: int, after: int) -> tuple[Doubles, Doubles, Doubles, Doubles]:
    n_channels, n = raw.shape
    padded = np.empty((n_channels, before + n + after))
    missing, pinned, level = np.empty(n_channels), np.empty(n_channels), np.empty(n_channels)
    for channel in range(n_channels):
        row, out = raw[channel], padded[channel]
        missing[channel] = _bridge(row) / n
        low = high = row[0]
        for i in range(n):
            low, high = min(low, row[i]), max(high, row[i])
            out[before + i] = row[i]
        out[:before], out[before + n :] = row[0], row[n - 1]
        n_pinned = 0
        for i in range(n):
            n_pinned += (row[i] == low) + (row[i] == high)
        pinned[channel], level[channel] = n_pinned / n, max(-low, high)
    return padded, missing, pinned, level


@numba.njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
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
