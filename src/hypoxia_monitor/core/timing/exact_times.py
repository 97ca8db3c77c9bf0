"""Gaps among times that a program computed, which are exact but for their rounding.

They show a single lost row, as a counter does; `find_losses` sees no loss under 0.02 s.
"""

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.timing.losses import CLOCK_STEP_S

_ROUNDING_S = 0.00101


def without_zone_changes(times_s: Doubles) -> tuple[Doubles, list[str]]:
    """Local time leaps by whole hours or half hours, either way."""
    steps = np.diff(times_s, prepend=times_s[0])
    changes = np.round(steps / CLOCK_STEP_S) * CLOCK_STEP_S
    changes[np.abs(steps - changes) > 1] = 0
    note = f"The clock was changed by {changes.sum() / 3600:g} h, which is not taken for a gap."
    return times_s - np.cumsum(changes), [note] if changes.any() else []


def leaps_in_computed(times_s: Doubles, step: float) -> list[int] | None:
    """The row after each gap, if the times between the gaps are even but for their rounding."""
    steps = np.diff(times_s)
    tick = float(np.median(steps))
    is_rounded = np.allclose(steps * 1e3, np.round(steps * 1e3), rtol=0, atol=1e-3)
    is_leap = steps > min(step, tick or step) * 1.5 + (_ROUNDING_S if is_rounded else 0)
    kept = steps[~is_leap]
    if is_leap.mean() > 0.25 or kept.mean() < 0.55 * step:
        return None
    lags = np.cumsum(kept - kept.mean())
    if np.ptp(lags) > _ROUNDING_S * (2 + np.sqrt(is_leap.sum())):
        return None
    # Stamps that run fast and pause at every chunk look alike, but their pace is no round rate.
    pace = 1 / kept.mean()
    is_chunked = (
        step * pace > 1.01 and min(abs(pace / n - round(pace / n)) for n in (25, 32)) > 0.01
    )
    return None if is_chunked else (np.flatnonzero(is_leap) + 1).tolist()


def lost_before(times_s: Doubles, row: int, sfreq: float) -> float:
    """The seconds lost at a leap: a whole number of samples, where only rounding says otherwise."""
    lost_s = float(times_s[row] - times_s[row - 1]) - 1 / sfreq
    whole_s = round(lost_s * sfreq) / sfreq
    return whole_s if abs(whole_s - lost_s) < _ROUNDING_S else lost_s
