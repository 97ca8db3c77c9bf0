"""Finding the rapid transitions of the alpha envelope."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.signal import find_peaks
from scipy.special import stdtr

from hypoxia_monitor.companions.shared.narrowband import Band
from hypoxia_monitor.core.arrays import Floats

RATE = 128  # Hz, the paper's; widths below are in its samples
ALPHA_BAND = Band(7.5, 13.0)
MIN_RATIO = math.sqrt(2)  # a doubling or halving of power

_WIDTH = 13  # of a transition
_HALF = _WIDTH // 2
_TEST_WINDOW = 2 * _WIDTH  # longer than a period of the filter's ringing
_SIGNIFICANCE = 0.05

Indices = NDArray[np.intp]


def find_boundaries(envelope: Floats, min_ratio: float = MIN_RATIO) -> Indices:
    """The centres of the transitions in an envelope sampled at RATE.

    Each steepest point is a candidate. It is a boundary if the window just after the transition
    differs from the segment so far: in the slope's direction, by `min_ratio`, and significantly.
    """
    before, after = halves(envelope, np.arange(_HALF, envelope.size - _HALF - _TEST_WINDOW))
    slope = after - before
    boundaries: list[int] = []
    start = 0
    for candidate in find_peaks(np.abs(slope), distance=_WIDTH)[0]:
        centre = int(candidate) + _HALF
        level = envelope[start : centre - _HALF]
        test = envelope[centre + _HALF : centre + _HALF + _TEST_WINDOW]
        low, high = (level, test) if slope[candidate] > 0 else (test, level)
        if level.size > 1 and _is_step(low, high, min_ratio):
            boundaries.append(centre)
            start = centre + _HALF
    return np.array(boundaries, dtype=np.intp)


def halves(envelope: Floats, centres: Indices) -> tuple[Floats, Floats]:
    """The mean envelope in the first and in the second half of each transition."""
    total = np.concatenate([[0.0], np.cumsum(envelope)])
    first = total[centres] - total[centres - _HALF]
    second = total[centres + 1 + _HALF] - total[centres + 1]
    return first / _HALF, second / _HALF


def _is_step(low: Floats, high: Floats, min_ratio: float) -> bool:
    """Whether `high` is the higher by the ratio, and by Student's test."""
    low_mean, high_mean = low.sum() / low.size, high.sum() / high.size
    if not high_mean > min_ratio * low_mean:
        return False
    freedom = low.size + high.size - 2
    below, above = low - low_mean, high - high_mean
    error = math.sqrt((below @ below + above @ above) / freedom * (1 / low.size + 1 / high.size))
    return error == 0 or bool(2 * stdtr(freedom, (low_mean - high_mean) / error) < _SIGNIFICANCE)
