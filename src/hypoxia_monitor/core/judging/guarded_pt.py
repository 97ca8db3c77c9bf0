"""The Pt of the last seconds, computed so that muscle and bad electrodes cannot lift it."""

import math
from collections.abc import Sequence

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.judging.band_powers import N_ELECTRODES, SITES_BY_SIDE
from hypoxia_monitor.core.judging.measures import FAST_SLOPE, LOW_SLOPE, SPREAD
from hypoxia_monitor.core.judging.over_the_head import quantile
from hypoxia_monitor.core.judging.resting import Rest, rhythms
from hypoxia_monitor.core.judging.second import Second

_WINDOW_S = 6
# The most that activity above 16 Hz may add, as ratios of squared slopes.
_OVER_REST, _OVER_LOW_SLOPE, _OVER_LOW_SLOPE_WITHOUT_REST = 1.5, 2.0, 1.0
_MOST_PT = 2.0  # times the median channel's
_UNKNOWN = np.full(len(SITES_BY_SIDE), np.inf)


def guarded_pt(measures: Doubles, rest: Rest | None) -> float:
    """measures: (second, measure, site), the latest last.

    Fast activity counts as far as the subject had it at rest, and a brain can give it.
    """
    if rest is None:
        return _pt(measures, _UNKNOWN, _OVER_LOW_SLOPE_WITHOUT_REST)
    return _pt(measures, rest.fast_slopes, _OVER_LOW_SLOPE)


@kernel
def _pt(measures: Doubles, resting_fast_slopes: Doubles, over_low_slope: float) -> float:
    n_sites = len(resting_fast_slopes)
    slopes, spreads = np.zeros(n_sites), np.zeros(n_sites)  # sums of squares
    for second in measures[-_WINDOW_S:]:
        for site in range(n_sites):
            low, fast = second[LOW_SLOPE, site] ** 2, second[FAST_SLOPE, site] ** 2
            if not np.isnan(low):
                most = np.fmin(_OVER_REST * resting_fast_slopes[site] ** 2, over_low_slope * low)
                slopes[site] += low + min(fast, most)
                spreads[site] += second[SPREAD, site] ** 2
    most_slopes = _MOST_PT**2 * quantile(slopes / spreads, 0.5) * spreads
    return math.sqrt(np.minimum(slopes, most_slopes).sum() / spreads.sum())


def pt_above_2_hz(seconds: Sequence[Second]) -> float:
    """The median over seconds and sites of a Pt that drift and blinks hardly lower."""
    squares = np.array([second.measures for second in seconds]) ** 2
    low, fast = squares[:, LOW_SLOPE], squares[:, FAST_SLOPE]
    slopes = low + np.minimum(fast, _OVER_LOW_SLOPE * low)
    powers = np.array([rhythms(second.powers)[:, :N_ELECTRODES].flatten() for second in seconds])
    return math.sqrt(np.nanmedian(slopes / (2 * powers)))
