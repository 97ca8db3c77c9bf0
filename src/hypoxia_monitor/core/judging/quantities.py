"""What a physiologist would look for in the last seconds of EEG.

Each quantity is a ratio of powers, unless it says otherwise. "Slow" is 1-7 Hz. The arguments
`powers` and `measures` are those of up to HISTORY_S seconds, the latest last.
"""

from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.judging.band_powers import (
    ALPHA,
    DELTA,
    DELTA_THETA_NO_EYES,
    DRIFT,
    FIRST_POSTERIOR,
    N_ELECTRODES,
    N_FRONTAL,
    SLOW_DELTA,
    THETA,
    slow_waves,
)
from hypoxia_monitor.core.judging.measures import FAST_SLOPE
from hypoxia_monitor.core.judging.over_the_head import (
    ELECTRODES,
    PAIRS,
    quantile,
    typical,
    widespread,
)
from hypoxia_monitor.core.judging.resting import rhythms

HISTORY_S = 20
_LATELY_S = 8  # What the EEG had before these last seconds is not new.
_SWING_S = 3
# Added to each resting power, so that a band that the amplifier filters out cannot leap.
_LEAST_SHARE_OF_REST = 0.03


class Appearance(NamedTuple):
    """How the EEG looks. It needs no baseline, and is the same at any gain."""

    pt: float
    slow_delta_over_alpha: float  # 1-2 Hz in the pairs
    slow_delta_over_delta: float  # high when drift spills into the slow bands
    drift_over_slow: float  # high in sweat and deep breathing
    front_over_back: float  # of the slow waves; high in blinks
    pairs_over_electrodes: float  # of the slow waves; low when they come from the reference
    slow_swing: float  # the largest of the last seconds over the smallest; high in movement
    muscle_swing: float  # the same above 16 Hz


class Change(NamedTuple):
    """The EEG now over the EEG at rest."""

    slow_delta_rise: float  # these three in the pairs
    delta_rise: float
    theta_rise: float
    slow_rise: float  # at the electrodes, where a wave that is in step over the head shows best
    recent_rise: float  # of 2-7 Hz in the pairs, without the eyes, over what it was 8 to 20 s ago
    alpha_rise: float
    recent_alpha_rise: float


@kernel
def appearance(powers: Doubles, measures: Doubles, pt: float) -> Appearance:
    now = powers[-1]
    slow = slow_waves(now)
    on_electrodes = typical(slow, ELECTRODES)
    front = quantile(slow[:, :N_FRONTAL].flatten(), 0.75)
    slow_sizes = [typical(slow_waves(second), PAIRS) for second in powers[-_SWING_S:]]
    muscle_sizes = [quantile(second[FAST_SLOPE], 0.5) ** 2 for second in measures[-_SWING_S:]]
    return Appearance(
        pt,
        widespread(now[SLOW_DELTA] / now[ALPHA], PAIRS),
        typical(now[SLOW_DELTA] / now[DELTA], ELECTRODES),
        typical(now[DRIFT] / slow, ELECTRODES),
        front / typical(slow, (FIRST_POSTERIOR, N_ELECTRODES)),
        slow_sizes[-1] / on_electrodes,
        max(slow_sizes) / min(slow_sizes),
        max(muscle_sizes) / min(muscle_sizes),
    )


@kernel
def change(powers: Doubles, resting_powers: Doubles) -> Change:
    now, least = powers[-1], _LEAST_SHARE_OF_REST * rhythms(resting_powers)
    resting_slow = resting_powers[DELTA_THETA_NO_EYES] + least
    resting_alpha = resting_powers[ALPHA] + least
    compared = np.append(np.arange(len(powers) - _LATELY_S), len(powers) - 1)
    rises = [widespread(powers[n, DELTA_THETA_NO_EYES] / resting_slow, PAIRS) for n in compared]
    alpha_rises = [typical(powers[n, ALPHA] / resting_alpha, ELECTRODES) for n in compared]
    return Change(
        widespread(now[SLOW_DELTA] / (resting_powers[SLOW_DELTA] + least), PAIRS),
        widespread(now[DELTA] / (resting_powers[DELTA] + least), PAIRS),
        widespread(now[THETA] / (resting_powers[THETA] + least), PAIRS),
        widespread(slow_waves(now) / (slow_waves(resting_powers) + least), ELECTRODES),
        rises[-1] / _earlier(rises),
        alpha_rises[-1],
        alpha_rises[-1] / _earlier(alpha_rises),
    )


@kernel
def _earlier(rises: list[float]) -> float:
    """Before anything is known, the EEG is taken to have been at rest."""
    return quantile(np.array(rises[:-1]), 0.5) if len(rises) > 1 else 1.0
