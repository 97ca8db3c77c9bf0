"""The EEG and the other signals on EDF's grid, with what is missing filled in and marked.

Each is read twice, a window at a time: to survey it for the header, and to write it.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from hypoxia_monitor.core.arrays import Doubles, Mask
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.core.signal.runs import run_edges
from hypoxia_monitor.core.signal.units import microvolts_per
from hypoxia_monitor.files.contents import FILLER, NOT_NUMBERS
from hypoxia_monitor.files.signals import NO_SIGNAL, Signal
from hypoxia_monitor.files.writers.columns import MICROVOLTS, Column, Table
from hypoxia_monitor.files.writers.edf_grid import Grid, first_samples
from hypoxia_monitor.files.writers.edf_ranges import Extent
from hypoxia_monitor.files.writers.parts import Part
from hypoxia_monitor.files.writers.signal_sampler import SignalSampler

_LONGEST_LINE_S = 0.25
_SHORTEST_ABSENCE_S = 0.05


class EegChannels:
    """A short hole gets a line. A longer one holds the last value, since a line would be a wave."""

    def __init__(self, table: Table, grid: Grid) -> None:
        self._table, self._grid = table, grid
        self.columns, self.per_record = table.columns, grid.per_record
        self.extents = [Extent() for _ in self.columns]
        self._sfreq = grid.per_record / grid.record_s
        self._longest_line = round(_LONGEST_LINE_S * self._sfreq)
        self._waveforms = [at for at, column in enumerate(self.columns) if column.is_waveform]

    def survey(self, tell: Callable[[str], None]) -> list[Marker]:
        """Fills `extents`, and returns the marks on what will be filled in."""
        eeg = [at for at in self._waveforms if site_of(self.columns[at].label)] or self._waveforms
        skipped, n_missing = _Spans(0), 0
        holes = [_Spans(self._longest_line) for _ in self.columns]
        for values, is_gap, own in self._with_margins():
            is_missing, is_skipped = np.isnan(values), is_gap.copy()
            n_missing += int(np.count_nonzero((is_missing & ~is_gap)[:, own]))
            # With no EEG at all for long, held values would look like the flat EEG of a faint.
            edges = run_edges(np.asarray(is_missing[eeg].all(axis=0)) & bool(eeg))
            for start, stop in edges[edges[:, 1] - edges[:, 0] > self._longest_line]:
                is_skipped[start:stop] = True
            skipped.push(is_skipped[own])
            for at, extent in enumerate(self.extents):
                extent.push(values[at, own])
                holes[at].push(is_missing[at, own] & ~is_skipped[own])
        marks = skipped.marks(FILLER, self._sfreq)
        for column, extent, spans in zip(self.columns, self.extents, holes, strict=True):
            if extent.is_empty:
                tell(f"Channel {column.label!r} has no values at all, and is written flat.")
            else:
                marks += spans.marks(f"{NOT_NUMBERS} {column.label}", self._sfreq)
        if n_missing:
            tell(
                f"{n_missing} values were not numbers, which EDF and BDF cannot hold. They were "
                f"filled in, and spans over {_LONGEST_LINE_S:g} s are annotated. CSV leaves them "
                "empty."
            )
        return marks

    def windows(self) -> Iterator[Doubles]:
        last = np.array([extent.first for extent in self.extents])
        for values, _, own in self._with_margins():
            for at in np.flatnonzero(np.isnan(values).any(axis=1)):
                _draw_lines(values[at], self._longest_line * self.columns[at].is_waveform)
                values[at, own] = _held(values[at, own], last[at])
            last = values[:, own.stop - 1]
            yield values[:, own]

    def _with_margins(self) -> Iterator[tuple[Doubles, Mask, slice]]:
        """Values with NaN in holes, which of them lie in gaps, and which are the window's own.

        The margins are wide enough to tell a short hole from a long one.
        """
        margin, n_samples = self._longest_line + 1, self._grid.n_records * self.per_record
        pieces, at_hand = self._pieces(), list[tuple[int, int, Doubles]]()
        for first, stop in self._grid.windows(self.per_record):
            low, high = max(first - margin, 0), min(stop + margin, n_samples)
            while not (at_hand and at_hand[-1][1] >= high) and (piece := next(pieces, None)):
                at_hand.append(piece)
            at_hand = [piece for piece in at_hand if piece[1] > low]
            values = np.full((len(self.columns), high - low), np.nan)
            is_gap = np.ones(high - low, bool)
            for begin, end, samples in at_hand:
                place = slice(max(begin - low, 0), end - low)
                values[:, place] = samples[:, max(low - begin, 0) : max(high - begin, 0)]
                is_gap[place] = False
            yield values, is_gap, slice(first - low, stop - low)

    def _pieces(self) -> Iterator[tuple[int, int, Doubles]]:
        """Where on the grid each begins and ends, and its values."""
        places = first_samples(self._table.part.runs)
        readings = [at for at, column in enumerate(self.columns) if not column.is_waveform]
        for span, values in self._table.rows():
            # Zero, as from an oximeter off the finger. Holding the last reading would invent one.
            values[readings] = np.nan_to_num(values[readings])
            begin = places[span.run.first] + span.offset
            yield begin, begin + values.shape[1], values


class SignalChannels:
    """A missing value is 0, since holding the last one would invent a reading."""

    def __init__(self, signal: Signal, sfreq: float, part: Part, grid: Grid) -> None:
        self._signal, self._start_s, self._grid = signal, part.start_s, grid
        self._record_s = grid.per_record / part.source.sfreq
        self.per_record = math.ceil(round(sfreq * self._record_s, 6))
        self.columns: list[Column] = []
        for _, name, unit, signal_type, is_level in signal.stream.channels:
            factor = microvolts_per(unit)
            unit = MICROVOLTS if factor else unit
            self.columns.append(Column(name, unit, factor or 1.0, is_level, signal_type))
        self.extents = [Extent() for _ in self.columns]

    def survey(self, labels: list[str]) -> list[Marker]:
        """Fills `extents`, and returns the marks on where each channel has no signal."""
        sfreq = self.per_record / self._grid.record_s
        absences = [_Spans(round(_SHORTEST_ABSENCE_S * sfreq)) for _ in labels]
        for values in self._sampled():
            for row, extent, spans in zip(values, self.extents, absences, strict=True):
                extent.push(np.nan_to_num(row))
                spans.push(np.isnan(row))
        pairs = zip(labels, absences, strict=True)
        return [mark for label, spans in pairs for mark in spans.marks(NO_SIGNAL + label, sfreq)]

    def windows(self) -> Iterator[Doubles]:
        return map(np.nan_to_num, self._sampled())

    def _sampled(self) -> Iterator[Doubles]:
        sampler = SignalSampler(self._signal)
        rows = [channel.row for channel in self._signal.stream.channels]
        factors = np.array([[column.factor] for column in self.columns])
        for first, stop in self._grid.windows(self.per_record):
            times_s = self._start_s + np.arange(first, stop) * self._record_s / self.per_record
            yield sampler.at(times_s)[rows] * factors


class _Spans:
    """Those of over `n_samples` in which a mask is true. The mask comes in pieces."""

    def __init__(self, n_samples: int) -> None:
        self._n_samples, self._reached = n_samples, 0
        self._spans: list[list[int]] = []

    def push(self, mask: Mask) -> None:
        edges = run_edges(mask)
        may_go_on = (edges[:, 0] == 0) | (edges[:, 1] == mask.size)
        kept = edges[may_go_on | (edges[:, 1] - edges[:, 0] > self._n_samples)]
        for start, stop in (kept + self._reached).tolist():
            if self._spans and self._spans[-1][1] == start:
                self._spans[-1][1] = stop
            else:
                self._spans.append([start, stop])
        self._reached += mask.size

    def marks(self, text: str, sfreq: float) -> list[Marker]:
        return [
            Marker(start / sfreq, text, (stop - start) / sfreq)
            for start, stop in self._spans
            if stop - start > self._n_samples
        ]


def _draw_lines(row: Doubles, longest: int) -> None:
    known, holes = np.flatnonzero(~np.isnan(row)), np.flatnonzero(np.isnan(row))
    lengths = np.diff(np.r_[-np.inf, known, np.inf])[np.searchsorted(known, holes)] - 1
    if (short := holes[lengths <= longest]).size:
        row[short] = np.interp(short, known, row[known])


def _held(row: Doubles, before: float) -> Doubles:
    latest = np.maximum.accumulate(np.where(np.isnan(row), -1, np.arange(row.size)))
    return np.where(latest < 0, before, row[latest])
