"""From a stream's own stamps to the recorder's clock, and from there to the EEG's samples."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.timing.units import UNIT_SHOWS_IN_S, stamp_unit
from hypoxia_monitor.files.time_axis import TimeAxis
from hypoxia_monitor.files.xdf.index import LATEST_STAMP, ClockOffset, Piece, Stream, XdfIndex

# Clocks drift by milliseconds between two measurements. More is another clock: a restart.
RESET_S = 1.0
# Slower streams often declare a rate that they do not keep.
_SLOWEST_REGULAR_HZ = 50


def possible(stamps: Doubles) -> Doubles:
    """The stamps, with NaN for those that no clock can have shown."""
    return np.where(np.abs(stamps) < LATEST_STAMP, stamps, np.nan)


def unit_of(index: XdfIndex, stream: Stream) -> float:
    """The seconds in one unit of its stamps. Only a regular rate can show another than 1."""
    sfreq, first = stream.header.source.sfreq, np.empty(0)
    for piece in index.pieces(stream) if sfreq >= _SLOWEST_REGULAR_HZ else ():
        first = np.append(first, piece.stamps)
        if len(first) >= UNIT_SHOWS_IN_S * sfreq:
            break
    with np.errstate(all="ignore"):
        return stamp_unit(first, sfreq) or 1.0


def pieces_in_seconds(index: XdfIndex, stream: Stream) -> Iterator[Piece]:
    unit = unit_of(index, stream)
    return (piece._replace(stamps=possible(piece.stamps * unit)) for piece in index.pieces(stream))


class Clock:
    """A stream's measured clock offsets, in eras that each end when its computer restarted."""

    def __init__(self, measured: Sequence[ClockOffset]) -> None:
        table = np.array(measured or [ClockOffset(0, 0.0, 0.0)], np.float64)
        eras = _eras(table)
        # liblsl can report one wild offset as an outlet closes.
        confirmed = np.bincount(eras)[eras] > 1
        if confirmed.any():
            table = table[confirmed]
        self._positions, self._stamps, self._offsets = table.T
        self._eras = _eras(table)

    def eras(self, stamps: Doubles, positions: NDArray[np.int64]) -> NDArray[np.intp]:
        """Stamps can repeat after a restart, so only offsets close by in the file are asked."""
        if not self._eras[-1]:
            return np.zeros(len(stamps), np.intp)
        following = np.searchsorted(self._positions, positions)
        around = np.clip(following[:, None] + np.arange(-2, 2), 0, len(self._eras) - 1)
        nearest = np.abs(self._stamps[around] - stamps[:, None]).argmin(axis=1)
        return np.asarray(self._eras[around[np.arange(len(stamps)), nearest]], np.intp)

    def ran_between(self, first: float, last: float) -> bool:
        """Whether it was seen to show a time well between two stamps, and so did not leap."""
        return bool((np.abs(self._stamps - (first + last) / 2) < (last - first) / 4).any())

    def recorder_times(self, stamps: Doubles, positions: NDArray[np.int64]) -> Doubles:
        eras, times = self.eras(stamps, positions), stamps.copy()
        for era in np.flatnonzero(np.bincount(eras)):
            own, measured = eras == era, self._eras == era
            times[own] += np.interp(stamps[own], self._stamps[measured], self._offsets[measured])
        return times


class Placer:
    """Gives each event the time of the EEG sample stamped nearest to it, plus the difference.

    An amplifier's rate is never quite the declared one, so counting seconds from the first
    stamp would let markers drift away from the samples that they belong to.
    """

    def __init__(self, event_times: Doubles) -> None:
        self._order = np.argsort(event_times)
        self._events = event_times[self._order]
        self._samples = np.zeros(len(event_times), np.int64)
        self._differences = np.full(len(event_times), np.inf)
        self._n_seen = 0
        self._last_time: float | None = None

    def push(self, times: Doubles) -> None:
        """The recorder's times of the next EEG samples."""
        known = np.flatnonzero(~np.isnan(times))
        if len(known):
            known = known[np.argsort(times[known], kind="stable")]
            self._compare(times[known], known + self._n_seen)
        self._n_seen += len(times)

    def times_s(self, axis: TimeAxis) -> Doubles:
        """In the order in which the events were given; not finite for those with no place."""
        times_s = np.empty(len(self._events))
        times_s[self._order] = [axis.time_of(index) for index in self._samples.tolist()]
        times_s[self._order] += self._differences
        return times_s

    def _compare(self, times: Doubles, indices: NDArray[np.intp]) -> None:
        """All events from the last piece on are compared, since no later piece may come."""
        since = -np.inf if self._last_time is None else min(self._last_time, times[0])
        first = int(np.searchsorted(self._events, since))
        events = self._events[first:]
        following = np.searchsorted(times, events)
        for neighbour in (np.maximum(following - 1, 0), np.minimum(following, len(times) - 1)):
            differences = events - times[neighbour]
            closer = np.flatnonzero(np.abs(differences) < np.abs(self._differences[first:]))
            self._differences[first + closer] = differences[closer]
            self._samples[first + closer] = indices[neighbour[closer]]
        self._last_time = times[len(times) // 2]


def _eras(table: NDArray[np.float64]) -> NDArray[np.intp]:
    steps = np.diff(table, axis=0, prepend=table[:1])
    return np.cumsum((steps[:, 1] < -RESET_S) | (np.abs(steps[:, 2]) > RESET_S), dtype=np.intp)
