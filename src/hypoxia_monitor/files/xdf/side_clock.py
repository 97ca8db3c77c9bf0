"""Timing markers and vital signs by the EEG's clock, also where their sender has another.

A recorder writes each chunk as it arrives. So the place of a chunk among the EEG's chunks tells,
to about a second, when it came.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.timing.units import OTHER_CLOCK_S, UNITS
from hypoxia_monitor.files.xdf.clocks import Clock, possible
from hypoxia_monitor.files.xdf.index import Stream

_LONGEST_DELAY_S = 10.0

Positions = NDArray[np.int64]
ToTimes = Callable[[Doubles, Positions], Doubles]


class EegClock:
    """times, positions: of some of the EEG's samples. unit: the seconds in one of its stamps.

    notes: on the streams that were found to have another clock.
    """

    def __init__(self, times: Doubles, positions: Doubles, n_chunks: int, unit: float) -> None:
        known = np.flatnonzero(np.isfinite(times))
        known = known[np.argsort(positions[known], kind="stable")]
        self._times, self._positions, self.unit = times[known], positions[known], unit
        steps = np.diff(self._times)
        chunk_s = float(np.median(steps)) * len(steps) / n_chunks if len(steps) else 0.0
        self._tolerance_s = _LONGEST_DELAY_S + 2 * abs(chunk_s)
        self.notes: list[str] = []

    def timing(self, stream: Stream, stamps: Doubles, positions: Positions) -> ToTimes | None:
        """From the first of a stream's samples, how to time all. None if they have no place."""
        clock = Clock(stream.offsets)

        def timed(unit: float, shift_s: float = 0.0) -> ToTimes:
            return lambda own, at: clock.recorder_times(possible(own * unit), at) + shift_s

        ends = np.flatnonzero((np.diff(positions, append=-1) != 0) & np.isfinite(stamps))
        stamps, positions = stamps[ends], positions[ends]
        if not (len(stamps) and len(self._times)):
            return timed(1.0)
        following = np.searchsorted(self._positions, positions)
        is_amid = (following > 0) & (following < len(self._times))
        arrivals = self._times[following[is_amid] - 1]
        times = {unit: timed(unit)(stamps, positions) for unit in UNITS}
        for unit in (1.0, self.unit):
            if self._fits(times[unit], is_amid, arrivals):
                return timed(unit)
        lags = {unit: arrivals - own[is_amid] for unit, own in times.items()}
        spreads = {u: np.ptp(own) for u, own in lags.items() if len(own) and np.isfinite(own).all()}
        name = stream.header.name
        if not spreads:
            self.notes.append(f"{name!r} is on another clock than the EEG, and was left out.")
            return None
        self.notes.append(
            f"{name!r} is on another clock than the EEG. It was timed by its arrival in the file, "
            "which is right to about a second."
        )
        unit = min(spreads, key=lambda each: round(spreads[each]))
        return timed(unit, float(np.median(lags[unit])))

    def _fits(self, times: Doubles, is_amid: NDArray[np.bool_], arrivals: Doubles) -> bool:
        if len(arrivals):
            misfits_s = np.nan_to_num(np.abs(arrivals - times[is_amid]), nan=np.inf)
            return bool(np.median(misfits_s) < self._tolerance_s)
        # Some programs write one stream after the other.
        first, last = self._times.min() - OTHER_CLOCK_S, self._times.max() + OTHER_CLOCK_S
        return bool((times > first).any() and (times < last).any())
