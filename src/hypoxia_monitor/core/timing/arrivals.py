"""What the arrival of one connection's samples tells, and their stamps alone cannot."""

import math
from collections import deque
from statistics import median

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.timing.units import stamp_unit

_BREAK_AFTER_S = 5.0
_JITTER_S = 2.0
# One chunk may take several pulls.
_SAME_CHUNK_S = 0.3
_USUAL_CHUNK_S = 0.5
_LONG_CHUNK_S = 0.75
_LONGEST_CHUNK_S = 4.0


class Arrivals:
    """unit: the seconds in one unit of the stamps; NaN until the first of them have shown it.

    long_chunk_s: the chunks' length to half a second, while they take about 1 s or more; else 0.
    """

    def __init__(self, sfreq: float, speed: float, now: float) -> None:
        # Only a replay declares another speed. It stamps in seconds, and far from the clock, so
        # that the time of arrival could not stand in for its first stamps.
        self.unit = math.nan if speed == 1 else 1.0
        self.heard_at, self.long_chunk_s = now, 0.0
        self._sfreq, self._speed = sfreq, speed
        self._first_stamps: Doubles = np.empty(0)
        self._last_stamp: float | None = None
        self._chunks_s: deque[float] = deque(maxlen=3)
        self._chunk_began_at = -math.inf

    @property
    def patience_s(self) -> float:
        """How much longer than usual a silence may be, since the sender's chunks are long."""
        chunk_s = median(self._chunks_s or [0.0])
        return max(min(chunk_s, _LONGEST_CHUNK_S) - _USUAL_CHUNK_S, 0.0)

    def follows_break(self, stamps: Doubles, now: float) -> bool:
        """Whether these are the first samples, or the first after an outage.

        A long silence counts as an outage, unless the stamps show that the samples were only
        delayed. By the stamps alone, an outage can look like a step of the clock.
        """
        if self._last_stamp is None:
            return True
        silent_s, step_s = now - self.heard_at, (stamps[0] - self._last_stamp) * self.unit
        return silent_s >= _BREAK_AFTER_S and not -_JITTER_S < step_s < silent_s - _JITTER_S

    def push(self, stamps: Doubles, now: float) -> None:
        self._last_stamp, self.heard_at = float(stamps[-1]), now
        if now - self._chunk_began_at > _SAME_CHUNK_S:
            self._chunk_began_at = now
            self._chunks_s.append(0.0)
        self._chunks_s[-1] += len(stamps) / self._sfreq / self._speed
        if len(self._chunks_s) == self._chunks_s.maxlen:
            self._update_long_chunk()
        if math.isnan(self.unit):
            self._first_stamps = np.append(self._first_stamps, stamps)
            self.unit = stamp_unit(self._first_stamps, self._sfreq, final=False) or math.nan

    def _update_long_chunk(self) -> None:
        """Only a plain change counts: senders jitter, and the latest chunk may be unfinished."""
        shortest, usual, longest = sorted(self._chunks_s)
        if _if_long(shortest) > self.long_chunk_s or longest <= self.long_chunk_s / 2:
            self.long_chunk_s = _if_long(usual)


def _if_long(chunk_s: float) -> float:
    return round(2 * chunk_s) / 2 if chunk_s > _LONG_CHUNK_S else 0.0
