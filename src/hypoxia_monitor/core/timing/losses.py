"""What time stamps tell, live and in files: lost samples, clock steps, their unit, a wrong rate.

All of these show in a sample's lag, which is its stamp minus the time that its index implies.
Jitter, bursts and a backlog raise the lag for a moment, and it then returns to its lowest value,
the floor. Lost samples raise the floor for good, and so does a step of the clock. A sample counter
tells those two apart. Without a counter, a very large leap is taken for a step of the clock.
"""

from collections import deque
from itertools import pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.timing.counter import Counted, Counts, SampleCounter
from hypoxia_monitor.core.timing.units import stamp_unit, unit_finding
from hypoxia_monitor.core.wording import Message

CLOCK_STEP_S = 1800.0  # A leap of this or more is a step of the clock.

_HISTORY = 12  # scans of about a second, over which jitter and rate are measured
_CONFIRM_S = 1.0  # of samples, for which the lag must stay up; longer where bursts are
_MOST_CONFIRMATIONS = 5  # while a backlog is being sent; judging waits for them
_EXACT_S = 0.001  # stamps that wander less than this come from the amplifier's own clock
_LEAST_LOSS_S = {True: 0.02, False: 0.1}  # with exact stamps, and with the time of sending
_BURST_S = 0.5
_LONGEST_CHUNK_S = 2.0
RATE_TOLERANCE = 0.02  # tells 250 Hz from 256 Hz; Pt is wrong by the same share
_LONGEST_COUNTED_S = 60.0
_WRAP_TOLERANCE_S = 0.05
_LONGEST_MAKING_UP_S = 30.0
_OUTLIER_S = 7.0  # a floor this far below its neighbours is one wrong stamp


class Loss(NamedTuple):
    """For a step of the clock, `duration_s` is 0."""

    n_before: int  # samples
    duration_s: float
    clock_step_s: float = 0.0


class UndecidedError(Exception):
    """Only stamps that are yet to come can tell a loss from a delay."""


class _Scan(NamedTuple):
    time_s: float
    lowest: float
    highest: float
    lost_s: float
    n_jumps: int


