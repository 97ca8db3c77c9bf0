"""Noticing an amplifier that filters out the slow waves which the alarm needs."""

import math
from collections import deque
from statistics import median

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.judging.band_powers import DRIFT, N_ELECTRODES, SLOW_DELTA, THETA
from hypoxia_monitor.core.judging.over_the_head import quantile

# The amplitude below 2 Hz over that of theta. EEG has about as much of the one as of the other.
_LEAST_RATIO = 0.15
_TO_BEGIN_S = 15
_TO_END_S = 60  # since large waves of a collapse leak through such a filter
_CLEAR_OF = 1.5


class PassbandWatch:
    def __init__(self) -> None:
        self._ratios: deque[float] = deque(maxlen=_TO_END_S)

    def is_narrow(self, powers: Doubles, was_narrow: bool) -> bool:
        self._ratios.append(_slow_over_theta(powers))
        if was_narrow:
            return len(self._ratios) < _TO_END_S or median(self._ratios) < _CLEAR_OF * _LEAST_RATIO
        recent = list(self._ratios)[-_TO_BEGIN_S:]
        return len(recent) == _TO_BEGIN_S and median(recent) < _LEAST_RATIO


@kernel
def _slow_over_theta(powers: Doubles) -> float:
    ratios = (powers[DRIFT] + powers[SLOW_DELTA]) / powers[THETA]
    return math.sqrt(quantile(ratios[:, :N_ELECTRODES].flatten(), 0.75))
