"""Small tables that people type or save from a spreadsheet, such as a list of phases."""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path, PureWindowsPath

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.characters import encoding_notes
from hypoxia_monitor.files.refusals import refusing
from hypoxia_monitor.files.text import cells
from hypoxia_monitor.files.text.rows import DELIMITERS, NumberedRow, is_comment, read_rows
from hypoxia_monitor.files.text.text_file import encoding_of_file, read_text

FILE_HEADINGS = ("recording", "session", "filename", "файл", "имя файла", "запись", "сессия")
START_HEADINGS = ("start", "onset", "onset_s", "начало", "начало \u0441", "начало сек")
END_HEADINGS = ("end", "конец", "конец \u0441", "конец сек", "окончание")

_MOST_SHOWN = 5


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
        value = cells.number(cell, cells.decimal_mark([cell]) or self.decimal or ".")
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
    return parse_table(path, read_text(path).split("\n"), columns, optional, any_of)


def parse_table(
    path: Path,
    lines: Sequence[str],
    columns: Mapping[str, Sequence[str]],
    optional: Collection[str],
    any_of: Sequence[str],
) -> list[Row]:
    """As `read_table`, from lines that are already read."""
    required = [name for name in columns if name not in optional and name not in any_of]
    with refusing(path):
        for delimiter in DELIMITERS:
            rows = read_rows(lines, delimiter)
            for number, headings in rows:
                places = _places(headings, columns)
                if places.keys() & (any_of or columns) and places.keys() >= {*required}:
                    _check_once(path, number, places)
                    return _rows(path, headings, places, list(rows), delimiter)
    raise InputError(
        f"{path}: no row names the columns {', '.join(required) or ' or '.join(any_of)}. "
        f"Begin the table with a header row such as: {','.join(islice(columns, _MOST_SHOWN))}"
    )


def table_notes(rows: Sequence[Row]) -> list[str]:
    """The columns that hold something and were not understood, and a code page that was assumed."""
    if not rows:
        return []
    name, encoding = rows[0].path.name, encoding_of_file(rows[0].path)
    headings = ", ".join(dict.fromkeys(heading for row in rows for heading in row.unread))
    notes = [f"Columns of {name} that were not used: {headings}."] if headings else []
    return [*notes, *encoding_notes(encoding, name)]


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


def _check_once(path: Path, line: int, places: dict[str, list[int]]) -> None:
    if twice := [name for name, found in places.items() if len(found) > 1]:
        raise InputError(f"{path}, line {line}: two columns are headed {twice[0]!r}. Keep one.")


def _places(headings: list[str], columns: Mapping[str, Sequence[str]]) -> dict[str, list[int]]:
    keys = [_key(heading) for heading in headings]
    places = {}
    for name, others in columns.items():
        for wanted in map(_key, (name, *others)):
            if wanted in keys:
                places[name] = [index for index, key in enumerate(keys) if key == wanted]
                break
    return places


@lru_cache(maxsize=1024)
def _key(heading: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", heading).casefold())


def _rows(
    path: Path,
    headings: list[str],
    places: dict[str, list[int]],
    lines: list[NumberedRow],
    delimiter: str,
) -> list[Row]:
    body = [(n, row) for n, row in lines if row != headings and not is_comment(row[0])]
    marks = {cells.decimal_mark([cell]) for _, row in body for cell in row} - {None}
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
