"""Small tables that people type or save from a spreadsheet, such as a list of phases."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.text import cells
from hypoxia_monitor.files.text.decoding import encoding_of_file, read_text

FILE_HEADINGS = ("recording", "session", "filename", "файл", "имя файла", "запись", "сессия")
START_HEADINGS = ("start", "onset", "onset_s", "начало", "начало \u0441", "начало сек")
END_HEADINGS = ("end", "конец", "конец \u0441", "конец сек", "окончание")

Line = tuple[int, list[str]]
# Put after the text, to show a quote that swallows all the rows below it.
_END = "\uffff"
# A spreadsheet's error, such as #N/A or #REF!, begins no comment.
_COMMENT = re.compile(r"#(?!(N/A|Н/Д|\S+[!?])$)")  # noqa: RUF001


@dataclass(frozen=True)
class Row:
    """decimal: the decimal mark that the table's cells prove, if they prove one.

    unread: the filled cells under headings that were not asked for.
    """

    path: Path
    line: int
    cells: Mapping[str, str]
    decimal: str | None
    delimiter: str
    unread: Mapping[str, str]

    def text(self, column: str) -> str:
        """The cell as typed; "" where it is empty or the table lacks the column."""
        return self.cells.get(column, "")

    def number(self, column: str) -> float | None:
        """None for an empty cell."""
        cell = self.text(column)
        if cells.is_missing(cell):
            return None
        if self.decimal is None and cells.reads_either_way(cell, self.delimiter):
            raise self.error(
                f"{column} {cell!r} may be a fraction or a number over a thousand. "
                f"Write {cell}0 or {re.sub('[.,]', '', cell)}."
            )
        value = cells.number(cell, cells.decimal_mark(cell) or self.decimal or ".")
        if value is None or not math.isfinite(value):
            raise self.error(f"{column} {cell!r} is not a number. Write it like 900 or 12.5.")
        return value

    def seconds(self, column: str) -> float | None:
        """A number of seconds, or m:ss, or h:mm:ss. None for an empty cell."""
        elapsed_s = cells.elapsed_s(self.text(column))
        return self.number(column) if math.isnan(elapsed_s) else elapsed_s

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {message}")


def read_table(
    path: Path,
    columns: Mapping[str, Sequence[str]],
    optional: Collection[str] = (),
    any_of: Sequence[str] = (),
) -> list[Row]:
    """The rows under the header, whatever the encoding, delimiter, title rows and blank rows.

    columns: each column's name, and the other headings that mean it. Case, blanks and punctuation
        in a heading do not count: "Start (s)" is "start_s". Tell the user of `table_notes`.
    any_of: the table needs only one of these columns.
    """
    text = read_text(path)
    required = [name for name in columns if name not in optional and name not in any_of]
    for delimiter in (*cells.DELIMITERS, " "):
        lines = _lines(path, text, delimiter)
        for number, headings in lines:
            places = _places(headings, columns)
            if places.keys() & (any_of or columns) and all(name in places for name in required):
                if twice := [name for name, found in places.items() if len(found) > 1]:
                    raise InputError(
                        f"{path}, line {number}: two columns are headed {twice[0]!r}. Keep one."
                    )
                return _rows(path, headings, places, list(lines), delimiter)
    raise InputError(
        f"{path}: no row names the columns {', '.join(required) or ' or '.join(any_of)}. "
        f"Begin the table with a header row such as: {','.join(columns)}"
    )


def table_notes(rows: Sequence[Row]) -> list[str]:
    """The columns that hold something and were not understood, and a code page that was assumed."""
    if not rows:
        return []
    name, encoding = rows[0].path.name, encoding_of_file(rows[0].path)
    headings = ", ".join(dict.fromkeys(heading for row in rows for heading in row.unread))
    notes = [f"Columns of {name} that were not used: {headings}."] if headings else []
    if not encoding.startswith("utf"):
        notes.append(f"{name} was taken to be {encoding}. If letters look wrong, save it as UTF-8.")
    return notes


def names_file(cell: str, path: str) -> bool:
    """Whether one path is the end of the other. Either may leave out the suffix."""
    own, other = _parts(cell), _parts(path)
    n = min(len(own), len(other))
    if not n or own[-n:-1] != other[-n:-1]:
        return False
    stems = PureWindowsPath(own[-1]).stem, PureWindowsPath(other[-1]).stem
    return own[-1] in (other[-1], stems[1]) or stems[0] == other[-1]


def _parts(name: str) -> tuple[str, ...]:
    # A Windows path splits at either kind of slash.
    plain = unicodedata.normalize("NFC", name).casefold()
    return tuple(part for part in PureWindowsPath(plain).parts if part != "..")


def _lines(path: Path, text: str, delimiter: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if row and row[-1].endswith(f"\n{_END}"):
                raise csv.Error("a cell is never closed")
            trimmed = [cell.strip() for cell in row]
            if any(trimmed) and row != [_END]:
                yield number, trimmed
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {number}: {error}. Check its quotes.") from error


def _places(headings: list[str], columns: Mapping[str, Sequence[str]]) -> dict[str, list[int]]:
    keys = [_key(heading) for heading in headings]
    places = {}
    for name, others in columns.items():
        for wanted in map(_key, (name, *others)):
            if wanted in keys:
                places[name] = [index for index, key in enumerate(keys) if key == wanted]
                break
    return places


def _key(heading: str) -> str:
    return re.sub(r"[\W_]+", "", heading.casefold())


def _rows(
    path: Path, headings: list[str], places: dict[str, list[int]], lines: list[Line], delimiter: str
) -> list[Row]:
    body = [(n, row) for n, row in lines if row != headings and not _COMMENT.match(row[0])]
    marks = {cells.decimal_mark(cell) for _, row in body for cell in row} - {None}
    decimal = marks.pop() if len(marks) == 1 else None
    rows = []
    for number, row in body:
        named = {name: row[at] for name, (at,) in places.items() if at < len(row)}
        unread = {
            heading or f"column {at + 1}": cell
            for at, (heading, cell) in enumerate(zip(headings, row, strict=False))
            if cell and [at] not in places.values()
        }
        rows.append(Row(path, number, named, decimal, delimiter, unread))
        if any(row[len(headings) :]):
            raise rows[-1].error(
                f"there are {len(row)} cells under {len(headings)} headings. Put quotes round "
                "a cell that holds the separator, such as a number with a decimal comma."
            )
    return rows
