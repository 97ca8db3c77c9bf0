"""Cells of a text table, and the numbers and times that people write in them."""

import csv
import math
import re

DELIMITERS = ("\t", ";", ",", "|")

_MISSING = frozenset({"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "#н/д"})
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[+-]?inf(inity)?", re.I | re.A)
# Spaces and apostrophes mark thousands only. So does the other of "." and "," when both appear.
_SPACED_THOUSANDS = re.compile(r"[+-]?\d{1,3}([ '\u2019\xa0\u202f\u2009]\d{3})+([.,]\d*)?", re.A)
_MARKED_THOUSANDS = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.A),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?", re.A),
}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.A)
_ELAPSED = re.compile(r"(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:[.,]\d*)?)", re.A)


def split(line: str, delimiter: str) -> list[str]:
    """The trimmed cells of one line. A delimiter of " " stands for any run of blanks."""
    if '"' in line:
        text = " ".join(line.split()) if delimiter == " " else line
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = line.split(None if delimiter == " " else delimiter)
    return [cell.strip() for cell in cells]


def has_open_quote(line: str, delimiter: str) -> bool:
    """A quote opens a cell only at the cell's start: the one in 12" screen does not."""
    if line.count('"') % 2 == 0:
        return False
    return any(
        "\n" in cell
        for cell in next(csv.reader([f"{line}\n"], delimiter=delimiter, skipinitialspace=True))
    )


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def number(cell: str, decimal: str) -> float | None:
    """The cell's value where `decimal` is the decimal mark; None if it is no number."""
    text = cell.replace("\u2212", "-")
    if _SPACED_THOUSANDS.fullmatch(text):
        text = re.sub(r"[^\d.,+-]", "", text)
    other = "," if decimal == "." else "."
    if _MARKED_THOUSANDS[decimal].fullmatch(text):
        text = text.replace(other, "")
    if other in text or not _NUMBER.fullmatch(text := text.replace(",", ".")):
        return None
    return float(text)


def is_number(cell: str) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def decimal_mark(cell: str) -> str | None:
    """The decimal mark that this cell proves. 1,234 proves none: it may be a thousand."""
    with_point, with_comma = number(cell, "."), number(cell, ",")
    if (with_point is None) == (with_comma is None):
        return None
    return "," if with_point is None else "."


def reads_either_way(cell: str, delimiter: str) -> bool:
    """In a table that proves no decimal mark. Only beside semicolons may a point mark thousands."""
    is_doubtful = "," in cell or delimiter == ";"
    return is_doubtful and _EITHER_WAY.fullmatch(cell.replace("\u2212", "-")) is not None


def elapsed_s(cell: str) -> float:
    """Seconds from m:ss or h:mm:ss, with any fraction; NaN if the cell is neither."""
    match = _ELAPSED.fullmatch(cell)
    if match is None:
        return math.nan
    return int(match[1] or 0) * 3600 + int(match[2]) * 60 + float(match[3].replace(",", "."))
