"""Continuous EDF+ and BDF+. Gaps are filled and annotated, since MNE joins EDF+D silently."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import edfio
import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.core.signal.runs import run_edges
from hypoxia_monitor.files.contents import FILLER
from hypoxia_monitor.files.writers import edf_text
from hypoxia_monitor.files.writers.columns import MICROVOLTS, Column, Table
from hypoxia_monitor.files.writers.edf_records import Record, first_samples, record_for
from hypoxia_monitor.files.writers.edf_values import (
    Coding,
    Extent,
    coding_for,
    fill_holes,
    survey,
)
from hypoxia_monitor.files.writers.parts import Part

# MNE leaves spans whose name begins with BAD out of epochs.
NOT_NUMBERS = "BAD_NAN"
_LONGEST_LINE_S = 0.25
# Rounding to a step of this share of a channel's usual movement adds under 1 % to that movement.
_COARSE_STEP = 0.3
_LARGER_UNITS = {1.0: MICROVOLTS, 1e3: "mV", 1e6: "V"}
_YEARS = range(1985, 2085)


class _CountedRecords:
    """edfio counts records by dividing seconds, which fails for hours at a fractional rate."""

    def _set_num_data_records_with_signals(self: Any, signals: Sequence[Any]) -> None:
        per_record = signals[0].sampling_frequency * self.data_record_duration
        self._set_num_data_records(round(len(signals[0].digital) / per_record))


class _Edf(_CountedRecords, edfio.Edf):
    pass


class _Bdf(_CountedRecords, edfio.Bdf):
    pass


class Flavour(NamedTuple):
    file: type[Any]
    signal: type[Any]
    dtype: type[np.signedinteger[Any]]
    n_bytes: int

    @property
    def largest(self) -> int:
        return (1 << 8 * self.n_bytes - 1) - 1


EDF = Flavour(_Edf, edfio.EdfSignal, np.int16, 2)
BDF = Flavour(_Bdf, edfio.BdfSignal, np.int32, 3)


def write_edf(table: Table, path: Path, flavour: Flavour, tell: Callable[[str], None]) -> None:
    """Reads the samples twice: for each channel's range, so that nothing is clipped, then whole."""
    part = table.part
    record = record_for(part.source.sfreq, flavour.n_bytes * len(table.columns))
    places = first_samples(part.runs)
    n_records = math.ceil(
        (places[part.runs[-1].first] + part.runs[-1].n_samples) / record.n_samples
    )
    extents = survey(_zero_for_no_reading(table, values) for _, values in table.rows())
    labels = edf_text.edf_labels([column.label for column in table.columns], tell)
    channels = [
        _Channel(column._replace(label=label), extent, flavour, record, n_records)
        for column, label, extent in zip(table.columns, labels, extents, strict=True)
    ]
    is_filler = np.ones(n_records * record.n_samples, bool)
    for span, values in table.rows():
        first = places[span.run.first] + span.offset
        is_filler[first : first + values.shape[1]] = False
        for channel, row in zip(channels, _zero_for_no_reading(table, values), strict=True):
            channel.store(first, row)
    annotations = _fill(channels, is_filler, record.sfreq, tell) + _events(part, record, tell)
    _tell_of_coding(channels, flavour, tell)
    flavour.file(
        [channel.signal for channel in channels],
        data_record_duration=record.duration_s,
        annotations=annotations,
        **_identification(part),
    ).write(path)


class _Channel:
    def __init__(
        self, column: Column, extent: Extent, flavour: Flavour, record: Record, n_records: int
    ) -> None:
        self.column, self.extent = column, extent
        self.coding: Coding = coding_for(extent, flavour.largest)
        self.hole = -flavour.largest - 1
        self.signal = flavour.signal.from_digital(
            np.full(n_records * record.n_samples, self.coding.digital[0], flavour.dtype),
            record.sfreq,
            label=column.label,
            physical_dimension=self._unit(),
            physical_range=self.coding.physical,
            digital_range=self.coding.digital,
        )
        self.signal.digital[:] = self.hole
        # edfio has widened the range to what 8 characters can say.
        low, high = self.signal.physical_range
        self._low = low * self.coding.divisor
        n_steps = self.coding.digital[1] - self.coding.digital[0]
        self.step: float = (high - low) * self.coding.divisor / n_steps

    @property
    def is_coarse(self) -> bool:
        is_rounded = self.column.is_waveform and not self.coding.is_exact
        return is_rounded and self.step > _COARSE_STEP * self.extent.movement > 0

    def store(self, first: int, values: NDArray[np.float64]) -> None:
        steps = np.rint((values - self._low) / self.step) + self.coding.digital[0]
        steps = np.where(np.isnan(steps), self.hole, steps.clip(*self.coding.digital))
        self.signal.digital[first : first + len(values)] = steps

    def _unit(self) -> str:
        if self.column.unit == MICROVOLTS and self.coding.divisor in _LARGER_UNITS:
            return _LARGER_UNITS[self.coding.divisor]
        if self.coding.divisor > 1:
            return f"x1e{round(math.log10(self.coding.divisor))}"
        return edf_text.ascii_field(self.column.unit, 8)


