"""What time stamps tell: lost samples, and a rate that is not the declared one.

Both show in a sample's lag: its stamp minus the time that its index implies. Jitter, bursts and
a backlog raise the lag for a moment. Only lost samples raise it for good.
"""

from collections import deque
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Stamps = NDArray[np.float64]

_HISTORY = 12  # scans of about a second, over which jitter and rate are measured
_CONFIRM_S = 1.0  # of samples, for which the lag must stay up
_MOST_CONFIRMATIONS = 5  # while a backlog is being sent; judging waits for them
_EXACT_S = 0.001  # stamps that wander less than this come from the amplifier's own clock
_LEAST_LOSS_S = {True: 0.02, False: 0.1}  # with exact stamps, and with the time of sending
_BURST_S = 0.5
_RATE_TOLERANCE = 0.02  # tells 250 Hz from 256 Hz; Pt is wrong by the same share


class Loss(NamedTuple):
    n_before: int  # samples
    duration_s: float


class UndecidedError(Exception):
    """Only stamps that are yet to come can tell a loss from a delay."""


class _Scan(NamedTuple):
    time_s: float
    lowest: float
    highest: float
    lost_s: float


class StampWatch:
    """Examines the stamps of one connection, in pieces that do not depend on the chunking."""

    def __init__(self, sfreq: float) -> None:
        self._sfreq = sfreq
        self._scans: deque[_Scan] = deque(maxlen=_HISTORY)
        self._n_scanned = 0
        self._lost_s = 0.0
        self._last_lag = np.nan
        self.wrong_sfreq: float | None = None
        self.knows_rate = False

    def scan(self, stamps: Stamps, n_samples: int, *, final: bool) -> Loss | None:
        """Pass the next `n_samples` of `stamps`, or only those before a loss, which is returned.

        The stamps beyond them serve to confirm a loss; `final` says that no more will come.
        """
        lags = self._lags(stamps[:n_samples])
        lowest, highest = _extremes(lags)
        limit = self._limit(lags[0])
        loss = self._find_loss(stamps, lags, limit, final) if highest > limit else None
        if loss:
            lags = lags[: loss.n_before]
            lowest, highest = _extremes(lags)
        if lowest <= highest:
            self._last_lag = lags[-1]
            self._scans.append(_Scan(self._n_scanned / self._sfreq, lowest, highest, self._lost_s))
            self._check_rate()
        self._n_scanned += len(lags)
        self._lost_s += loss.duration_s if loss else 0.0
        return loss

    def suspected_loss_s(self, stamps: Stamps) -> float:
        """The time that seems to be missing among the stamps not yet scanned."""
        if not len(stamps) or not self._scans:
            return 0.0
        lag = float(self._lags(stamps)[-1])
        return lag - self._scans[-1].lowest if lag > self._limit(lag) else 0.0

    def _lags(self, stamps: Stamps) -> Stamps:
        indices = np.arange(self._n_scanned, self._n_scanned + len(stamps))
        return stamps - (indices / self._sfreq + self._lost_s)

    def _limit(self, first_lag: float) -> float:
        """The lag that the jitter seen so far cannot explain."""
        if not self._scans:
            return first_lag + _BURST_S
        highest = max([scan.highest for scan in self._scans])
        wander = highest - min([scan.lowest for scan in self._scans])
        still_learning = _BURST_S * (1 - len(self._scans) / 5)
        return highest + wander + max(_LEAST_LOSS_S[wander < _EXACT_S], still_learning)

    def _find_loss(self, stamps: Stamps, lags: Stamps, limit: float, final: bool) -> Loss | None:
        jumps = np.diff(lags, prepend=self._last_lag)
        for index in np.flatnonzero((lags > limit) & (jumps > _LEAST_LOSS_S[True])):
            settled = self._settled_lag(self._lags(stamps)[index:], jumps[index], limit, final)
            if settled is not None:
                usual = self._scans[-1].lowest if self._scans else _extremes(lags[:index])[0]
                return Loss(int(index), settled - usual)
        return None

    def _settled_lag(self, lags: Stamps, jump: float, limit: float, final: bool) -> float | None:
        """Where the lag stays after a jump, or None if the jump was no loss."""
        span = round(_CONFIRM_S * self._sfreq)
        for start in range(0, _MOST_CONFIRMATIONS * span, span):
            piece = lags[start : start + span]
            lowest = _extremes(piece)[0]
            if lowest <= limit:
                return None
            if len(piece) < span and not final:
                raise UndecidedError
            if lowest == np.inf:
                return None
            climb = piece[-1] - piece[0]
            if jump < _BURST_S and climb > 1.5 * jump:
                return None  # Every chunk is late by as much: the rate is too low.
            is_catching_up = climb < -_CONFIRM_S / 2
            if not is_catching_up:
                return lowest
        return None

    def _check_rate(self) -> None:
        """The lag must drift the same way through all quarters of the history, lost time too."""
        if len(self._scans) < _HISTORY:
            return
        points = [(scan.lowest + scan.lost_s, scan.time_s) for scan in self._scans]
        floors = [min(points[i : i + 3]) for i in range(0, _HISTORY, 3)]
        drifts = sorted([(b[0] - a[0]) / (b[1] - a[1]) for a, b in pairwise(floors)])
        if drifts[0] > _RATE_TOLERANCE or drifts[-1] < -_RATE_TOLERANCE:
            self.wrong_sfreq = self.wrong_sfreq or self._sfreq / max(1 + drifts[1], 1e-3)
            self.knows_rate = True
        elif abs(drifts[1]) < _RATE_TOLERANCE / 2:
            self.wrong_sfreq = None
            self.knows_rate = True


def _extremes(lags: Stamps) -> tuple[float, float]:
    """The least and the greatest lag that is a number; in the wrong order if there is none."""
    return float(np.fmin.reduce(lags, initial=np.inf)), float(np.fmax.reduce(lags, initial=-np.inf))
