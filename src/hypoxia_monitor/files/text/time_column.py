"""The rate and the gaps that a column of times shows, be they exact, rounded or bursty."""

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.stretches import Stretch

Times = NDArray[np.float64]

_MAX_STEP_BACK_S = 0.5
_GAP_IN_USUAL_STEPS = 1.5
_CATCH_UP_S = 2.0
# Narrower than a factor of 1000, so that one unit at most fits.
_EEG_RATES_HZ = (90, 9_000)


def seconds_per_unit(times: Times, sfreq: float | None) -> float | None:
    """For times without a unit: the one of s, ms, µs and ns that gives an EEG's rate.

    None where they rise by 1, which may be milliseconds or just a count of the rows.
    """
    step = _rough_step(times)
    if step == 1:
        return None
    low, high = (sfreq / 2, sfreq * 2) if sfreq else _EEG_RATES_HZ
    units = (1.0, 1e-3, 1e-6, 1e-9)
    return next((unit for unit in units if low * unit * step < 1 < high * unit * step), 1.0)


def check_order(times_s: Times, lines: NDArray[np.int64]) -> None:
    """Stamps may jitter, but rows that are out of order must not pass for a signal."""
    behind_s = np.maximum.accumulate(times_s) - times_s
    for at in np.flatnonzero(behind_s > _MAX_STEP_BACK_S)[:1]:
        raise InputError(
            f"Line {lines[at]}: the time goes back by {behind_s[at]:g} s. Sort the rows by time, "
            "or save each recording in a file of its own."
        )


def find_breaks(times_s: Times) -> list[int]:
    """The first row after each gap."""
    steps = np.diff(times_s)
    if not (steps > 0).any():
        return []
    usual = float(np.quantile(steps[steps > 0], 0.9, method="lower"))
    late: list[int] = (np.flatnonzero(steps > _GAP_IN_USUAL_STEPS * usual * 1.001) + 1).tolist()
    if steps.min() > 0.49 * usual:
        return late
    # Stamps of arrival: a late row marks a gap only if the rows after it never catch up.
    step = max(_rough_step(times_s), 1e-9)
    delays = times_s - step * np.arange(len(times_s))
    reach = int(max(_CATCH_UP_S, 4 * usual) / step) + 1
    breaks = [0]
    for at in late:
        before = delays[max(breaks[-1], at - reach) : at].min()
        is_seen_through = at + reach <= len(delays) or steps[at - 1] > _CATCH_UP_S / 2
        if is_seen_through and delays[at : at + reach].min() - before > _GAP_IN_USUAL_STEPS * usual:
            breaks.append(at)
    return breaks[1:]


def measure_rate(times_s: Times, breaks: list[int]) -> float | None:
    """A least-squares fit, made a whole number if the times cannot tell it from one."""
    rows, times, longest_s = [], [], 0.0
    for run in np.split(times_s, breaks):
        # Where rows share a stamp, only the first of them was taken at that time.
        fresh = np.flatnonzero(np.diff(run, prepend=run[0]) != 0)
        fresh = np.arange(len(run)) if len(fresh) == len(run) - 1 else fresh
        if len(fresh) > 1:
            rows.append(fresh - fresh.mean())
            times.append(run[fresh] - run[fresh].mean())
            longest_s = max(longest_s, float(np.ptp(run[fresh])))
    if not rows:
        return None
    x, y = np.concatenate(rows), np.concatenate(times)
    step = float(x @ y / (x @ x))
    if step < 1e-12:
        return None
    doubt = max(1e-7, 2 * float(np.abs(y - step * x).max()) / longest_s)
    whole = round(1 / step)
    return float(whole) if whole and abs(whole * step - 1) <= doubt else float(f"{1 / step:.7g}")


def stretches_at(times_s: Times, breaks: list[int], sfreq: float) -> list[Stretch]:
    stretches, end_s = [], 0.0
    for first, stop in zip([0, *breaks], [*breaks, len(times_s)], strict=True):
        stretches.append(Stretch(max(end_s, round(float(times_s[first]), 6)), first, stop))
        end_s = stretches[-1].end_s(sfreq)
    return stretches


def _rough_step(times: Times) -> float:
    """Measured over many rows, since stamps may repeat; the median leaves out the gaps."""
    steps = np.diff(times)
    if len(steps) == 0:
        return 0.0
    ticks = max(1, int((steps > 0).sum()))
    is_even = steps.min() > 0.49 * np.median(steps) > 0
    span = (
        1 if is_even else min(len(steps), max(64, min(len(steps) // 8, 32 * len(steps) // ticks)))
    )
    return float(np.median(times[span:] - times[:-span])) / span
