"""Continuous EDF+ and BDF+. Gaps are filled and annotated, since MNE joins EDF+D silently.

edfio writes only what it holds in memory, so it encodes the header and then one window at a time.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import edfio
import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.files.writers.columns import MICROVOLTS, Column, Table
from hypoxia_monitor.files.writers.edf_annotations import Annotations, events_of
from hypoxia_monitor.files.writers.edf_channels import EegChannels, SignalChannels
from hypoxia_monitor.files.writers.edf_grid import Grid, grid_for
from hypoxia_monitor.files.writers.edf_ranges import Range, range_for
from hypoxia_monitor.files.writers.edf_text import ascii_field, edf_labels
from hypoxia_monitor.files.writers.parts import Part

_YEARS = range(1985, 2085)

Tell = Callable[[str], None]


class Flavour(NamedTuple):
    file: type[Any]
    signal: type[Any]
    n_bytes: int
    largest: int


EDF = Flavour(edfio.Edf, edfio.EdfSignal, 2, 2**15 - 1)
BDF = Flavour(edfio.Bdf, edfio.BdfSignal, 3, 2**23 - 1)


class _Channel(NamedTuple):
    label: str
    column: Column
    range: Range
    per_record: int

    def signal(self, flavour: Flavour, values: Doubles, record_s: float) -> Any:
        return flavour.signal(
            (values / self.range.divisor).clip(*self.range.physical),
            self.per_record / record_s,
            label=self.label,
            physical_dimension=self.range.unit,
            physical_range=self.range.physical,
            digital_range=self.range.digital,
        )


def write_edf(table: Table, path: Path, flavour: Flavour, tell: Tell) -> None:
    grid, eeg, others = _laid_out(table, flavour)
    groups: list[EegChannels | SignalChannels] = [eeg, *others]
    labels = edf_labels([c for group in groups for c in group.columns], len(eeg.columns), tell)
    events = eeg.survey(tell) + events_of(table.part, grid, tell)
    other_labels = iter(labels[len(eeg.columns) :])
    for number, group in enumerate(others):
        absences = group.survey(list(islice(other_labels, len(group.columns))))
        # SpO2 and pulse come first. They need no mark, since 0 is an oximeter's own "no reading".
        events += [] if table.vitals and number == 0 else absences
    surveyed = [
        (column, range_for(column, extent, flavour.largest), group.per_record)
        for group in groups
        for column, extent in zip(group.columns, group.extents, strict=True)
    ]
    channels = [_Channel(label, *rest) for label, rest in zip(labels, surveyed, strict=True)]
    _tell_of_ranges(channels, eeg.columns, flavour, tell)
    annotations = Annotations(events, grid, flavour.n_bytes)
    windows = zip(*(group.windows() for group in groups), strict=True)
    records = (record for rows in windows for record in _records(channels, chain(*rows), flavour))
    with path.open("wb") as file:
        file.write(_header(_identity(table.part, tell), channels, flavour, grid, annotations))
        file.writelines(record + annotations.of_record(at) for at, record in enumerate(records))


def _laid_out(table: Table, flavour: Flavour) -> tuple[Grid, EegChannels, list[SignalChannels]]:
    """Signals take the file's highest rate, since MNE's resampling would make their steps ring."""
    part, sfreq = table.part, table.part.source.sfreq
    signals = [each for each in (table.vitals, *part.recording.signals) if each]
    signals = [each for each in signals if each.stream.channels]
    highest = max([sfreq, *(signal.stream.source.sfreq for signal in signals)])
    n_more = math.ceil(sum(len(signal.stream.channels) for signal in signals) * highest / sfreq)
    grid = grid_for(part.runs, flavour.n_bytes * (len(table.columns) + n_more))
    others = [SignalChannels(signal, highest, part, grid) for signal in signals]
    return grid, EegChannels(table, grid), others


def _header(
    identity: dict[str, Any],
    channels: list[_Channel],
    flavour: Flavour,
    grid: Grid,
    annotations: Annotations,
) -> bytes:
    """That of a file with one record, with the two counts in which the real one differs."""
    signals = [each.signal(flavour, np.zeros(each.per_record), grid.record_s) for each in channels]
    edf = flavour.file(signals, annotations=(), data_record_duration=grid.record_s, **identity)
    header = bytearray(edf.to_bytes()[: edf.bytes_in_header_record])
    last_count = 256 + 224 * (len(channels) + 1) - 8
    header[236:244] = b"%-8d" % grid.n_records
    header[last_count : last_count + 8] = b"%-8d" % annotations.n_samples
    return bytes(header)


def _records(
    channels: list[_Channel], rows: Iterable[Doubles], flavour: Flavour
) -> Iterator[bytes]:
    """A record's bytes do not depend on its duration, and one of 1 s leaves nothing to round."""
    signals = [each.signal(flavour, row, 1) for each, row in zip(channels, rows, strict=True)]
    edf = flavour.file(signals, data_record_duration=1)
    body = np.frombuffer(edf.to_bytes(), np.uint8, offset=edf.bytes_in_header_record)
    return map(bytes, body.reshape(edf.num_data_records, -1))


def _tell_of_ranges(
    channels: list[_Channel], eeg: list[Column], flavour: Flavour, tell: Tell
) -> None:
    if coarse := [each for each in channels if each.range.coarse_step]:
        steps = ", ".join(
            f"{c.label} ({c.range.coarse_step:.2g} {c.column.unit}".strip() + ")" for c in coarse
        )
        tell(
            f"The range of some channels is so wide that their steps are coarse: {steps}. "
            f"Export as {'BDF' if flavour is EDF else 'CSV'} to keep the detail."
        )
    if scaled := [each for each in channels if each.range.unit.startswith("x1e")]:
        factors = ", ".join(f"{each.label} by {each.range.divisor:g}" for each in scaled)
        tell(f"Values too large for the header were divided: {factors}.")
    units = {column.unit for column in eeg if column.is_waveform}
    if units and MICROVOLTS not in units:
        tell("The EEG has no known unit, and MNE will take it for volts. Give --unit or --scale.")


def _identity(part: Part, tell: Tell) -> dict[str, Any]:
    recording, began = part.recording, part.recording.local_start
    start = began + timedelta(seconds=part.start_s) if began and began.year in _YEARS else None
    start = start if start and start.year in _YEARS else None
    subject = recording.session.subject if recording.session else ""
    code = ascii_field(subject, 60).replace(" ", "_") or "X"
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
