"""Confidence intervals that hold for the handful of events that a study has."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr, betaincinv, gammaincinv

LEVEL = 0.95
_TAIL = (1 - LEVEL) / 2


@dataclass(frozen=True)
class Estimate:
    """level: the interval's confidence, where too few values allow the usual one."""

    value: float
    low: float
    high: float
    level: float = LEVEL


def proportion(hits: int, n: int) -> Estimate | None:
    """With the exact interval of Clopper and Pearson."""
    if not n:
        return None
    low = float(betaincinv(hits, n - hits + 1, _TAIL)) if hits else 0.0
    high = float(betaincinv(hits + 1, n - hits, 1 - _TAIL)) if hits < n else 1.0
    return Estimate(hits / n, low, high)


def rate(counts: Sequence[int], hours: Sequence[float]) -> Estimate | None:
    """Events an hour, from one count for each recording, with the exact Poisson interval.

    It is widened where the recordings differ by more than chance: ten alarms from one restless
    person are less evidence than one each from ten people.
    """
    total, total_hours, n = sum(counts), sum(hours), len(counts)
    if not total_hours:
        return None
    residuals = np.array(counts) - total / total_hours * np.array(hours)
    variance = n / (n - 1) * float(residuals @ residuals) if n > 1 else 0.0
    dispersion = max(1.0, variance / total) if total else 1.0
    events, scale = total / dispersion, dispersion / total_hours
    low = float(gammaincinv(events, _TAIL)) * scale if total else 0.0
    return Estimate(total / total_hours, low, float(gammaincinv(events + 1, 1 - _TAIL)) * scale)


def median_estimate(values: Sequence[float]) -> Estimate | None:
    """With the interval between two of the ordered values. Under six, that is their range."""
    ordered, n = sorted(values), len(values)
    if not n:
        return None
    outside = max(0, int((bdtr(np.arange(n), n, 0.5) <= _TAIL).sum()) - 1)
    level = min(LEVEL, 1 - 2 * float(bdtr(outside, n, 0.5)))
    return Estimate(float(np.median(ordered)), ordered[outside], ordered[-1 - outside], level)
