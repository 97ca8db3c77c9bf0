"""CSV tables that are safe to open in a spreadsheet."""

import codecs
import csv
import math
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol, TextIO

from hypoxia_monitor.files.outputs import replacing

# Where a decimal comma is usual, spreadsheets split at semicolons, whatever we have quoted.
_FORMULA_START = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])')
_PIECE_BYTES = 1 << 20
_PLAIN_SIGNS = str.maketrans(
    {"“": '"', "”": '"', "…": "...", "\N{EN DASH}": "-", "\N{MICRO SIGN}": "u"}
)


class RowWriter(Protocol):
    def __call__(self, row: Iterable[object]) -> None: ...


def cell(value: object) -> str:
    """A missing value is empty, and text that a spreadsheet would run gets a leading quote."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        return f"{value:.9g}" if math.isfinite(value) else ""
    return _FORMULA_START.sub(r"\1'", value) if isinstance(value, str) else str(value)


def plain_signs(*sentences: str) -> str:
    """Notes for one cell. Our own typography must not give an English table a byte order mark."""
    return " ".join(sentences).translate(_PLAIN_SIGNS)


@contextmanager
def open_csv(path: Path) -> Iterator[TextIO]:
    """UTF-8, with a byte order mark unless all of it is ASCII.

    Excel garbles other letters without the mark, but programs that do not expect one take it for
    a part of the first column's name.
    """
    # A file name that is not valid Unicode must not cost the whole table.
    with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        yield file
    with path.open("rb") as plain:
        if all(piece.isascii() for piece in iter(lambda: plain.read(_PIECE_BYTES), b"")):
            return
    with replacing(path) as draft, path.open("rb") as plain, draft.open("wb") as marked:
        marked.write(codecs.BOM_UTF8)
        shutil.copyfileobj(plain, marked)


@contextmanager
def open_table(path: Path, columns: Sequence[str]) -> Iterator[RowWriter]:
    """Write a table a row at a time."""
    with open_csv(path) as file:
        writer = csv.writer(file)

        def write(row: Iterable[object]) -> None:
            writer.writerow(map(cell, row))

        write(columns)
        yield write


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with open_table(path, columns) as write:
        for row in rows:
            write(row)
