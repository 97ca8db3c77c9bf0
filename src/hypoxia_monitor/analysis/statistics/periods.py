"""The search for a cycle of 1 to 60 days in daily means (Trifonov and Panasevich 2022)."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from hypoxia_monitor.analysis.statistics.cloud import Values

PERIODS = np.arange(1, 61)
MIN_DAYS = 10
SIGNIFICANCE = 0.05
PERMUTATIONS = 1999


class Finding(Enum):
    CYCLE = auto()
    CHANCE = auto()
    DRIFT = auto()


@dataclass(frozen=True)
class Sine:
    """level + amplitude sin(2π day / period + phase)"""

    period: int
    level: float
    amplitude: float
    phase: float

    def at(self, days: Values) -> Values:
        return self.level + self.amplitude * np.sin(2 * np.pi * days / self.period + self.phase)


@dataclass(frozen=True, eq=False)
class PeriodScan:
    """explained: the share of the weighted variance that a sine explains, for each of PERIODS.

    p: how often the best of all periods fits as well once the days are shuffled.
    chance_level: the share that this best period stays under in 95 % of the shuffles.
    finding: DRIFT if the fit beats chance, but no better than a straight line or over less
        than two of its periods.
    """

    explained: Values
    best: Sine
    p: float
    chance_level: float
    finding: Finding

    @property
    def rivals(self) -> list[int]:
        """Other peaks above chance. Regular visits make some periods look exactly alike."""
        around = np.pad(self.explained, 1)
        peaks = (self.explained >= around[:-2]) & (self.explained >= around[2:])
        periods = PERIODS[peaks & (self.explained > self.chance_level)]
        return [int(period) for period in periods if period != self.best.period]


def scan_periods(days: Values, means: Values, errors: Values) -> PeriodScan | None:
    """days: distinct whole numbers. errors: the standard errors of the means.

    None for too few days, or means that do not vary. The shuffles are seeded.
    """
    if days.size < MIN_DAYS or means.std() <= 1e-9 * np.abs(means).max():
        return None
    weights = _weights(means, errors)
    residuals = means - weights @ means
    # The first row is the days as they were. A mean keeps its weight through a shuffle.
    orders = np.tile(np.arange(days.size), (PERMUTATIONS + 1, 1))
    orders[1:] = np.random.default_rng(0).permuted(orders[1:], axis=1)
    explained = _explained(days, residuals[orders], weights[orders]).round(10)
    peaks = explained.max(axis=1)
    p = float(np.mean(peaks >= peaks[0]))
    # Of periods that the days cannot tell apart, take the longest.
    period = int(PERIODS[explained[0] == peaks[0]][-1])
    finding = Finding.CYCLE
    if p > SIGNIFICANCE:
        finding = Finding.CHANCE
    elif np.ptp(days) + 1 < 2 * period or _trend(days, residuals, weights) >= peaks[0]:
        finding = Finding.DRIFT
    chance_level = float(np.quantile(peaks, 1 - SIGNIFICANCE))
    return PeriodScan(explained[0], _sine(days, means, weights, period), p, chance_level, finding)


def _weights(means: Values, errors: Values) -> Values:
    """A mean's variance is its own error and the scatter from day to day.

    Without the second, the one day with the steadiest EEG would decide the fit.
    """
    total = float(means.var(ddof=1))
    between_days = max(total - float(np.mean(errors**2)), total / means.size)
    weights = 1 / (errors**2 + between_days)
    return weights / float(weights.sum())


def _explained(days: Values, residuals: Values, weights: Values) -> Values:
    """From rows (n_orders, n_days) to (n_orders, n_periods), as in Lomb's periodogram."""
    wave = np.exp(2j * np.pi * days[:, None] / PERIODS)
    mean = weights @ wave
    spread, skew = 1 - np.abs(mean) ** 2, weights @ wave**2 - mean**2
    # Turned by this phase, the sine and the cosine are uncorrelated and so fit one by one.
    overlap = (weights * residuals) @ wave * np.exp(-0.5j * np.angle(skew))
    explained = np.zeros(spread.shape)
    for part, sign in ((overlap.real, 1), (overlap.imag, -1)):
        variance = (spread + sign * np.abs(skew)) / 2
        # On whole days, a period of 1 is a constant and a period of 2 has only one phase.
        explained += part**2 / np.where(variance > 1e-9, variance, np.inf)
    return np.asarray(explained / np.sum(weights * residuals**2, axis=1, keepdims=True))


def _trend(days: Values, residuals: Values, weights: Values) -> float:
    covariance = np.cov(days, residuals, aweights=weights)
    return float(covariance[0, 1] ** 2 / (covariance[0, 0] * covariance[1, 1]))


def _sine(days: Values, means: Values, weights: Values, period: int) -> Sine:
    angle, root = 2 * np.pi * days / period, np.sqrt(weights)
    design = np.column_stack([np.ones_like(angle), np.sin(angle), np.cos(angle)])
    level, sine, cosine = np.linalg.lstsq(design * root[:, None], means * root, rcond=1e-6)[0]
    return Sine(period, float(level), math.hypot(sine, cosine), math.atan2(cosine, sine))
