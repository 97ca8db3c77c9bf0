"""The vital signs and other signals of a part, on the grid of EDF's records."""

import math
from collections.abc import Iterator

import numpy as np

from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.signal.units import microvolts_per
from hypoxia_monitor.files.signals import NO_SIGNAL, Signal
from hypoxia_monitor.files.writers.columns import MICROVOLTS, Column
from hypoxia_monitor.files.writers.edf_grid import Grid, Runs, Values
from hypoxia_monitor.files.writers.edf_records import Record
from hypoxia_monitor.files.writers.parts import Part
from hypoxia_monitor.files.writers.signal_sampler import SignalSampler

_WINDOW_VALUES = 1 << 18
_SHORTEST_ABSENCE_S = 0.05


class GriddedSignal:
    """A missing value is 0, since holding the last one would invent a reading."""

    def __init__(self, signal: Signal, sfreq: float, part: Part, grid: Grid) -> None:
        self._signal, self._part, self._n_records = signal, part, grid.n_records
        self._record_s = grid.record.n_samples / part.source.sfreq
        self.record = Record(math.ceil(round(sfreq * self._record_s, 6)), grid.record.duration_s)
        self.columns: list[Column] = []
        for _, name, unit, signal_type, is_level in signal.stream.channels:
            factor = microvolts_per(unit)
            unit = MICROVOLTS if factor else unit
            self.columns.append(Column(name, unit, factor or 1.0, is_level, signal_type))
        self._missing: list[Runs] = []

    def windows(self) -> Iterator[Values]:
        """Whole records, as (n_columns, n_samples)."""
        sampler, n_samples = SignalSampler(self._signal), self.record.n_samples
        rows = [channel.row for channel in self._signal.stream.channels]
        factors = np.array([[column.factor] for column in self.columns])
        step = max(_WINDOW_VALUES // (n_samples * len(rows)), 1)
        self._missing = [Runs("", round(_SHORTEST_ABSENCE_S * self.record.sfreq)) for _ in rows]
        for first in range(0, self._n_records, step):
            indices = np.arange(first * n_samples, min(first + step, self._n_records) * n_samples)
            values = sampler.at(self._part.start_s + indices * self._record_s / n_samples)[rows]
            for runs, is_missing in zip(self._missing, np.isnan(values), strict=True):
                runs.push(is_missing)
            yield np.nan_to_num(values * factors)

    def absences(self, labels: list[str]) -> list[Marker]:
        """Those that the last reading of the windows found, in the file's time."""
        return [
            Marker(first / self.record.sfreq, NO_SIGNAL + label, (stop - first) / self.record.sfreq)
            for label, runs in zip(labels, self._missing, strict=True)
            for first, stop, _ in runs.spans()
        ]
