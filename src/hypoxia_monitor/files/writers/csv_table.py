"""CSV tables that are safe to open in a spreadsheet."""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from hypoxia_monitor.files.outputs import replacing

# Where a decimal comma is usual, spreadsheets split at semicolons, whatever we have quoted.
_FORMULA_START = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])')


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


@contextmanager
def open_table(path: Path, columns: Sequence[str]) -> Iterator[RowWriter]:
    """Write a table a row at a time. It replaces an older one only once it is whole."""
    with (
        replacing(path) as partial,
        # A file name that is not valid Unicode must not cost the whole table.
        partial.open("w", newline="", encoding="utf-8", errors="replace") as file,
    ):
        writer = csv.writer(file)

        def write(row: Iterable[object]) -> None:
            writer.writerow(map(cell, row))

        write(columns)
        yield write


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with open_table(path, columns) as write:
        for row in rows:
            write(row)
