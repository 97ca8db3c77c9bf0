"""Tables as BIDS spells them."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path

from hypoxia_monitor.files.writers.csv_table import cell


def write_tsv(path: Path, rows: Sequence[Mapping[str, object]]) -> None:
    """The first row names the columns."""
    with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        writer.writerow(map(_cell, rows[0]))
        writer.writerows([_cell(row[name]) for name in rows[0]] for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, str):
        return cell(" ".join(value.replace("\0", " ").split())) or "n/a"
    return "n/a" if value is None else value
