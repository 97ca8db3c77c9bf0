"""A recording as one table: a time column, the channels, the vital signs and the markers."""

import csv
import io
from collections import deque
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from hypoxia_monitor.core.arrays import Floats
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.signals import Signal
from hypoxia_monitor.files.time_axis import Run
from hypoxia_monitor.files.writers.columns import Table
from hypoxia_monitor.files.writers.csv_table import cell, open_csv
from hypoxia_monitor.files.writers.parts import ALARM_PREFIX, Part
from hypoxia_monitor.files.writers.signal_sampler import SignalSampler

_ROWS_AT_ONCE = 4096


def write_csv(table: Table, path: Path) -> None:
    """A gap shows as a leap in time."""
    headings = [_heading(column.label, column.unit) for column in table.columns]
    headings += (
        [_heading(c.name, c.unit) for c in table.vitals.stream.channels] if table.vitals else []
    )
    vitals = table.vitals and SignalSampler(table.vitals)
    events = deque(_events(table.part))
    half_step_s = 0.5 / table.part.source.sfreq
    delays_s = _delays_s(table.part.runs)
    with open_csv(path) as file:
        file.write(_line(map(cell, ["time_s", *headings, "marker"])) + "\r\n")
        for span, values in table.rows():
            values = np.vstack([values, vitals.at(span.times_s)]) if vitals else values
            layout = _layout(span.samples, len(values)) + ","
            times_s = span.times_s + delays_s[span.run.first]
            is_last = span.times_s[-1] + 3 * half_step_s > table.part.end_s
            texts = _texts_by_row(events, times_s + half_step_s, is_last)
            for first in range(0, len(times_s), _ROWS_AT_ONCE):
                rows = slice(first, first + _ROWS_AT_ONCE)
                numbers = np.vstack([times_s[rows], values[:, rows]]).T.tolist()
                file.writelines(
                    (layout % tuple(row)).replace("nan", "")
                    + (_line([cell(texts[index])]) if index in texts else "")
                    + "\r\n"
                    for index, row in enumerate(numbers, first)
                )


def write_signal_csv(signal: Signal, path: Path) -> None:
    """Every sample at its own time, which counts from the EEG's first sample too."""
    channels = signal.stream.channels
    headings, rows = [_heading(c.name, c.unit) for c in channels], [c.row for c in channels]
    with open_csv(path) as file:
        file.write(_line(map(cell, ["time_s", *headings])) + "\r\n")
        for times_s, samples in signal.pieces():
            layout = _layout(samples, len(rows)) + "\r\n"
            numbers = np.vstack([times_s, samples[rows]]).T.tolist()
            file.writelines((layout % tuple(row)).replace("nan", "") for row in numbers)


def _heading(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def _layout(samples: Floats, n_columns: int) -> str:
    """Nine digits give back each float32 exactly, and twelve any 32-bit count."""
    return "%.6f" + (",%.9g" if samples.dtype == np.float32 else ",%.12g") * n_columns


def _delays_s(runs: list[Run]) -> dict[int, float]:
    """By each run's `first`: what makes even a break of no length a leap of one sample."""
    delays_s, earliest_s = {}, 0.0
    for run in runs:
        delays_s[run.first] = max(earliest_s - run.start_s, 0.0)
        earliest_s = run.end_s + delays_s[run.first] + 1 / run.source.sfreq
    return delays_s


def _events(part: Part) -> list[Marker]:
    """The table has no other place for a duration, or for where the signal is from."""
    alarms = [e for e in part.events if e.duration_s and e.text.startswith(ALARM_PREFIX)]
    ends = [Marker(a.time_s + a.duration_s, f"{a.text} ended") for a in alarms]
    origin = part.recording.origin
    mark = [] if origin is Origin.LIVE else [Marker(part.start_s, origin.marker_text)]
    events = sorted([*part.events, *ends, *mark], key=lambda event: event.time_s)
    # Those at the very end move back, so that each still has a row of its own.
    latest_s = (part.end_s - n / part.source.sfreq for n in range(len(events), 0, -1))
    return [Marker(min(e.time_s, at_s), e.text) for e, at_s in zip(events, latest_s, strict=True)]


def _texts_by_row(events: deque[Marker], ends_s: Floats, is_last: bool) -> dict[int, str]:
    """Takes the events that are due. One whose row is taken gets the next, so each stays whole."""
    texts: dict[int, str] = {}
    row = -1
    while events:
        row = max(int(np.searchsorted(ends_s, events[0].time_s)), row + 1)
        if row >= len(ends_s) and not is_last:
            break
        row = min(row, len(ends_s) - 1)
        text = " ".join(events.popleft().text.replace("\0", " ").split())
        texts[row] = f"{texts[row]}; {text}" if row in texts else text
    return texts


def _line(cells: Iterable[str]) -> str:
    line = io.StringIO()
    # All are quoted, or a spreadsheet that splits at semicolons could find a formula inside one.
    csv.writer(line, lineterminator="", quoting=csv.QUOTE_ALL).writerow(cells)
    return line.getvalue()
