"""Continuous EDF+ and BDF+. Gaps are filled and annotated, since MNE joins EDF+D silently."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import edfio
import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.signals import Signal
from hypoxia_monitor.files.writers import edf_text
from hypoxia_monitor.files.writers.columns import MICROVOLTS, Column, Table
from hypoxia_monitor.files.writers.edf_annotations import Annotations
from hypoxia_monitor.files.writers.edf_grid import LONGEST_LINE_S, Grid, Holes
from hypoxia_monitor.files.writers.edf_records import Record
from hypoxia_monitor.files.writers.edf_signals import GriddedSignal
from hypoxia_monitor.files.writers.edf_values import (
    Coding,
    Extent,
    Integers,
    coding_for,
    fill_holes,
    survey,
)
from hypoxia_monitor.files.writers.parts import Part

# Rounding to a step of this share of a channel's usual movement adds under 1 % to that movement.
_COARSE_STEP = 0.3
_LARGER_UNITS = {1.0: MICROVOLTS, 1e3: "mV", 1e6: "V"}
_YEARS = range(1985, 2085)


class Flavour(NamedTuple):
    file: type[Any]
    signal: type[Any]
    dtype: type[np.signedinteger[Any]]
    n_bytes: int

    @property
    def largest(self) -> int:
        return (1 << 8 * self.n_bytes - 1) - 1


EDF = Flavour(edfio.Edf, edfio.EdfSignal, np.int16, 2)
BDF = Flavour(edfio.Bdf, edfio.BdfSignal, np.int32, 3)


def write_edf(table: Table, path: Path, flavour: Flavour, tell: Callable[[str], None]) -> None:
    """Reads the samples twice: for each channel's range, so that nothing is clipped, then to write.

    edfio makes only the header, since it would hold all samples in memory.
    """
    part, n_own = table.part, len(table.columns)
    attached = [signal for signal in part.recording.signals if signal.stream.channels]
    grid, signals = _laid_out(table, [*filter(None, [table.vitals]), *attached], flavour)
    holes, record = Holes(table.columns, grid.longest_line), grid.record
    surveyed = [(table.columns, survey(_recorded(grid, holes)), record)]
    surveyed += [(each.columns, survey(each.windows()), each.record) for each in signals]
    all_columns = [column for columns, _, _ in surveyed for column in columns]
    labels = iter(edf_text.edf_labels(all_columns, n_own, tell))
    own, *others = (
        [
            _Channel(column._replace(label=next(labels)), extent, flavour, its_record)
            for column, extent in zip(columns, extents, strict=True)
        ]
        for columns, extents, its_record in surveyed
    )
    channels = [*own, *chain(*others)]
    events = _filled(table.columns, holes, record.sfreq, tell) + _events(part, record, tell)
    for signal, its_channels in list(zip(signals, others, strict=True))[bool(table.vitals) :]:
        events += signal.absences([channel.column.label for channel in its_channels])
    _tell_of_coding(own, channels, flavour, tell)
    annotations = Annotations(events, grid.n_records, record.duration_s, flavour.n_bytes)
    records = map(partial(_signal_records, flavour), signals, others)
    about = _identification(part, tell)
    with path.open("wb") as file:
        file.write(_header(about, channels, flavour, grid, annotations.n_samples))
        for index, samples in enumerate(zip(_records(grid, own, flavour), *records, strict=True)):
            file.write(b"".join(samples) + annotations.of_record(index))


def _laid_out(
    table: Table, signals: list[Signal], flavour: Flavour
) -> tuple[Grid, list[GriddedSignal]]:
    """All take the file's highest rate, since MNE's own resampling would make their steps ring."""
    sfreq = table.part.source.sfreq
    highest = max([sfreq, *(signal.stream.source.sfreq for signal in signals)])
    n_more = math.ceil(sum(len(signal.stream.channels) for signal in signals) * highest / sfreq)
    grid = Grid(table, flavour.n_bytes * (len(table.columns) + n_more))
    return grid, [GriddedSignal(signal, highest, table.part, grid) for signal in signals]


def _recorded(grid: Grid, holes: Holes) -> Iterator[NDArray[np.float64]]:
    for window in grid.windows():
        holes.push(window)
        if (is_recorded := ~window.is_filler[window.own]).any():
            yield window.values[:, window.own][:, is_recorded]


def _header(
    about: dict[str, Any],
    channels: list["_Channel"],
    flavour: Flavour,
    grid: Grid,
    n_annotation_samples: int,
) -> bytes:
    """That of a file with one record, with the two counts in which the real one differs."""
    signals, n_signals = [channel.signal for channel in channels], len(channels) + 1
    about = {"data_record_duration": grid.record.duration_s, **about}
    header = bytearray(flavour.file(signals, annotations=(), **about).to_bytes())
    last_count = 256 + 224 * n_signals - 8
    header[236:244] = b"%-8d" % grid.n_records
    header[last_count : last_count + 8] = b"%-8d" % n_annotation_samples
    return bytes(header[: 256 * (n_signals + 1)])


def _records(grid: Grid, channels: list["_Channel"], flavour: Flavour) -> Iterator[bytes]:
    hole, first_column = -flavour.largest - 1, None
    for values, _, own in grid.windows():
        digital = np.array([c.digital(row, hole) for c, row in zip(channels, values, strict=True)])
        if first_column is not None:
            # A long hole goes on holding the value that it held in the last window.
            digital[:, 0] = first_column
        for channel, row in zip(channels, digital, strict=True):
            fill_holes(row, hole, grid.longest_line * channel.column.is_waveform)
        first_column = digital[:, max(own.stop - grid.margin, 0)]
        yield from _as_records(digital[:, own], grid.record, flavour)


def _signal_records(
    flavour: Flavour, signal: GriddedSignal, channels: list["_Channel"]
) -> Iterator[bytes]:
    for values in signal.windows():
        digital = np.array([c.digital(row, 0) for c, row in zip(channels, values, strict=True)])
        yield from _as_records(digital, signal.record, flavour)


def _as_records(digital: Integers, record: Record, flavour: Flavour) -> Iterator[bytes]:
    by_record = digital.reshape(len(digital), -1, record.n_samples).swapaxes(0, 1)
    octets = np.ascontiguousarray(by_record, "<i4")[..., None].view(np.uint8)
    return (each[..., : flavour.n_bytes].tobytes() for each in octets)


class _Channel:
    """signal: of one record, for the header."""

    def __init__(self, column: Column, extent: Extent, flavour: Flavour, record: Record) -> None:
        self.column, self.extent = column, extent
        self.coding: Coding = coding_for(extent, flavour.largest)
        self.signal = flavour.signal.from_digital(
            np.full(record.n_samples, self.coding.digital[0], flavour.dtype),
            record.sfreq,
            label=column.label,
            physical_dimension=self._unit(),
            physical_range=self.coding.physical,
            digital_range=self.coding.digital,
        )
        # edfio has widened the range to what 8 characters can say.
        low, high = self.signal.physical_range
        self._low = low * self.coding.divisor
        n_steps = self.coding.digital[1] - self.coding.digital[0]
        self.step: float = (high - low) * self.coding.divisor / n_steps

    @property
    def is_coarse(self) -> bool:
        is_rounded = self.column.is_waveform and not self.coding.is_exact
        return is_rounded and self.step > _COARSE_STEP * self.extent.movement > 0

    def digital(self, values: NDArray[np.float64], hole: int) -> Integers:
        steps = np.rint((values - self._low) / self.step) + self.coding.digital[0]
        return np.where(np.isnan(steps), hole, steps.clip(*self.coding.digital)).astype(np.int32)

    def _unit(self) -> str:
        if self.column.unit == MICROVOLTS and self.coding.divisor in _LARGER_UNITS:
            return _LARGER_UNITS[self.coding.divisor]
        if self.coding.divisor > 1:
            return f"x1e{round(math.log10(self.coding.divisor))}"
        return edf_text.ascii_field(self.column.unit, 8)


def _filled(
    columns: list[Column], holes: Holes, sfreq: float, tell: Callable[[str], None]
) -> list[Marker]:
    """The annotations that say where values were filled in."""
    for column, has_values in zip(columns, holes.has_values, strict=True):
        if not has_values:
            tell(f"Channel {column.label!r} has no values at all, and is written flat.")
    if holes.n_missing:
        tell(
            f"{holes.n_missing} values were not numbers, which EDF and BDF cannot hold. They were "
            f"filled in, and spans over {LONGEST_LINE_S:g} s are annotated. CSV leaves them empty."
        )
    return [Marker(at / sfreq, text, (stop - at) / sfreq) for at, stop, text in holes.spans()]


def _events(part: Part, record: Record, tell: Callable[[str], None]) -> list[Marker]:
    limit = edf_text.LONGEST_ANNOTATION_BYTES
    if n_long := sum(len(event.text.encode(errors="replace")) > limit for event in part.events):
        tell(f"{n_long} marker(s) were cut to {limit} bytes. CSV keeps them whole.")
    stretch = part.source.sfreq / record.sfreq
    return [
        replace(event, time_s=(event.time_s - part.start_s) * stretch)
        for event in part.events
        if event.text.strip()
    ]


def _tell_of_coding(
    own: list[_Channel], channels: list[_Channel], flavour: Flavour, tell: Callable[[str], None]
) -> None:
    if coarse := [channel for channel in channels if channel.is_coarse]:
        steps = ", ".join(
            f"{c.column.label} ({c.step:.2g} {c.column.unit}".strip() + ")" for c in coarse
        )
        tell(
            f"The range of some channels is so wide that their steps are coarse: {steps}. "
            f"Export as {'BDF' if flavour is EDF else 'CSV'} to keep the detail."
        )
    if scaled := [c for c in channels if c.signal.physical_dimension.startswith("x1e")]:
        factors = ", ".join(f"{c.column.label} by {c.coding.divisor:g}" for c in scaled)
        tell(f"Values too large for the header were divided: {factors}.")
    waveforms = [c.column for c in own if c.column.is_waveform]
    if waveforms and all(column.unit != MICROVOLTS for column in waveforms):
        tell("The EEG has no known unit, and MNE will take it for volts. Give --unit or --scale.")


def _identification(part: Part, tell: Callable[[str], None]) -> dict[str, Any]:
    recording, start = part.recording, _start(part)
    subject = recording.session.subject if recording.session else ""
    code = edf_text.ascii_field(subject, 60).replace(" ", "_") or "X"
    if subject and code != subject:
        tell(
            "The patient's code in the header is at most 60 ASCII characters without spaces, so "
            f"{subject!r} is {code!r}."
        )
    return {
        "patient": edfio.Patient(code=code),
        "recording": edfio.Recording(
            startdate=start and start.date(),
            equipment_code="hypoxia-monitor",
            additional=[f"origin={recording.origin}"],
        ),
        "starttime": start and start.time().replace(microsecond=0),
    }


def _start(part: Part) -> datetime | None:
    began = part.recording.local_start
    if began is None or began.year not in _YEARS:
        return None
    start = began + timedelta(seconds=part.start_s)
    return start if start.year in _YEARS else None
