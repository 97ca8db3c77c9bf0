"""One number from a value at each derivation: (hemisphere, derivation), with NaN passed over."""

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.judging.band_powers import N_DERIVATIONS, N_ELECTRODES

ELECTRODES, PAIRS = (0, N_ELECTRODES), (N_ELECTRODES, N_DERIVATIONS)


@kernel
def widespread(values: Doubles, derivations: tuple[int, int]) -> float:
    """The value that three quarters of the derivations reach, in the hemisphere with less.

    Artefacts are mostly local or one-sided, and slowing before a faint is neither.
    """
    first, stop = derivations
    left, right = values[0, first:stop], values[1, first:stop]
    return float(np.fmin(quantile(left, 0.25), quantile(right, 0.25)))


@kernel
def typical(values: Doubles, derivations: tuple[int, int]) -> float:
    """The median over both hemispheres."""
    first, stop = derivations
    return quantile(values[:, first:stop].flatten(), 0.5)


@kernel
def quantile(values: Doubles, share: float) -> float:
    """By an insertion sort, since NumPy's takes seconds to compile."""
    ranked, n = np.empty(len(values)), 0
    for value in values:
        if not np.isnan(value):
            at = n
            while at and ranked[at - 1] > value:
                ranked[at] = ranked[at - 1]
                at -= 1
            ranked[at], n = value, n + 1
    if n == 0:
        return np.nan
    below = int(share * (n - 1))
    above = min(below + 1, n - 1)
    return float(ranked[below] + (share * (n - 1) - below) * (ranked[above] - ranked[below]))
