"""Reads the rows of a table of samples into arrays."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.channels import vital_channels
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.limits import MAX_DURATION_S, MAX_MARKERS
from hypoxia_monitor.files.text import cells, numbers
from hypoxia_monitor.files.text.clock_times import clock_s, is_clock, unwrapped
from hypoxia_monitor.files.text.headings import Role
from hypoxia_monitor.files.text.layout import Layout, is_comment

_ROWS_AT_A_TIME = 2048
_MAX_FOOTER_LINES = 10
_MAX_QUOTED_CHARACTERS = 20_000
_BLANK = ' \t,;|"\x1a\xa0'

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Body:
    """samples: (n_channels, n_rows). lines: each row's line in the file.

    times, counts: the time column and the sample counter, as written.
    first_clock: the first time cell, where times are clock times; they are then in seconds.
    events: each marker with its row, and timed from that row.
    joins: rows that follow a repeated header.
    """

    samples: NDArray[np.float64]
    lines: NDArray[np.int64]
    times: NDArray[np.float64] | None
    counts: NDArray[np.float64] | None
    first_clock: str | None
    events: list[tuple[int, Marker]]
    joins: list[int]
    notes: list[str]


def read_body(numbered_lines: Iterable[tuple[int, str]], layout: Layout) -> Body:
    splitter, columns = _Splitter(layout), _Columns(layout)
    rows = splitter.without_cut_end(splitter.rows(numbered_lines))
    while some := list(islice(rows, _ROWS_AT_A_TIME)):
        columns.add(some)
    if not columns.lines:
        raise splitter.error()
    lines = np.concatenate(columns.lines)
    times = np.concatenate(columns.times) if columns.times else None
    return Body(
        np.concatenate(columns.samples, axis=1),
        lines,
        unwrapped(times) if times is not None and columns.first_clock else times,
        np.concatenate(columns.counts) if columns.counts else None,
        columns.first_clock,
        columns.events,
        np.searchsorted(lines, splitter.repeated_headers).tolist(),
        [*splitter.notes(), *columns.notes()],
    )


class _Splitter:
    """Yields rows of the layout's width. Rows that do not fit are an error, except at the end."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._width = len(layout.columns)
        self._needed = _needed_width(layout)
        self._misfits: list[Row] = []
        self.repeated_headers: list[int] = []

    def rows(self, numbered_lines: Iterable[tuple[int, str]]) -> Iterator[Row]:
        delimiter, header = self._layout.delimiter, self._layout.header
        lines = iter(numbered_lines)
        for number, line in lines:
            if not line[:1].isdigit() and (not line.strip(_BLANK) or is_comment(line)):
                continue
            is_plain = delimiter != " " and '"' not in line
            row = line.split(delimiter) if is_plain else self._quoted_row(number, line, lines)
            if any(header) and row[0].strip() == header[0] and _repeats(row, header):
                self.repeated_headers.append(number)
            elif self._fits(row) and not self._misfits:
                yield number, row[: self._width] + [""] * (self._width - len(row))
            else:
                self._misfits.append((number, row))
                if self._fits(row) or len(self._misfits) > _MAX_FOOTER_LINES:
                    raise self.error()

    def without_cut_end(self, rows: Iterator[Row]) -> Iterator[Row]:
        """A file that ends within its last time has all the cells of that row."""
        before, last = None, next(rows, None)
        for row in rows:
            assert last
            yield last
            before, last = last, row
        at = next(iter(self._layout.indices(Role.TIME)), 0)
        if (
            at
            and before
            and last
            and not any(last[1][at + 1 :])
            and _is_cut(last[1][at], before[1][at])
        ):
            self._misfits.insert(0, last)
        elif last:
            yield last

    def _quoted_row(self, number: int, line: str, lines: Iterator[tuple[int, str]]) -> list[str]:
        """A quoted cell may go on below, but a stray quote must not swallow rows of samples."""
        delimiter = self._layout.delimiter
        while cells.has_open_quote(line, delimiter):
            _, more = next(lines, (0, None))
            is_row = more is not None and len(more.split('"')[0].split(delimiter)) >= max(
                3, self._needed
            )
            if more is None or is_row or len(line) > _MAX_QUOTED_CHARACTERS:
                raise InputError(
                    Message(
                        "quote_not_closed",
                        "Line {line}: a quote is never closed. Close it, or remove it.",
                        line=number,
                    )
                )
            line = f"{line} {more}"
        return cells.split(line, delimiter)

    def _fits(self, row: list[str]) -> bool:
        if len(row) < self._needed or any(map(str.strip, row[self._width :])):
            return False
        # A spreadsheet pads a footer with empty cells.
        return self._needed < 3 or any(map(str.strip, row[1:])) or any(map(str.isdigit, row[0][:1]))

    def error(self) -> InputError:
        if not self._misfits:
            return InputError(Message("no_rows", "It has no rows of samples. Export it again."))
        number, row = self._misfits[0]
        remedy = Message("correct_line", "Correct or delete that line.")
        if self._layout.delimiter == "," and len(row) > self._width + 1:
            remedy = Message(
                "use_semicolons",
                "If commas also mark its decimals, save it with semicolons between the cells.",
            )
        start = self._layout.delimiter.join(row)[:40]
        return InputError(
            Message(
                "wrong_cell_count",
                "Line {line} ({start!r}) has {n} cells, where {expected} columns of samples are "
                "expected. {remedy}",
                line=number,
                start=start,
                n=len(row),
                expected=self._width,
                remedy=remedy,
            )
        )

    def notes(self) -> list[str]:
        if not self._misfits:
            return []
        return [f"From line {self._misfits[0][0]} on there is no whole row of samples; left out."]


