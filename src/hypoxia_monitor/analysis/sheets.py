"""Tables as plain values, for CSV files and for Python."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.outputs import all_or_none
from hypoxia_monitor.files.writers.csv_table import write_table

Record = Mapping[str, object]


class Sheet(NamedTuple):
    """A table whose rows are made only when they are asked for."""

    columns: Sequence[str]
    rows: Callable[[], Iterable[Sequence[object]]]


def sheet_of(columns: str, records: Iterable[Record]) -> Sheet:
    """columns: their names, between blanks. A record has None for those that it lacks."""
    names = columns.split()
    rows = [[record.get(name) for name in names] for record in records]
    return Sheet(names, rows.copy)


def records_of(sheets: Mapping[str, Sheet], name: str) -> list[dict[str, Any]]:
    if (sheet := sheets.get(name)) is None:
        raise InputError(f"There is no table {name!r}. Choose from {', '.join(sheets)}.")
    return [dict(zip(sheet.columns, row, strict=True)) for row in sheet.rows()]


def write_results(
    sheets: Mapping[str, Sheet], folder: str | os.PathLike[str], pages: Mapping[Path, str] = {}
) -> list[Path]:
    """Writes each sheet as NAME.csv, and the pages that belong with them: all, or none."""
    tables = {Path(folder, f"{name}.csv"): sheet for name, sheet in sheets.items()}
    with all_or_none() as drafts:
        for path, sheet in tables.items():
            write_table(drafts.of(path), sheet.columns, sheet.rows())
        for path, text in pages.items():
            drafts.write_text(path, text)
    return [*tables, *pages]
