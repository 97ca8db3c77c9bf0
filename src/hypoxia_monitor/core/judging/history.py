"""The last seconds that showed an EEG, from which each one is judged."""

from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.judging.band_powers import (
    ALPHA,
    DELTA_THETA_NO_EYES,
    SLOW_DELTA,
    THETA,
    slow_waves,
)
from hypoxia_monitor.core.judging.blind_derivations import without_blind_derivations
from hypoxia_monitor.core.judging.over_the_head import ELECTRODES, PAIRS, typical, widespread
from hypoxia_monitor.core.judging.second import Second

HISTORY_S = 20


class Levels(NamedTuple):
    """A second's powers, each as one number for the whole head."""

    slow_delta: float
    delta_theta: float  # without the eyes
    theta: float
    alpha: float
    slow: float


class History(NamedTuple):
    """Each array has a row for each second, the latest last."""

    powers: Doubles
    measures: Doubles
    levels: Doubles


def extended(history: History | None, second: Second, *, is_clear: bool) -> History:
    powers = without_blind_derivations(second.powers, second.measures, is_clear)
    latest = History(powers[None], second.measures[None], np.array([levels_of(powers)]))
    if history is None:
        return latest
    pairs = zip(history, latest, strict=True)
    return History(*(np.concatenate((old[1 - HISTORY_S :], new)) for old, new in pairs))


@kernel
def levels_of(powers: Doubles) -> Levels:
    return Levels(
        widespread(powers[SLOW_DELTA], PAIRS),
        widespread(powers[DELTA_THETA_NO_EYES], PAIRS),
        widespread(powers[THETA], PAIRS),
        typical(powers[ALPHA], ELECTRODES),
        typical(slow_waves(powers), PAIRS),
    )
