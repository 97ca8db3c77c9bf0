"""A finished page with its tables, and how a notebook shows a page."""

import html
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from hypoxia_monitor.analysis.sheets import Sheet, records_of, write_results


def in_notebook(page: str) -> str:
    """In a frame, so that the page's styles and scripts stay out of the notebook's."""
    return (
        f'<iframe srcdoc="{html.escape(page)}" sandbox="allow-scripts allow-downloads" '
        'style="width: 100%; min-width: 920px; height: 720px; border: 0"></iframe>'
    )


class Report(str):
    """The text of a self-contained HTML page, which also holds the page's tables."""

    _sheets: Mapping[str, Sheet]

    @classmethod
    def of(cls, page: str, sheets: Mapping[str, Sheet]) -> Self:
        report = cls(page)
        report._sheets = sheets
        return report

    def __repr__(self) -> str:
        return f"<Report with the tables {', '.join(self._sheets)}>"

    def _repr_html_(self) -> str:
        return in_notebook(self)

    def table(self, name: str) -> list[dict[str, Any]]:
        """A dict a row, as `pandas.DataFrame` takes it."""
        return records_of(self._sheets, name)

    def save_tables(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write each table as NAME.csv."""
        return write_results(self._sheets, folder)

    def save(
        self, path: str | os.PathLike[str], tables: str | os.PathLike[str] | None = None
    ) -> list[Path]:
        """Write the tables, if given a folder for them, and, last in the list, the page."""
        sheets = {} if tables is None else self._sheets
        return write_results(sheets, tables or "", {Path(path): self})
