"""What a companion analysis returns."""

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.outputs import write_text
from hypoxia_monitor.files.writers.csv_table import write_table
from hypoxia_monitor.version import VERSION

_FORMAT_VERSION = 1


class Sheet(NamedTuple):
    """A table whose rows are made only when they are asked for."""

    columns: Sequence[str]
    rows: Callable[[], Iterable[Sequence[object]]]


class Findings:
    """The tables and the report of one analysis.

    summary: the main results, a line each. notes: what was assumed or left out.
    """

    def __init__(
        self,
        analysis: str,
        sheets: Mapping[str, Sheet],
        report: Callable[[], str],
        settings: Mapping[str, object],
        summary: Sequence[str],
        notes: Sequence[str],
    ) -> None:
        self._analysis, self._sheets, self._report = analysis, sheets, report
        self._settings = settings
        self.summary, self.notes = list(summary), list(notes)

    def __repr__(self) -> str:
        return f"<Findings of {self._analysis} with the tables {', '.join(self._sheets)}>"

    def table(self, name: str | None = None) -> list[dict[str, Any]]:
        """The main table or the named one, a dict a row, as `pandas.DataFrame` takes it."""
        if (sheet := self._sheets.get(name or self._analysis)) is None:
            raise InputError(f"There is no table {name!r}. Choose from {', '.join(self._sheets)}.")
        return [dict(zip(sheet.columns, row, strict=True)) for row in sheet.rows()]

    def html(self) -> str:
        """The report, which needs no other file and no network."""
        return self._report()

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the tables, the settings and, last in the list returned, the report."""
        stem = Path(folder) / self._analysis
        tables = {
            Path(f"{stem}.csv" if name == self._analysis else f"{stem}-{name}.csv"): sheet
            for name, sheet in self._sheets.items()
        }
        for path, sheet in tables.items():
            write_table(path, sheet.columns, sheet.rows())
        about = {"format": _FORMAT_VERSION, "version": VERSION, "settings": self._settings}
        pages = {
            stem.with_suffix(".json"): json.dumps({**about, "notes": self.notes}, indent=2),
            stem.with_suffix(".html"): self.html(),
        }
        for path, text in pages.items():
            write_text(path, text)
        return [*tables, *pages]
