"""The rate that a whole file's times show. It is measured between their gaps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.timing.exact_times import (
    leaps_in_computed,
    lost_before,
)
from hypoxia_monitor.core.timing.losses import find_losses
from hypoxia_monitor.core.timing.units import UNITS

Losses = list[tuple[int, float]]

_RATE_SHOWS_IN_S = 10.0
_LONGEST_BURST_S = 10.0
_FLOOR_WINDOW_S = 2.0
# Narrower than a factor of 1000, so that one unit at most fits.
_EEG_RATES_HZ = (90, 9_000)
_RATE_TOLERANCE = 0.01
_CLOCK_ERROR = 5e-4


class Timeline(NamedTuple):
    """sfreq: the stated rate, unless the times show another.

    losses: the row after each, and its length in seconds.
    """

    sfreq: float | None
    losses: Losses
    notes: list[str]


def seconds_per_unit(times: Doubles, sfreq: float | None) -> float | None:
    """For times without a unit: the one of s, ms, µs and ns that gives an EEG's rate.

    None where they rise by 1, which may be milliseconds or just a count of the rows.
    """
    step = _rough_step(times)
    if step == 1 or (len(times) > 1 and np.mean(np.diff(times) == 1) > 0.9):
        return None
    low, high = (sfreq / 2, sfreq * 2) if sfreq else _EEG_RATES_HZ
    return next((unit for unit in UNITS if low * unit * step < 1 < high * unit * step), 1.0)


def unbroken_rate(times_s: Doubles, every: int) -> float | None:
    """From the time of one in `every` samples of a run without gaps. A clock may step in it."""
    leaps = np.flatnonzero(~(np.abs(np.diff(times_s)) < _LONGEST_BURST_S)) + 1
    longest = max(np.split(times_s, leaps), key=len)
    if not len(longest) or not longest[-1] - longest[0] >= _RATE_SHOWS_IN_S:
        return None
    sfreq = every / float(np.polyfit(np.arange(len(longest)), longest - longest[0], 1)[0])
    return float(round(sfreq)) if abs(round(sfreq) / sfreq - 1) < 0.002 else round(sfreq, 1)


def read_times(times_s: Doubles, counts: Doubles | None, stated: float | None) -> Timeline:
    if counts is not None and counts[0] in (0, 1) and (np.diff(counts) == 1).all():
        counts = None  # Row numbers go on through any gap.
    step = _rough_step(times_s)
    if step < 1e-12:
        return Timeline(stated, [], [])
    if counts is None and (leaps := leaps_in_computed(times_s, step)) is not None:
        sfreq = _stated_if_close(_measure_rate(times_s, leaps) or 1 / step, stated)
        return Timeline(sfreq, [(at, lost_before(times_s, at, sfreq)) for at in leaps], [])
    rows = _promptest_rows(times_s, step)
    if len(rows) > 3:
        step = max(float(np.median(np.diff(times_s[rows]) / np.diff(rows))), step / 2)
    sfreq = stated if stated and abs(stated * step - 1) < 0.1 else 1 / step
    losses, findings = find_losses(times_s, counts, sfreq)
    leaps = np.flatnonzero(np.diff(times_s, prepend=0) > _LONGEST_BURST_S).tolist()
    breaks = sorted({*leaps, *(at for at, _ in losses)})
    measured = _measure_rate(times_s, breaks, rows if len(rows) > 3 else None) or sfreq
    if (measured := _stated_if_close(measured, stated)) != sfreq:
        losses, findings = find_losses(times_s, counts, measured)
    return Timeline(measured, losses, findings)


def _promptest_rows(times_s: Doubles, step: float) -> NDArray[np.intp]:
    """The row that came with the least delay in each few seconds. Bursts do not move these."""
    size = max(round(_FLOOR_WINDOW_S / step), 2)
    lags = (times_s - step * np.arange(len(times_s)))[: len(times_s) // size * size]
    rows: NDArray[np.intp] = lags.reshape(-1, size).argmin(axis=1) + np.arange(0, len(lags), size)
    return rows


def _stated_if_close(sfreq: float, stated: float | None) -> float:
    return stated if stated and abs(sfreq / stated - 1) <= _RATE_TOLERANCE else sfreq


def _measure_rate(
    times_s: Doubles, breaks: list[int], chosen: NDArray[np.intp] | None = None
) -> float | None:
    """A least-squares fit to the chosen rows, or to all; a whole number if it may be one."""
    chosen = np.arange(len(times_s)) if chosen is None else chosen
    rows, times, longest_s = [], [], 1e-9
    for run in np.split(chosen, np.searchsorted(chosen, breaks)):
        if len(run) > 1:
            rows.append(run - run.mean())
            times.append(times_s[run] - times_s[run].mean())
            longest_s = max(longest_s, float(np.ptp(times_s[run])))
    if not rows:
        return None
    x, y = np.concatenate(rows), np.concatenate(times)
    step = float(x @ y / (x @ x))
    if step < 1e-12:
        return None
    # Stamps of arrival are on a computer's clock, which no amplifier's crystal quite follows.
    least = 1e-7 if len(chosen) == len(times_s) else _CLOCK_ERROR
    doubt = max(least, 2 * float(np.abs(y - step * x).max()) / longest_s)
    whole = round(1 / step)
    return float(whole) if whole and abs(whole * step - 1) <= doubt else float(f"{1 / step:.7g}")


def _rough_step(times: Doubles) -> float:
    """Measured over many rows, since stamps may repeat; the median leaves out the gaps."""
    steps = np.diff(times)
    if len(steps) == 0:
        return 0.0
    ticks = max(1, int((steps > 0).sum()))
    span = min(max(len(steps) // 8, 1), max(256, 32 * len(steps) // ticks))
    return float(np.median(times[span:] - times[:-span])) / span
