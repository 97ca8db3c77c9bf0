"""The EEG of another program's XDF file, as blocks with raw stamps, and events placed on it."""

from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.core.timing.losses import CLOCK_STEP_S
from hypoxia_monitor.core.timing.rates import unbroken_rate
from hypoxia_monitor.core.timing.units import unit_finding
from hypoxia_monitor.files.time_axis import TimeAxis
from hypoxia_monitor.files.xdf.clocks import RESET_S, Clock, Placer, pieces_in_seconds, unit_of
from hypoxia_monitor.files.xdf.index import Piece, Stream, XdfIndex
from hypoxia_monitor.files.xdf.senders import Sender
from hypoxia_monitor.files.xdf.side_clock import EegClock

_MARKS_PER_S = 8


class EegStream:
    """Reads the sender's runs once to lay out their time axis.

    Lost samples show in the stamps, and are left to the pipeline. A restart of the sender's
    clock shows only in the clock offsets, as does a pause so long that it would pass for a step of
    the clock. The block after either, and the first of a new run, is given its `start_s`.
    """

    def __init__(self, index: XdfIndex, sender: Sender, source: Source) -> None:
        self._index, self._runs, self.source = index, sender.runs, source
        self._start_s_at: dict[int, float] = {}
        self._n_resets = 0
        self._ends_in_stray = False
        self._mark_every = max(round(source.sfreq / _MARKS_PER_S), 1)
        self.axis = TimeAxis()
        self._times, positions = self._survey()
        n_chunks = sum(len(run.starts) for run in self._runs)
        self.clock = EegClock(self._times, positions, n_chunks, unit_of(index, self._runs[0]))

    @property
    def notes(self) -> list[str]:
        notes = [*unit_finding(self.clock.unit), *self.axis.findings]
        if len(self._runs) > 1:
            numbers = " or ".join(str(run.stream_id) for run in self._runs)
            notes.append(
                f"The EEG's sender seems to have restarted, and its {len(self._runs)} runs were "
                f"joined. To read one, give --stream {numbers}."
            )
        if self._n_resets:
            notes.append(f"The EEG's clock was reset {self._n_resets} time(s).")
        if self._ends_in_stray:
            notes.append("The last sample of the EEG has a stray time stamp, and was left out.")
        return notes

    def measured_sfreq(self) -> float | None:
        """By the stamps of the longest unbroken run."""
        run = max(self.axis.runs, key=lambda each: each.n_samples)
        first, stop = (-(-n // self._mark_every) for n in (run.first, run.first + run.n_samples))
        return unbroken_rate(self._times[first:stop], self._mark_every)

    def place(self, times: Doubles) -> Doubles:
        """From the recorder's clock to the time axis; not finite for a time that has no place."""
        placer = Placer(times)
        for _, _, own in self._timed_pieces() if len(times) else ():
            placer.push(own)
        return placer.times_s(self.axis)

    def blocks(self) -> Iterator[Block]:
        first = 0
        for piece in chain.from_iterable(map(self._pieces, self._runs)):
            stop = first + len(piece.stamps)
            inner = [index - first for index in self._start_s_at if first < index < stop]
            for low, high in pairwise([0, *inner, stop - first]):
                yield self._block(piece, low, high, self._start_s_at.get(first + low))
            first = stop

    def _survey(self) -> tuple[Doubles, Doubles]:
        """Returns the recorder's time and the file position of a few samples in each second."""
        last_stamp = last_time = np.nan
        last_clock, marks = None, [np.empty((2, 0))]
        for clock, piece, times in self._timed_pieces():
            marked = slice(-self.axis.n_samples % self._mark_every, None, self._mark_every)
            marks.append(np.array([times[marked], piece.positions[marked]]))
            steps = np.nan_to_num(np.diff(times, prepend=last_time))
            is_new_run = last_clock not in (None, clock)
            raw_steps = np.diff(piece.stamps, prepend=np.nan if is_new_run else last_stamp)
            breaks = [0] * is_new_run + self._breaks(clock, piece.stamps, raw_steps, steps)
            for low, high in pairwise(sorted({0, *breaks, len(times)})):
                start_s = self._restart(float(steps[low])) if low in breaks else None
                self.axis.push(self._block(piece, low, high, start_s))
            last_stamp, last_time, last_clock = piece.stamps[-1], times[-1], clock
        self.axis.settle()
        times, positions = np.hstack(marks)
        return times, positions

    def _breaks(self, clock: Clock, stamps: Doubles, raw: Doubles, steps: Doubles) -> list[int]:
        """raw, steps: from each sample to the next, by its stamp and by the recorder's clock."""
        resets = np.flatnonzero((np.abs(raw) > RESET_S / 2) & (np.abs(steps - raw) > RESET_S))
        self._n_resets += len(resets)
        leaps = np.flatnonzero(raw >= CLOCK_STEP_S - RESET_S).tolist()
        pauses = [at for at in leaps if clock.ran_between(stamps[at] - raw[at], stamps[at])]
        return [*resets.tolist(), *pauses]

    def _restart(self, step_s: float) -> float:
        self.axis.settle()
        start_s = self.axis.end_s + max(step_s - 1 / self.source.sfreq, 0.0)
        self._start_s_at[self.axis.n_samples] = start_s
        return start_s

    def _timed_pieces(self) -> Iterator[tuple[Clock, Piece, Doubles]]:
        for run in self._runs:
            clock = Clock(run.offsets)
            for piece in self._pieces(run):
                yield clock, piece, clock.recorder_times(piece.stamps, piece.positions)

    def _pieces(self, run: Stream) -> Iterator[Piece]:
        """liblsl can add one sample of rubbish as an outlet closes; it would pass for a gap."""
        ending = np.full(2, np.nan)
        for piece, following in pairwise(chain(pieces_in_seconds(self._index, run), [None])):
            assert piece is not None
            ending = np.append(ending, piece.stamps[-2:])[-2:]
            if following or not abs(ending[1] - ending[0]) > RESET_S + 1 / self.source.sfreq:
                yield piece
                continue
            self._ends_in_stray = True
            if len(piece.stamps) > 1:
                yield Piece(piece.stamps[:-1], piece.samples[:, :-1], piece.positions[:-1])

    def _block(self, piece: Piece, low: int, high: int, start_s: float | None) -> Block:
        return Block(self.source, piece.samples[:, low:high], piece.stamps[low:high], start_s)
