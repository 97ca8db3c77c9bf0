"""Reads the rows of a table of samples into arrays and markers."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.limits import MAX_DURATION_S, MAX_MARKERS
from hypoxia_monitor.files.text import cells
from hypoxia_monitor.files.text.clock_times import clock_s, is_clock, unwrapped
from hypoxia_monitor.files.text.headings import Role
from hypoxia_monitor.files.text.layout import Layout
from hypoxia_monitor.files.text.rows import NumberedRow
from hypoxia_monitor.files.text.sample_rows import SampleRows

Column = Sequence[str]


@dataclass(frozen=True)
class Body:
    """samples: (n_channels, n_rows). lines: each row's line in the file.

    times, counts: the time column and the sample counter, as written.
    first_clock: the first time cell, where times are clock times; they are then in seconds.
    events: each marker with its row, and timed from that row.
    joins: rows that follow a repeated header.
    """

    samples: Doubles
    lines: NDArray[np.int64]
    times: Doubles | None
    counts: Doubles | None
    first_clock: str | None
    events: list[tuple[int, Marker]]
    joins: list[int]
    notes: list[str]


def read_body(lines: Iterable[str], layout: Layout) -> Body:
    """lines: from the first sample on."""
    rows, columns = SampleRows(layout), _Columns(layout)
    for piece in rows.pieces(lines):
        columns.add(piece)
    numbers = np.concatenate(columns.lines)
    times = np.concatenate(columns.times) if columns.times else None
    notes = [
        f"From line {line} on there is no whole row of samples; left out."
        for line, _ in rows.left_out[:1]
    ]
    if len(columns.events) == MAX_MARKERS:
        notes.append(f"Only the first {MAX_MARKERS} markers were kept.")
    return Body(
        np.concatenate(columns.samples, axis=1),
        numbers,
        unwrapped(times) if times is not None and columns.first_clock else times,
        np.concatenate(columns.counts) if columns.counts else None,
        columns.first_clock,
        columns.events,
        np.searchsorted(numbers, rows.repeated_headers).tolist(),
        notes,
    )


class _Columns:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._decimal: str | None = None
        self._time_decimal: str | None = None
        self._last_marks = dict.fromkeys(layout.indices(Role.MARKERS), "")
        self.samples: list[Doubles] = []
        self.lines: list[NDArray[np.int64]] = []
        self.times: list[Doubles] = []
        self.counts: list[Doubles] = []
        self.first_clock: str | None = None
        self.events: list[tuple[int, Marker]] = []

    def add(self, rows: list[NumberedRow]) -> None:
        lines = [number for number, _ in rows]
        columns = list(zip(*(row for _, row in rows), strict=False))
        channels = self._layout.indices(Role.CHANNEL)
        self._settle_decimal([columns[at] for at in channels], lines)
        self.samples.append(np.array([self._numbers(columns[at], at, lines) for at in channels]))
        for at in self._layout.indices(Role.TIME)[:1]:
            self.times.append(self._times(columns[at], lines))
        for at in self._layout.indices(Role.COUNTER)[:1]:
            counts = self._numbers(columns[at], at, lines)
            self.counts.append(np.where(np.abs(counts) < 1e15, counts, np.nan))
        self.events += islice(self._events(rows), MAX_MARKERS - len(self.events))
        self.lines.append(np.array(lines))

    def _settle_decimal(self, columns: list[Column], lines: list[int]) -> None:
        self._decimal = self._decimal or cells.decimal_mark(chain(*columns))
        if self._decimal or not re.search("[.,]", "".join(chain(*columns))):
            return
        for line, cell in chain(*(zip(lines, column, strict=True) for column in columns)):
            if cells.reads_either_way(cell, self._layout.delimiter):
                raise InputError(
                    Message(
                        "doubtful_number",
                        "Line {line}: {cell!r} may be a fraction or a number over a thousand, and "
                        "no other cell shows which. Save the table with two or four decimals.",
                        line=line,
                        cell=cell,
                    )
                )

    def _numbers(self, column: Column, at: int, lines: list[int]) -> Doubles:
        label = self._layout.columns[at].label or str(at + 1)
        return cells.numbers(column, self._decimal or ".", label, lines)

    def _times(self, column: Column, lines: list[int]) -> Doubles:
        if not self.times and is_clock(column[0]):
            self.first_clock = column[0]
        if self.first_clock:
            times = np.array([clock_s(cell) for cell in column], np.float64)
        else:
            self._time_decimal = self._time_decimal or cells.decimal_mark(column)
            decimal = self._time_decimal or self._decimal or "."
            times = cells.numbers(column, decimal, Message("column_of_times", "of times"), lines)
        for at in np.flatnonzero(~(np.abs(times) < 1e20))[:1]:
            raise InputError(
                Message(
                    "not_a_time",
                    "Line {line}: {cell!r} is not a time like those of the other rows. Correct it, "
                    "or delete the time column and give --rate.",
                    line=lines[at],
                    cell=column[at][:40],
                )
            )
        return times

    def _events(self, rows: list[NumberedRow]) -> Iterator[tuple[int, Marker]]:
        """A text that fills many rows on end, as a phase does, is one marker."""
        first = sum(map(len, self.lines))
        for at in self._last_marks:
            for index, (_, row) in enumerate(rows):
                if row[at] != self._last_marks[at]:
                    self._last_marks[at] = row[at]
                    yield from ((first + index, m) for m in self._markers(row, at, index) if m.text)

    def _markers(self, row: list[str], at: int, index: int) -> Iterator[Marker]:
        """OpenViBE joins the events of one row with colons, and gives each its own time."""
        if at + 1 not in self._layout.indices(Role.MARKER_TIMES) or not self.times:
            yield Marker(0.0, _marker_text(row[at]))
            return
        lasting = "".join(row[i] for i in self._layout.indices(Role.MARKER_DURATIONS)[:1])
        parts = (cell.split(":") for cell in (row[at], row[at + 1], lasting))
        for code, *details in zip_longest(*parts, fillvalue=""):
            time_s, duration_s = (cells.number(d.strip().replace(",", "."), ".") for d in details)
            late_s = 0.0 if time_s is None else time_s - float(self.times[-1][index])
            is_sound = abs(late_s) < MAX_DURATION_S and 0 <= (duration_s or 0) < MAX_DURATION_S
            text = _marker_text(code.strip())
            yield Marker(late_s, text, duration_s or 0.0) if is_sound else Marker(0.0, text)


def _marker_text(cell: str) -> str:
    if code := re.fullmatch(r"(\d+|-1)(?:[.,]0*)?", cell):
        return code[1].removeprefix("-1").lstrip("0")
    # The quote that keeps a spreadsheet from running the text is not part of it.
    return "" if cells.is_missing(cell) else re.sub(r"^'(?=\s*[=+@-])", "", cell.replace("\n", " "))