class StampWatch:
    """Examines the stamps of one connection, in pieces that do not depend on the chunking.

    unit: the seconds in one unit of the stamps; found from the first of them unless it is given.
    """

    def __init__(self, sfreq: float, unit: float | None = None) -> None:
        self._sfreq = sfreq
        self._scans: deque[_Scan] = deque(maxlen=_HISTORY)
        self._counter = SampleCounter()
        self._n_scanned = self._n_clock_steps = 0
        self._lost_s = self._stepped_s = 0.0
        self._last_lag, self._right_floor = np.nan, np.inf
        self.unit = unit
        self.wrong_sfreq: float | None = None
        self.knows_rate = False

    @property
    def findings(self) -> list[str]:
        """What was assumed about the stamps so far, in words for the user."""
        findings = unit_finding(self.unit or 1.0)
        if not self._n_clock_steps:
            return findings
        steps = Message(
            "clock_steps",
            "The time stamps leap {n} time(s), by {seconds:.6g} s in all. That is taken for a step "
            "of the clock, not for a gap.",
            n=self._n_clock_steps,
            seconds=self._stepped_s,
        )
        return [*findings, steps]

    def scan(
        self, stamps: Doubles, n_samples: int, *, final: bool, counts: Counts | None = None
    ) -> Loss | None:
        """Pass the next `n_samples` of `stamps`, or only those before a loss, which is returned.

        The stamps beyond them serve to confirm a loss; `final` says that no more will come.
        counts: the sample counter beside each stamp, if there is one.
        """
        self.unit = self.unit or stamp_unit(stamps, self._sfreq, final=final)
        if self.unit is None:
            raise UndecidedError
        lags = self._lags(stamps, 0, n_samples)
        loss = self._stamped_loss(stamps, lags, final)
        if counts is not None:
            loss = self._counted_loss(stamps, counts, lags, loss, final)
            self._counter.advance(counts[: loss.n_before if loss else n_samples])
        if loss:
            lags = lags[: loss.n_before]
        lowest, highest = _extremes(lags)
        if lowest <= highest:
            n_jumps = int(np.count_nonzero(np.abs(self._jumps(lags)) > _EXACT_S))
            self._last_lag, time_s = lags[-1], self._n_scanned / self._sfreq
            self._scans.append(_Scan(time_s, lowest, highest, self._lost_s, n_jumps))
            self._check_rate()
        self._n_scanned += len(lags)
        if loss:
            self._counter.pass_break()
            self._last_lag = np.nan
            self._lost_s += loss.duration_s
            self._stepped_s += loss.clock_step_s
            self._n_clock_steps += bool(loss.clock_step_s)
        return loss

    def suspected_loss_s(self, stamps: Doubles) -> float:
        """The time that seems to be missing among the stamps not yet scanned."""
        if not len(stamps) or not self._scans:
            return 0.0
        lag = float(self._lags(stamps, len(stamps) - 1, len(stamps))[0])
        lost_s = lag - self._floor(stamps[:0])
        return lost_s if lag > self._limit(lag) + self._burst_s() and lost_s < CLOCK_STEP_S else 0.0

    def _lags(self, stamps: Doubles, first: int, stop: int) -> Doubles:
        own = stamps[first:stop] * (self.unit or 1.0)
        indices = np.arange(self._n_scanned + first, self._n_scanned + first + len(own))
        return own - (indices / self._sfreq + self._lost_s + self._stepped_s)

    def _jumps(self, lags: Doubles) -> Doubles:
        return lags - np.concatenate(([self._last_lag], lags[:-1]))

    def _floor(self, lags_before: Doubles) -> float:
        """The lag of a sample that came without delay. A single wrong stamp is passed over."""
        floors = [scan.lowest for scan in self._scans][-3:] or [_extremes(lags_before)[0]]
        return min([floor for floor in floors if floor >= median(floors) - _OUTLIER_S])

    def _burst_s(self) -> float:
        """How far the lag usually rises above its floor, as it does by the length of a burst."""
        bursts_s = [scan.highest - scan.lowest for scan in self._scans]
        return min(median(bursts_s), _CONFIRM_S) if bursts_s else _BURST_S

    def _limit(self, first_lag: float) -> float:
        """The highest floor that the jitter seen so far can explain."""
        if not self._scans:
            return first_lag + _BURST_S
        floors = [scan.lowest for scan in self._scans]
        wander, burst_s = max(floors) - min(floors), self._burst_s()
        at_start_s = _BURST_S * (1 - len(self._scans) / 5)
        least_s = _LEAST_LOSS_S[wander + burst_s < _EXACT_S] + burst_s / 4
        return max(floors) + wander + max(least_s, at_start_s)

    def _stamped_loss(self, stamps: Doubles, lags: Doubles, final: bool) -> Loss | None:
        limit = self._limit(lags[0])
        if lags[-1] <= limit:
            return None
        jumps = self._jumps(lags)
        stays_up = np.fmin.accumulate(lags[::-1])[::-1] > limit
        for index in np.flatnonzero(stays_up & (jumps > _LEAST_LOSS_S[True])).tolist():
            settled = self._settled_lag(stamps, index, jumps[index], limit, final)
            if settled is not None:
                leap_s = settled - self._floor(lags[:index])
                return (
                    Loss(index, leap_s) if leap_s < CLOCK_STEP_S - 1 else Loss(index, 0.0, leap_s)
                )
        return None

    def _counted_loss(
        self, stamps: Doubles, counts: Counts, lags: Doubles, stamped: Loss | None, final: bool
    ) -> Loss | None:
        """The counter decides. The time stamps tell only how often it wrapped meanwhile."""
        # The stamps put a loss at the start of its burst, which may end beyond this scan.
        reach = stamped.n_before + self._span() if stamped else 0
        if len(counts) < reach and not final:
            raise UndecidedError
        counted = self._counter.read(counts[: max(reach, len(lags))])
        if counted is None:
            return stamped
        for index in np.flatnonzero(counted.lost).tolist():
            if index >= len(lags):
                return None
            if counted.lost[index] == counted.period - 1 and stamped is None:
                continue  # The count repeats, and no time has passed: a packet came twice.
            floor, lost_s = self._floor(lags[:index]), counted.lost[index] / self._sfreq
            # A counter that falls or leaps far may be restarted or damaged, unless time passed too.
            is_doubtful = counted.falls[index] or lost_s > _LONGEST_COUNTED_S
            rise_s = lags[index] - floor
            if np.isnan(rise_s):
                rise_s = _BURST_S if counted.falls[index] else np.inf
            if not is_doubtful or rise_s > lost_s / 2 - _LEAST_LOSS_S[False]:
                return self._with_wraps(stamps, index, counted, floor, final)
        if stamped is None or counted.falls[stamped.n_before]:
            return stamped
        leap_s, period_s = stamped.duration_s + stamped.clock_step_s, counted.period / self._sfreq
        wraps_s = round(stamped.duration_s / period_s) * period_s
        if wraps_s and abs(leap_s - wraps_s) < _WRAP_TOLERANCE_S:
            return Loss(stamped.n_before, wraps_s)
        return Loss(stamped.n_before, 0.0, leap_s)

    def _with_wraps(
        self, stamps: Doubles, index: int, counted: Counted, floor: float, final: bool
    ) -> Loss:
        lost_s, period_s = float(counted.lost[index]) / self._sfreq, counted.period / self._sfreq
        settled = self._settled_lag(stamps, index, np.inf, floor + lost_s + period_s / 2, final)
        more_s = 0.0 if settled is None else settled - floor - lost_s
        if more_s >= CLOCK_STEP_S:
            return Loss(index, lost_s, more_s)
        return Loss(index, lost_s + round(more_s / period_s) * period_s)

    def _span(self) -> int:
        """How many samples confirm a loss: two chunks, since one may merely be late."""
        n_jumps = sum([scan.n_jumps for scan in self._scans])
        chunk_s = min(len(self._scans) / n_jumps, _LONGEST_CHUNK_S) if n_jumps > 1 else 0.0
        return max(round(max(_CONFIRM_S + 2 * self._burst_s(), 2 * chunk_s) * self._sfreq), 2)

    def _settled_lag(
        self, stamps: Doubles, index: int, jump: float, limit: float, final: bool
    ) -> float | None:
        """Where the lag stays after a jump, or None if the jump was no loss."""
        span = self._span()
        reached = self._lags(stamps, index, index + 1)[0] - self._burst_s()
        for start in range(index, index + _MOST_CONFIRMATIONS * span, span):
            piece = self._lags(stamps, start, start + span)
            lowest = _extremes(piece)[0]
            if lowest <= limit:
                return None
            if len(piece) < span and not final:
                raise UndecidedError
            if lowest == np.inf:
                return None
            climb = piece[-1] - piece[0]
            if jump < _BURST_S and climb > 1.5 * jump * span / self._sfreq:
                return None  # Every chunk is late by as much: the rate is too low.
            is_catching_up = climb < -0.75 * len(piece) / self._sfreq
            if not is_catching_up and not lowest < reached - _BURST_S / 2:
                return None if self._is_making_up(piece, lowest - limit) else lowest
            reached = lowest
        return None

    def _is_making_up(self, lags: Doubles, late_s: float) -> bool:
        """Whether the lag falls steadily, as when a sender spreads a stall's backlog over seconds.

        To wait until it has done so would hold the alarm back as long.
        """
        floors = [_extremes(third)[0] for third in np.array_split(lags, 3)]
        fall_s = min(floors[0] - floors[1], floors[1] - floors[2])
        usual = [scan.lowest for scan in self._scans] or [0.0]
        n_thirds = _LONGEST_MAKING_UP_S * self._sfreq * 3 / len(lags)
        return fall_s > max(late_s / n_thirds, (max(usual) - min(usual)) / 2, 2 * _EXACT_S)

    def _check_rate(self) -> None:
        """The rate is wrong if the lag, with lost time added, drifts one way all along."""
        if len(self._scans) < _HISTORY:
            return
        points = [(scan.lowest + scan.lost_s, scan.time_s) for scan in self._scans]
        floors = [min(points[i : i + 3]) for i in range(0, _HISTORY, 3)]
        drifts = sorted([(b[0] - a[0]) / (b[1] - a[1]) for a, b in pairwise(floors)])
        # A lag that falls back to where it was is a stall being made up.
        is_ahead = drifts[-1] < -RATE_TOLERANCE and floors[-1][0] < self._right_floor - _BURST_S / 5
        if drifts[0] > RATE_TOLERANCE or is_ahead:
            self.wrong_sfreq = self.wrong_sfreq or self._sfreq / max(1 + drifts[1], 1e-3)
            self.knows_rate = True
        elif abs(drifts[1]) < RATE_TOLERANCE / 2:
            self.wrong_sfreq = None
            self.knows_rate, self._right_floor = True, min(floors)[0]


def find_losses(
    stamps: Doubles, counts: Counts | None, sfreq: float
) -> tuple[list[tuple[int, float]], list[str]]:
    """For stamps in seconds, returns each loss (the next sample, its length) and the findings."""
    watch, first, losses = StampWatch(sfreq, unit=1.0), 0, []
    while first < len(stamps):
        n_samples = min(max(round(sfreq), 2), len(stamps) - first)
        rest = None if counts is None else counts[first:]
        loss = watch.scan(stamps[first:], n_samples, final=True, counts=rest)
        first += loss.n_before if loss else n_samples
        if loss and loss.duration_s:
            losses.append((first, loss.duration_s))
    return losses, watch.findings


def _extremes(lags: Doubles) -> tuple[float, float]:
    """The least and the greatest lag, without NaN. If all are NaN, they are inf and -inf."""
    return float(np.fmin.reduce(lags, initial=np.inf)), float(np.fmax.reduce(lags, initial=-np.inf))
