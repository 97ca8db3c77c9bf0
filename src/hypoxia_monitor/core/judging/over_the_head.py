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
    """By counting ranks, which for a few dozen values is faster than a sort."""
    n_known = 0
    for index in range(len(values)):
        n_known += not np.isnan(values[index])
    place, below, above = share * (n_known - 1), -np.inf, -np.inf
    for value in values:
        rank = 0
        for index in range(len(values)):
            rank += values[index] < value
        below = value if (rank <= place) & (value > below) else below
        above = value if (rank < place + 1) & (value > above) else above
    return float(below + place % 1 * (above - below)) if n_known else np.nan
