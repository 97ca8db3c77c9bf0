"""A part's values on EDF's unbroken grid, a window at a time, and where it has holes."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Mask
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.core.signal.runs import run_edges
from hypoxia_monitor.files.contents import FILLER, NOT_NUMBERS
from hypoxia_monitor.files.writers.columns import Column, Table
from hypoxia_monitor.files.writers.edf_records import first_samples, record_for

LONGEST_LINE_S = 0.25
_WINDOW_VALUES = 1 << 19

Values = NDArray[np.float64]


class Window(NamedTuple):
    """values: (n_columns, n_samples), NaN in holes. is_filler: where the recording has a gap.

    own: whole records. Around them are enough samples to tell a short hole from a long one.
    """

    values: Values
    is_filler: Mask
    own: slice


class Grid:
    """longest_line: the most samples of a hole that a line is drawn over.

    sample_bytes: what the file takes for each sample of the EEG.
    """

    def __init__(self, table: Table, sample_bytes: int) -> None:
        self._table, runs = table, table.part.runs
        self.record = record = record_for(table.part.source.sfreq, sample_bytes)
        self._places = first_samples(runs)
        n_samples = self._places[runs[-1].first] + runs[-1].n_samples
        self.n_records = math.ceil(n_samples / record.n_samples)
        self.longest_line = round(LONGEST_LINE_S * record.sfreq)
        self.margin = self.longest_line + 2
        wanted = max(_WINDOW_VALUES // len(table.columns), self.margin)
        self._size = math.ceil(wanted / record.n_samples) * record.n_samples

    def windows(self) -> Iterator[Window]:
        held: list[Values] = []
        n_held = lead = 0
        for piece in self._pieces():
            held.append(piece)
            n_held += piece.shape[1]
            while n_held >= lead + self._size + self.margin:
                joined, stop = np.hstack(held), lead + self._size
                yield _window(joined[:, : stop + self.margin], slice(lead, stop))
                held, lead = [joined[:, stop - self.margin :]], self.margin
                n_held = held[0].shape[1]
        yield _window(np.hstack(held), slice(lead, n_held))

    def _pieces(self) -> Iterator[Values]:
        """With one more row, which is NaN in the filler alone."""
        vitals = [at for at, column in enumerate(self._table.columns) if not column.is_waveform]
        reached = 0
        for span, values in self._table.rows():
            first = self._places[span.run.first] + span.offset
            yield from self._filler(first - reached)
            # Zero, as from an oximeter off the finger. Holding the last reading would invent one.
            values[vitals] = np.nan_to_num(values[vitals])
            yield np.vstack([values, np.zeros(values.shape[1])])
            reached = first + values.shape[1]
        yield from self._filler(self.n_records * self.record.n_samples - reached)

    def _filler(self, n_samples: int) -> Iterator[Values]:
        for done in range(0, n_samples, self._size):
            yield np.full((len(self._table.columns) + 1, min(self._size, n_samples - done)), np.nan)


def _window(rows: Values, own: slice) -> Window:
    return Window(rows[:-1], np.isnan(rows[-1]), own)


class Holes:
    """Learns from a grid's windows what has to be annotated.

    n_missing: values that were not numbers. has_values: for each column.
    """

    def __init__(self, columns: list[Column], longest_line: int) -> None:
        waveforms = [at for at, column in enumerate(columns) if column.is_waveform]
        self._eeg = [at for at in waveforms if site_of(columns[at].label)] or waveforms
        self._longest = longest_line
        self._skipped = Runs(FILLER, 0)
        self._missing = [Runs(f"{NOT_NUMBERS} {column.label}", longest_line) for column in columns]
        self.n_missing = 0
        self.has_values = np.zeros(len(columns), bool)

    def push(self, window: Window) -> None:
        values, is_filler, own = window
        missing, is_skipped = np.isnan(values), is_filler.copy()
        # With no EEG at all for long, held values would look like the flat EEG of a faint.
        edges = run_edges(np.asarray(missing[self._eeg].all(axis=0)) & bool(self._eeg))
        for start, stop in edges[edges[:, 1] - edges[:, 0] > self._longest]:
            is_skipped[start:stop] = True
        self._skipped.push(is_skipped[own])
        for runs, row in zip(self._missing, missing & ~is_skipped, strict=True):
            runs.push(row[own])
        self.n_missing += int(np.count_nonzero((missing & ~is_filler)[:, own]))
        self.has_values |= ~missing.all(axis=1)

    def spans(self) -> list[tuple[int, int, str]]:
        """The first sample, the one past the last, and the text."""
        found = [runs for runs, has in zip(self._missing, self.has_values, strict=True) if has]
        return [span for runs in (self._skipped, *found) for span in runs.spans()]


class Runs:
    """Those longer than `n_samples`, in a mask that comes in pieces."""

    def __init__(self, text: str, n_samples: int) -> None:
        self._text, self._n_samples = text, n_samples
        self._runs: list[list[int]] = []
        self._reached = 0

    def push(self, mask: Mask) -> None:
        edges = run_edges(mask)
        may_go_on = (edges[:, 0] == 0) | (edges[:, 1] == mask.size)
        kept = edges[may_go_on | (edges[:, 1] - edges[:, 0] > self._n_samples)]
        for start, stop in (kept + self._reached).tolist():
            if self._runs and self._runs[-1][1] == start:
                self._runs[-1][1] = stop
            else:
                self._runs.append([start, stop])
        self._reached += mask.size

    def spans(self) -> list[tuple[int, int, str]]:
        return [(at, stop, self._text) for at, stop in self._runs if stop - at > self._n_samples]
