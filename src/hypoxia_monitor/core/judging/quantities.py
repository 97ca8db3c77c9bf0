"""What a physiologist would look for in the last seconds of EEG.

Each quantity is a ratio of powers, unless it says otherwise. "Slow" is 1-7 Hz.
"""

import math
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.compiled import kernel
from hypoxia_monitor.core.judging.band_powers import (
    ALPHA,
    DELTA,
    DRIFT,
    FAR_PAIRS,
    FIRST_POSTERIOR,
    N_ELECTRODES,
    N_FRONTAL,
    NEAR_PAIRS,
    SLOW_DELTA,
    THETA,
    slow_waves,
    slow_waves_without_eyes,
)
from hypoxia_monitor.core.judging.history import History, Levels, levels_of
from hypoxia_monitor.core.judging.measures import FAST_SLOPE
from hypoxia_monitor.core.judging.over_the_head import (
    ELECTRODES,
    PAIRS,
    quantile,
    typical,
    widespread,
)
from hypoxia_monitor.core.judging.resting import rhythms

_SLOW = Levels._fields.index("slow")
_LATELY_S = 8  # What the EEG had before these last seconds is not new.
_SWING_S, _MOVING_S = 3, 12
# Added to the variance of the slow waves' logarithm, so that a steady EEG gives a slope near 0.
_LEAST_VARIANCE = 0.3
# Added to each resting power, so that a band that the amplifier filters out cannot leap.
_LEAST_SHARE_OF_REST = 0.03


class Appearance(NamedTuple):
    """How the EEG looks. It needs no baseline, and is the same at any gain."""

    pt: float
    slow_delta_over_alpha: float  # these two in the pairs
    theta_over_alpha: float
    slow_delta_over_delta: float  # high when drift spills into the slow bands
    drift_over_slow: float  # high in sweat and deep breathing
    # The rest are of the slow waves.
    front_over_back: float  # high in blinks
    share_without_eyes: float  # low in blinks
    pairs_over_electrodes: float  # low when they come from the reference
    near_over_far: float  # in the pairs; low from the brain, and 1 when each electrode slips
    slow_swing: float  # the largest of the last seconds over the smallest; high in movement
    muscle_with_slow: float  # how many times muscle grows as they grow e-fold; high in movement


class Change(NamedTuple):
    """The EEG now over the EEG at rest, and over what it was lately."""

    delta_rise: float  # these two in the pairs
    theta_rise: float
    slow_rise: float  # at the electrodes, where a wave that is in step over the head shows best
    alpha_rise: float
    # The levels over what they were 8 to 20 s ago. A collapse is sudden, and adaptation is not.
    recent_slow_delta: float
    recent_delta_theta: float
    recent_theta: float
    recent_alpha: float
    slow_over_least: float  # of the last 8 s


@kernel
def appearance(history: History, pt: float) -> Appearance:
    now, slow_levels = history.powers[-1], history.levels[:, _SLOW]
    slow = slow_waves(now)
    front = quantile(slow[:, :N_FRONTAL].flatten(), 0.75)
    near, far = slow[:, NEAR_PAIRS].flatten(), slow[:, FAR_PAIRS].flatten()
    return Appearance(
        pt,
        widespread(now[SLOW_DELTA] / now[ALPHA], PAIRS),
        widespread(now[THETA] / now[ALPHA], PAIRS),
        typical(now[SLOW_DELTA] / now[DELTA], ELECTRODES),
        typical(now[DRIFT] / slow, ELECTRODES),
        front / typical(slow, (FIRST_POSTERIOR, N_ELECTRODES)),
        typical(slow_waves_without_eyes(now) / slow, ELECTRODES),
        slow_levels[-1] / typical(slow, ELECTRODES),
        quantile(near, 0.5) / quantile(far, 0.5),
        slow_levels[-_SWING_S:].max() / slow_levels[-_SWING_S:].min(),
        _muscle_with_slow(history.measures[-_MOVING_S:], slow_levels[-_MOVING_S:]),
    )


@kernel
def _muscle_with_slow(measures: Doubles, slow_levels: Doubles) -> float:
    """From the slope of a regression between their logarithms."""
    muscle = np.log(np.array([quantile(second[FAST_SLOPE], 0.5) ** 2 for second in measures]))
    slow = np.log(slow_levels)
    return math.exp(((slow - slow.mean()) * muscle).mean() / (slow.var() + _LEAST_VARIANCE))


@kernel
def change(history: History, resting_powers: Doubles) -> Change:
    now, least = history.powers[-1], _LEAST_SHARE_OF_REST * rhythms(resting_powers)
    if len(history.levels) > _LATELY_S:
        earlier = np.array([quantile(each, 0.5) for each in history.levels[:-_LATELY_S].T])
    else:  # Before anything is known, the EEG is taken to have been at rest.
        earlier = np.array(levels_of(resting_powers + least))
    slow_delta, delta_theta, theta, alpha, _ = history.levels[-1] / earlier
    return Change(
        widespread(now[DELTA] / (resting_powers[DELTA] + least), PAIRS),
        widespread(now[THETA] / (resting_powers[THETA] + least), PAIRS),
        widespread(slow_waves(now) / (slow_waves(resting_powers) + least), ELECTRODES),
        typical(now[ALPHA] / (resting_powers[ALPHA] + least), ELECTRODES),
        slow_delta,
        delta_theta,
        theta,
        alpha,
        history.levels[-1, _SLOW] / history.levels[-_LATELY_S:, _SLOW].min(),
    )
