"""Columns of numbers, with the decimal mark that the table itself proves."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.text import cells

Column = Sequence[str]


def proven_mark(columns: Iterable[Column]) -> str | None:
    marks = (
        cells.decimal_mark(cell.strip())
        for column in columns
        for cell in column
        if "." in cell or "," in cell
    )
    return next(filter(None, marks), None)


def refuse_doubtful(columns: Iterable[Column], lines: Sequence[int], delimiter: str) -> None:
    """For tables that prove no mark."""
    for column in columns:
        for line, cell in zip(lines, map(str.strip, column), strict=True):
            if cells.reads_either_way(cell, delimiter):
                raise InputError(
                    Message(
                        "doubtful_number",
                        "Line {line}: {cell!r} may be a fraction or a number over a thousand, and "
                        "no other cell shows which. Save the table with two or four decimals.",
                        line=line,
                        cell=cell,
                    )
                )


def parse(column: Column, decimal: str, label: str, lines: Sequence[int]) -> NDArray[np.float64]:
    """A missing value is NaN."""
    try:
        return np.fromiter(map(float, _with_points(column, decimal)), np.float64, len(column))
    except ValueError:
        pairs = zip(column, lines, strict=True)
        return np.array([_parse_cell(cell.strip(), decimal, label, line) for cell, line in pairs])


def _with_points(column: Column, decimal: str) -> Column:
    if decimal == ".":
        return column
    # A point becomes something that float() refuses, which leaves the cell to the slow path.
    return "\n".join(column).replace(".", "?").replace(",", ".").split("\n")


def _parse_cell(cell: str, decimal: str, label: str, line: int) -> float:
    if cells.is_missing(cell):
        return math.nan
    value = cells.number(cell, decimal)
    if value is not None:
        return value
    place = Message(
        "cell_place",
        "Line {line}, column {column}: {cell!r}",
        line=line,
        column=label,
        cell=cell[:40],
    )
    if cells.is_number(cell):
        raise InputError(
            Message(
                "mixed_decimal_marks",
                "{place} does not have the decimal mark {mark!r} of the other cells. Use one mark "
                "throughout.",
                place=place,
                mark=decimal,
            )
        )
    raise InputError(
        Message(
            "not_a_number", "{place} is not a number. Correct it, or delete that line.", place=place
        )
    )
