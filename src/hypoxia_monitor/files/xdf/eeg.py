"""The EEG of another program's XDF file, as blocks with raw stamps."""

from collections.abc import Iterator
from itertools import chain, pairwise

import numpy as np

from hypoxia_monitor.core.conditioning.stamp_units import unit_finding
from hypoxia_monitor.core.conditioning.stamps import CLOCK_STEP_S
from hypoxia_monitor.core.signal.blocks import Block, Source
from hypoxia_monitor.files.time_axis import TimeAxis
from hypoxia_monitor.files.xdf.clocks import RESET_S, Clock, Placer, pieces_in_seconds, unit_of
from hypoxia_monitor.files.xdf.index import Piece, Stream, XdfIndex


class EegStream:
    """Reads the stream once to lay out its time axis, and shows its times to the placer.

    Lost samples show in the stamps, and are left to the pipeline. A restart of the sender's
    clock shows only in the clock offsets, as does a pause so long that it would pass for a step of
    the clock. The block after either is given its `start_s`.
    """

    def __init__(self, index: XdfIndex, stream: Stream, source: Source, placer: Placer) -> None:
        self._index, self._stream, self._source = index, stream, source
        self._clock = Clock(stream.offsets)
        self._start_s_at: dict[int, float] = {}
        self._n_resets = 0
        self._ends_in_stray = False
        self.axis = TimeAxis()
        self._survey(placer)

    @property
    def notes(self) -> list[str]:
        notes = [*unit_finding(unit_of(self._index, self._stream)), *self.axis.findings]
        if self._n_resets:
            notes.append(f"The EEG's clock was reset {self._n_resets} time(s).")
        if self._ends_in_stray:
            notes.append("The last sample of the EEG has a stray time stamp, and was left out.")
        return notes

    def blocks(self) -> Iterator[Block]:
        first = 0
        for piece in self._pieces():
            stop = first + len(piece.stamps)
            inner = [index - first for index in self._start_s_at if first < index < stop]
            for low, high in pairwise([0, *inner, stop - first]):
                yield self._block(piece, low, high, self._start_s_at.get(first + low))
            first = stop

    def _survey(self, placer: Placer) -> None:
        last_stamp = last_time = np.nan
        for piece in self._pieces():
            times = self._clock.recorder_times(piece.stamps, piece.positions)
            placer.push(times)
            steps = np.diff(times, prepend=last_time)
            raw_steps = np.diff(piece.stamps, prepend=last_stamp)
            jumped = np.abs(raw_steps) > RESET_S / 2
            resets = np.flatnonzero(jumped & (np.abs(steps - raw_steps) > RESET_S)).tolist()
            self._n_resets += len(resets)
            pauses = [
                at
                for at in np.flatnonzero(raw_steps >= CLOCK_STEP_S - RESET_S).tolist()
                if self._clock.ran_between(piece.stamps[at] - raw_steps[at], piece.stamps[at])
            ]
            for low, high in pairwise(sorted({0, *resets, *pauses, len(times)})):
                start_s = self._restart(float(steps[low])) if low in resets + pauses else None
                self.axis.push(self._block(piece, low, high, start_s))
            last_stamp, last_time = piece.stamps[-1], times[-1]
        self.axis.settle()

    def _restart(self, step_s: float) -> float:
        self.axis.settle()
        start_s = self.axis.end_s + max(step_s - 1 / self._source.sfreq, 0.0)
        self._start_s_at[self.axis.n_samples] = start_s
        return start_s

    def _pieces(self) -> Iterator[Piece]:
        """liblsl can add one sample of rubbish as an outlet closes; it would pass for a gap."""
        pieces = pieces_in_seconds(self._index, self._stream)
        ending = np.full(2, np.nan)
        for piece, following in pairwise(chain(pieces, [None])):
            assert piece is not None
            ending = np.append(ending, piece.stamps[-2:])[-2:]
            if following or not abs(ending[1] - ending[0]) > RESET_S + 1 / self._source.sfreq:
                yield piece
                continue
            self._ends_in_stray = True
            if len(piece.stamps) > 1:
                yield Piece(piece.stamps[:-1], piece.samples[:, :-1], piece.positions[:-1])

    def _block(self, piece: Piece, low: int, high: int, start_s: float | None) -> Block:
        return Block(self._source, piece.samples[:, low:high], piece.stamps[low:high], start_s)
