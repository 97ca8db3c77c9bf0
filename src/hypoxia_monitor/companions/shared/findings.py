"""What a companion analysis returns."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from hypoxia_monitor.analysis.sheets import Sheet, records_of, write_results
from hypoxia_monitor.reports.report import in_notebook
from hypoxia_monitor.version import VERSION

_FORMAT_VERSION = 1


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

    def _repr_html_(self) -> str:
        return in_notebook(self.html())

    def table(self, name: str | None = None) -> list[dict[str, Any]]:
        """The main table or the named one, a dict a row, as `pandas.DataFrame` takes it."""
        return records_of(self._sheets, name or self._analysis)

    def html(self) -> str:
        """The report, which needs no other file and no network."""
        return self._report()

    def save(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write the tables, the settings and, last in the list returned, the report."""
        stem = Path(folder) / self._analysis
        named = {
            name if name == self._analysis else f"{self._analysis}-{name}": sheet
            for name, sheet in self._sheets.items()
        }
        about = {"format": _FORMAT_VERSION, "version": VERSION, "settings": self._settings}
        pages = {
            stem.with_suffix(".json"): json.dumps({**about, "notes": self.notes}, indent=2),
            stem.with_suffix(".html"): self.html(),
        }
        return write_results(named, folder, pages)