def _is_cut(time: str, time_before: str) -> bool:
    """Such as 10:00:1 after 10:00:11.992; but not 12 after 11.996."""
    return len(time) < len(time_before) and time_before.startswith(time)


def _repeats(row: list[str], header: list[str]) -> bool:
    return [cell.strip() for cell in row[: len(header)]] == header


def _needed_width(layout: Layout) -> int:
    """Rows may leave off the cells at their end that only some rows fill."""
    vitals = vital_channels([column.label for column in layout.columns])
    needed = [0, *layout.indices(Role.CHANNEL), *layout.indices(Role.TIME)[:1]]
    return max(at + 1 for at in needed if at == 0 or at not in vitals)


class _Columns:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._decimal: str | None = None
        self._time_decimal: str | None = None
        self._last_marks = dict.fromkeys(layout.indices(Role.MARKERS), "")
        self._n_rows = 0
        self.samples: list[NDArray[np.float64]] = []
        self.lines: list[NDArray[np.int64]] = []
        self.times: list[NDArray[np.float64]] = []
        self.counts: list[NDArray[np.float64]] = []
        self.first_clock: str | None = None
        self.events: list[tuple[int, Marker]] = []

    def add(self, rows: list[Row]) -> None:
        lines = [number for number, _ in rows]
        columns = list(zip(*(row for _, row in rows), strict=True))
        channels = self._layout.indices(Role.CHANNEL)
        self._settle_decimal([columns[at] for at in channels], lines)
        self.samples.append(np.array([self._parse(columns, at, lines) for at in channels]))
        for at in self._layout.indices(Role.TIME)[:1]:
            self.times.append(self._times(columns[at], lines))
        for at in self._layout.indices(Role.COUNTER)[:1]:
            counts = self._parse(columns, at, lines)
            self.counts.append(np.where(np.abs(counts) < 1e15, counts, np.nan))
        for at in self._last_marks:
            self._add_events(at, rows)
        self.lines.append(np.array(lines))
        self._n_rows += len(rows)

    def notes(self) -> list[str]:
        is_full = len(self.events) == MAX_MARKERS
        return [f"Only the first {MAX_MARKERS} markers were kept."] if is_full else []

    def _settle_decimal(self, columns: list[tuple[str, ...]], lines: list[int]) -> None:
        self._decimal = self._decimal or numbers.proven_mark(columns)
        if self._decimal is None and any(re.search("[.,]", "".join(c)) for c in columns):
            numbers.refuse_doubtful(columns, lines, self._layout.delimiter)

    def _parse(
        self, columns: list[tuple[str, ...]], at: int, lines: list[int]
    ) -> NDArray[np.float64]:
        label = self._layout.columns[at].label or str(at + 1)
        return numbers.parse(columns[at], self._decimal or ".", label, lines)

    def _times(self, column: Sequence[str], lines: list[int]) -> NDArray[np.float64]:
        if not self.times and is_clock(column[0].strip()):
            self.first_clock = column[0].strip()
        if self.first_clock:
            times = np.array([clock_s(cell.strip()) for cell in column], np.float64)
        else:
            self._time_decimal = self._time_decimal or numbers.proven_mark([column])
            decimal = self._time_decimal or self._decimal or "."
            times = numbers.parse(column, decimal, Message("column_of_times", "of times"), lines)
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

    def _add_events(self, at: int, rows: list[Row]) -> None:
        """A text that fills many rows on end, as a phase does, is one marker."""
        for number, (_, row) in enumerate(rows):
            if row[at] != self._last_marks[at]:
                self._last_marks[at] = row[at]
                found = [
                    (self._n_rows + number, m) for m in self._markers(at, row, number) if m.text
                ]
                self.events += found[: MAX_MARKERS - len(self.events)]

    def _markers(self, at: int, row: list[str], number: int) -> Iterator[Marker]:
        """OpenViBE joins the events of one row with colons, and gives each its own time."""
        if at + 1 not in self._layout.indices(Role.MARKER_TIMES) or not self.times:
            yield Marker(0.0, _marker_text(row[at].strip()))
            return
        lasting = "".join(row[i] for i in self._layout.indices(Role.MARKER_DURATIONS)[:1])
        parts = (cell.split(":") for cell in (row[at], row[at + 1], lasting))
        for code, *details in zip_longest(*parts, fillvalue=""):
            time_s, duration_s = (cells.number(d.strip().replace(",", "."), ".") for d in details)
            late_s = 0.0 if time_s is None else time_s - float(self.times[-1][number])
            is_sound = abs(late_s) < MAX_DURATION_S and 0 <= (duration_s or 0) < MAX_DURATION_S
            text = _marker_text(code.strip())
            yield Marker(late_s, text, duration_s or 0.0) if is_sound else Marker(0.0, text)


def _marker_text(cell: str) -> str:
    if code := re.fullmatch(r"(\d+|-1)(?:[.,]0*)?", cell):
        return code[1].removeprefix("-1").lstrip("0")
    # The quote that keeps a spreadsheet from running the text is not part of it.
    return "" if cells.is_missing(cell) else re.sub(r"^'(?=\s*[=+@-])", "", cell)
