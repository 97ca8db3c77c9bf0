"""Noticing an amplifier that filters out the slow waves which the alarm needs."""

import math
from collections import deque
from statistics import median

import numpy as np

from hypoxia_monitor.core.judging.band_powers import DRIFT, THETA, BandPowers, of_electrodes

# The amplitude below 1.5 Hz over that of theta. EEG has about as much of the one as of the other.
_LEAST_RATIO = 0.15
_TO_BEGIN_S = 15
_TO_END_S = 60  # since large waves of a collapse leak through such a filter
_CLEAR_OF = 1.5


class PassbandWatch:
    def __init__(self) -> None:
        self._ratios: deque[float] = deque(maxlen=_TO_END_S)

    def is_narrow(self, bands: BandPowers, was_narrow: bool) -> bool:
        left, right = bands.powers[:, DRIFT] / bands.powers[:, THETA]
        self._ratios.append(
            math.sqrt(np.fmax(of_electrodes(left, 0.75), of_electrodes(right, 0.75)))
        )
        if was_narrow:
            return len(self._ratios) < _TO_END_S or median(self._ratios) < _CLEAR_OF * _LEAST_RATIO
        recent = list(self._ratios)[-_TO_BEGIN_S:]
        return len(recent) == _TO_BEGIN_S and median(recent) < _LEAST_RATIO
