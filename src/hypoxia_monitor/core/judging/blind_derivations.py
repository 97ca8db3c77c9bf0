"""Leaving out derivations that could not show slowing, and would so veto the others."""

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.judging.band_powers import N_ELECTRODES
from hypoxia_monitor.core.judging.measures import LOW_SLOPE, SLOPE
from hypoxia_monitor.core.judging.quality import NOISE_RATIO
from hypoxia_monitor.core.judging.resting import rhythms

_BRIDGED_UV = 0.5  # RMS at 2-13 Hz between two electrodes that gel or sweat has joined


@kernel
def without_blind_derivations(powers: Doubles, measures: Doubles, is_clear: bool) -> Doubles:
    """A second's powers, with NaN for bridged pairs and for electrodes that give only noise.

    In a second that is not clear, most electrodes are noisy, and all are kept.
    """
    kept, sizes = powers.copy(), rhythms(powers)
    is_noise = is_clear & (measures[SLOPE] > NOISE_RATIO * measures[LOW_SLOPE])
    for side in range(2):
        is_blind, pair = is_noise[side * N_ELECTRODES :], N_ELECTRODES
        for i in range(N_ELECTRODES):
            if is_blind[i]:
                kept[:, side, i] = np.nan
            for j in range(i):
                if is_blind[i] or is_blind[j] or sizes[side, pair] < _BRIDGED_UV**2:
                    kept[:, side, pair] = np.nan
                pair += 1
    return kept
