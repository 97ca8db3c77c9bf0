"""What an amplifier's sample counter tells: exactly where samples were lost, and how many."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.float64]

_LEAST_REGULAR = 0.75  # of the steps; a counter of packets, or a rounded one, has fewer
_LEAST_EVIDENCE = 8
_SHORTEST_PERIOD = 128


class Counted(NamedTuple):
    """lost: the samples missing before each one, not counting whole periods of the counter.

    period: the samples after which it wraps. starts: where the counter began anew.
    falls: where it went down at all, as it also does when packets change places.
    """

    lost: Counts
    period: float
    starts: NDArray[np.bool_]
    falls: NDArray[np.bool_]


class SampleCounter:
    """Learns the counter's step and where it wraps. A counter that stalls is ignored."""

    def __init__(self) -> None:
        self._last = np.nan
        self._step = 0.0
        self._bottom, self._top = np.inf, 0.0
        self._modulus = 0.0

    def read(self, counts: Counts) -> Counted | None:
        """Changes nothing, since the caller may pass on only some of the counts."""
        step = self._step_of(counts)
        if not step:
            return None
        before = np.append(self._last, counts[:-1])
        top = float(np.fmax.reduce(counts, initial=self._top))
        modulus = self._modulus
        if modulus < top or not modulus:
            modulus = max(_SHORTEST_PERIOD, 2 ** np.ceil(np.log2(top + 1)))
        bottom = np.fmin.reduce(counts, initial=min(self._bottom, step))
        starts = (counts < before) & (before >= top) & (counts <= bottom)
        lost = np.nan_to_num((counts - before - step) % modulus / step)
        lost[starts] = 0
        # One damaged count seems to lose a whole period, in two parts.
        damaged = np.flatnonzero((lost[:-1] + lost[1:] == modulus / step) & (lost[1:] > 0))
        lost[damaged] = lost[damaged + 1] = 0
        return Counted(lost, modulus / step, starts, counts < before)

    def advance(self, counts: Counts) -> None:
        if counted := self.read(counts):
            self._step = self._step_of(counts)
            self._bottom = float(np.fmin.reduce(counts, initial=self._bottom))
            self._top = float(np.fmax.reduce(counts, initial=self._top))
            if counted.starts.any():
                self._modulus = self._top + self._step - counts[counted.starts][-1]
        self._last = counts[-1] if len(counts) else self._last

    def pass_break(self) -> None:
        """What was lost before the next count has been dealt with."""
        self._last = np.nan

    def _step_of(self, counts: Counts) -> float:
        """The counter's step: 2 with OpenBCI's Daisy, and 0 if it does not count samples."""
        steps = np.diff(counts)
        if len(steps) < _LEAST_EVIDENCE:
            return self._step if len(counts) else 0.0
        return next((s for s in (1.0, 2.0) if np.mean(steps == s) >= _LEAST_REGULAR), 0.0)
