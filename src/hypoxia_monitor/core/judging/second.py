"""All that is measured in one second of EEG."""

from typing import NamedTuple

from hypoxia_monitor.core.conditioning.filtering import Mask
from hypoxia_monitor.core.conditioning.resampling import Doubles
from hypoxia_monitor.core.judging.band_powers import BandPowers


class Second(NamedTuple):
    start_s: float
    end_s: float
    ch_names: tuple[str, ...]
    measures: Doubles
    bands: BandPowers
    left_out: Mask
