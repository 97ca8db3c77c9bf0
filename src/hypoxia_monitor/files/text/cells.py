"""The numbers in a table's cells, with the decimal mark that the table itself proves.

Libraries must be told the mark, and told wrongly they read 1,234 as another number in silence.
"""

import math
import re
from collections.abc import Iterable, Sequence

import numpy as np

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message

_MISSING = frozenset({"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "#н/д"})
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[+-]?inf(inity)?", re.I | re.A)
_THOUSANDS = re.compile(r"[+-]?([1-9]\d{0,2}(,\d{3})+|\d{1,3}( \d{3})+)(\.\d*)?", re.A)
_PLAIN = {"\u2212": "-", **dict.fromkeys("'\u2019\xa0\u202f\u2009", " ")}
_WITH_POINT = {".": str.maketrans(_PLAIN), ",": str.maketrans({**_PLAIN, ",": ".", ".": ","})}
_EITHER_WAY = re.compile(r"[+\u2212-]?[1-9]\d{0,2}[.,]\d{3}", re.A)
_ELAPSED = re.compile(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d*)?)", re.A)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def number(cell: str, decimal: str) -> float | None:
    """The cell's value where `decimal` is the decimal mark; None if it is no number."""
    text = cell.translate(_WITH_POINT[decimal])
    if _THOUSANDS.fullmatch(text):
        text = re.sub("[, ]", "", text)
    return float(text) if _NUMBER.fullmatch(text) else None


def is_number(cell: str) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The first decimal mark that a cell proves. 1,234 proves none: it may be a thousand."""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in ".," if number(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def reads_either_way(cell: str, delimiter: str) -> bool:
    """In a table that proves no decimal mark. Only beside semicolons may a point mark thousands."""
    return ("," in cell or delimiter == ";") and _EITHER_WAY.fullmatch(cell) is not None


def elapsed_s(cell: str) -> float:
    """Seconds from m:ss or h:mm:ss, with any fraction; NaN if the cell is neither."""
    match = _ELAPSED.fullmatch(cell)
    if match is None:
        return math.nan
    return int(match[1] or 0) * 3600 + int(match[2]) * 60 + float(match[3].replace(",", "."))


def numbers(column: Sequence[str], decimal: str, label: str, lines: Sequence[int]) -> Doubles:
    """A missing value is NaN. Cells are looked at one by one only if NumPy refuses any."""
    plain = column if decimal == "." else [c.replace(".", "?").replace(",", ".") for c in column]
    try:
        return np.array(plain, np.float64)
    except ValueError:
        pairs = zip(column, lines, strict=True)
        return np.array([_checked_number(cell, decimal, label, line) for cell, line in pairs])


def _checked_number(cell: str, decimal: str, label: str, line: int) -> float:
    value = math.nan if is_missing(cell) else number(cell, decimal)
    if value is not None:
        return value
    place = Message(
        "cell_place",
        "Line {line}, column {column}: {cell!r}",
        line=line,
        column=label,
        cell=cell[:40],
    )
    if is_number(cell):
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
