"""All that is measured in one second of EEG."""

from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Mask
from hypoxia_monitor.core.judging.band_powers import SITES_BY_SIDE, BandMeter


class Second(NamedTuple):
    """measures: as in measures.py, for each of SITES_BY_SIDE. powers: as in band_powers.py.

    Both have NaN for a site that is absent or left out.
    """

    start_s: float
    end_s: float
    measures: Doubles
    powers: Doubles


class SecondMeter:
    """Puts a source's channels in the order of SITES_BY_SIDE, and measures their bands."""

    def __init__(self, ch_names: tuple[str, ...]) -> None:
        self._is_present = np.isin(SITES_BY_SIDE, ch_names)
        self._rows = np.array([ch_names.index(s) if s in ch_names else 0 for s in SITES_BY_SIDE])
        self._bands = BandMeter()

    def measure(self, low: Doubles, measures: Doubles, left_out: Mask) -> tuple[Doubles, Doubles]:
        usable = self._is_present & ~left_out[self._rows]
        by_site = np.where(usable, measures.take(self._rows, axis=1), np.nan)
        return by_site, self._bands.measure(low[self._rows], usable)