def _zero_for_no_reading(table: Table, values: NDArray[np.float64]) -> NDArray[np.float64]:
    """As an oximeter off the finger does. Holding the last reading would invent one."""
    vitals = [index for index, column in enumerate(table.columns) if not column.is_waveform]
    values[vitals] = np.nan_to_num(values[vitals])
    return values


def _fill(
    channels: list[_Channel],
    is_filler: NDArray[np.bool_],
    sfreq: float,
    tell: Callable[[str], None],
) -> list[edfio.EdfAnnotation]:
    """Puts values where there are none, and returns the annotations that say where."""
    longest = round(_LONGEST_LINE_S * sfreq)
    waveforms = [channel for channel in channels if channel.column.is_waveform]
    eeg = [channel for channel in waveforms if site_of(channel.column.label)] or waveforms
    is_skipped, is_empty = is_filler.copy(), np.full(len(is_filler), bool(eeg))
    for channel in eeg:
        is_empty &= channel.signal.digital == channel.hole
    # With no EEG at all for long, held values would look like the flat EEG of a faint.
    for start, stop in _runs_longer(is_empty, longest):
        is_skipped[start:stop] = True
    spans, n_missing = [(*run, FILLER) for run in _runs_longer(is_skipped, 0)], 0
    for channel in channels:
        missing = channel.signal.digital == channel.hole
        n_missing += int(np.count_nonzero(missing & ~is_filler))
        text = f"{NOT_NUMBERS} {channel.column.label}"
        if missing.all():
            tell(f"Channel {channel.column.label!r} has no values at all, and is written flat.")
        else:
            spans += [(*run, text) for run in _runs_longer(missing & ~is_skipped, longest)]
        fill_holes(channel.signal.digital, channel.hole, longest * channel.column.is_waveform)
    if n_missing:
        tell(
            f"{n_missing} values were not numbers, which EDF and BDF cannot hold. They were filled "
            f"in, and spans over {_LONGEST_LINE_S:g} s are annotated. CSV leaves them empty."
        )
    return [_annotation(start / sfreq, (stop - start) / sfreq, text) for start, stop, text in spans]


def _runs_longer(mask: NDArray[np.bool_], n_samples: int) -> list[tuple[int, int]]:
    starts, stops = run_edges(mask).T
    long = stops - starts > n_samples
    return list(zip(starts[long].tolist(), stops[long].tolist(), strict=True))


def _events(part: Part, record: Record, tell: Callable[[str], None]) -> list[edfio.EdfAnnotation]:
    limit = edf_text.LONGEST_ANNOTATION_BYTES
    if n_long := sum(len(event.text.encode(errors="replace")) > limit for event in part.events):
        tell(f"{n_long} marker(s) were cut to {limit} bytes. CSV keeps them whole.")
    stretch = part.source.sfreq / record.sfreq
    return [
        _annotation((event.time_s - part.start_s) * stretch, event.duration_s, event.text)
        for event in part.events
        if event.text.strip()
    ]


def _annotation(onset_s: float, duration_s: float, text: str) -> edfio.EdfAnnotation:
    """Rounded down, since MNE warns of an annotation that outlasts the samples by a hair."""
    onset, end = (math.floor(time_s * 1e6 + 1e-3) for time_s in (onset_s, onset_s + duration_s))
    return edfio.EdfAnnotation(
        onset / 1e6, (end - onset) / 1e6 or None, edf_text.annotation_text(text)
    )


def _tell_of_coding(
    channels: list[_Channel], flavour: Flavour, tell: Callable[[str], None]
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
    waveforms = [c.column for c in channels if c.column.is_waveform]
    if waveforms and all(column.unit != MICROVOLTS for column in waveforms):
        tell("The EEG has no known unit, and MNE will take it for volts. Give --unit or --scale.")


def _identification(part: Part) -> dict[str, Any]:
    recording = part.recording
    subject = edf_text.ascii_field(recording.session.subject, 60) if recording.session else ""
    start = _start(part)
    return {
        "patient": edfio.Patient(code=subject.replace(" ", "_") or "X"),
        "recording": edfio.Recording(
            startdate=start and start.date(),
            equipment_code="hypoxia-monitor",
            additional=[f"origin={recording.origin}"],
        ),
        "starttime": start and start.time().replace(microsecond=0),
    }


def _start(part: Part) -> datetime | None:
    began = part.recording.started_at
    if began is None or began.year not in _YEARS:
        return None
    start = began + timedelta(seconds=part.start_s)
    return start if start.year in _YEARS else None
