"""Works out from its first lines how a table of samples is laid out.

Sniffers go by how evenly a character recurs, and so may split a row at its decimal commas.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from statistics import median_high

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.signal.channels import vital_channels
from hypoxia_monitor.core.signal.montage import site_of
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.limits import MAX_CHANNELS
from hypoxia_monitor.files.text import cells
from hypoxia_monitor.files.text.clock_times import is_clock
from hypoxia_monitor.files.text.headings import Heading, Role, is_unit, read_heading
from hypoxia_monitor.files.text.rows import DELIMITERS, is_comment, split

PROBE_LINES = 200
_SAMPLE_ROWS = 20
_UNIX_TIME = re.compile(r"[12]\d{9}(\d{3})?([.,]\d*)?|[12][.,]\d{9,}E\+?(0?9|12)", re.I)
_ONE_ROW_A_SAMPLE = Message(
    "one_row_a_sample", "It needs one row for each sample and one column for each channel."
)


@dataclass(frozen=True)
class Layout:
    """n_leading: the lines before the first sample. titles: those of them above the header."""

    delimiter: str
    columns: list[Heading]
    n_leading: int
    titles: list[str]
    header: list[str]

    def indices(self, role: Role) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column.role is role]


def find_layout(lines: Sequence[str]) -> Layout:
    """lines: the file's first, up to PROBE_LINES of them that are not blank."""
    filled = [line for line in lines if line.strip(" \t,;|") and not is_comment(line)]
    delimiter = _delimiter(filled[-_SAMPLE_ROWS:])
    sample = [split(line, delimiter) for line in filled[-_SAMPLE_ROWS:]]
    sample = [row for row in sample if _is_numeric(row)]
    n_values = median_high(map(_count_values, sample))
    if n_values > MAX_CHANNELS:
        raise InputError(
            Message(
                "too_many_columns",
                "It has over {most} columns. {remedy} Transpose it.",
                most=MAX_CHANNELS,
                remedy=_ONE_ROW_A_SAMPLE,
            )
        )
    first = next(
        at
        for at, line in enumerate(lines)
        if not is_comment(line) and 2 * _count_values(split(line, delimiter)) > n_values
    )
    width = Counter(len(_trimmed(row)) for row in sample).most_common(1)[0][0]
    at, header, units, n_leading = _header(lines, first, delimiter, n_values, width)
    if header and len(header) == width - 1 and _counts_up([row[0] for row in sample]):
        header = ["", *header]  # R gives its row numbers no heading
    columns = _columns(header or [""] * width, units, sample)
    return Layout(delimiter, columns, n_leading, list(lines[:at]), header)


def _delimiter(lines: list[str]) -> str:
    """The first that splits the lines into numbers."""
    for delimiter in DELIMITERS:
        rows = [split(line, delimiter) for line in lines]
        fitting = [row for row in rows if _is_numeric(row) and (len(row) > 1 or delimiter == " ")]
        if 3 * len(fitting) > len(rows) and not (delimiter == "," and _are_spaced(lines[-1])):
            return delimiter
    raise InputError(
        Message(
            "no_numbers",
            "No rows of numbers were found in its first {n} lines, so it is not a table of "
            "samples. {remedy}",
            n=PROBE_LINES,
            remedy=_ONE_ROW_A_SAMPLE,
        )
    )


def _are_spaced(line: str) -> bool:
    """Whether the commas are decimal ones, between numbers that blanks separate."""
    words = line.split()
    return len(words) > 1 and all(cells.is_number(w) and not w.endswith(",") for w in words)


def _is_value(cell: str) -> bool:
    return cells.is_number(cell) or is_clock(cell)


def _count_values(row: list[str]) -> int:
    return sum(map(_is_value, row))


def _count_words(row: list[str]) -> int:
    return sum(not _is_value(cell) and not cells.is_missing(cell) for cell in row)


def _is_numeric(row: list[str]) -> bool:
    return _count_values(row) > _count_words(row)


def _trimmed(row: list[str]) -> list[str]:
    return row[: max((at + 1 for at, cell in enumerate(row) if cell), default=0)]


def _header(
    lines: Sequence[str], first: int, delimiter: str, n_values: int, width: int
) -> tuple[int, list[str], list[str], int]:
    """The header's place, its cells, the cells of a row of units, and where the samples start."""
    row = _trimmed(split(lines[first], delimiter))
    numbered = row[1:] if row[0] in ("", "0", "1") or not _is_value(row[0]) else []
    if len(numbered) > 2 and numbered[0] in ("0", "1", "2") and _counts_up(numbered):
        return first, [cell if not _is_value(cell) else "" for cell in row], [], first + 1
    units: list[str] = []
    n_leading = 0
    for at in reversed(range(first)):
        row = _heading_cells(lines[at], delimiter)
        if re.fullmatch(r"[\s,;|=_-]*", lines[at]):
            n_leading = n_leading or (at + 1 if re.search("[-=]", lines[at]) else 0)
        elif not units and _gives_units(row, lines[:at], delimiter, n_values):
            units, n_leading = row, n_leading or at + 1
        elif _names_columns(row, n_values) and (len(row) >= width or not is_comment(lines[at])):
            return at, row, units, n_leading or at + 1
    return first, [], units, first


def _gives_units(row: list[str], above: Sequence[str], delimiter: str, n_values: int) -> bool:
    """One unit is enough under a row of sites. Alone, it may be the heading of the times."""
    n_units = sum(map(is_unit, row))
    is_under_sites = bool(above) and _count_sites(_heading_cells(above[-1], delimiter)) > 1
    return 2 * n_units > n_values or (n_units > 0 and is_under_sites and not _count_sites(row))


def _count_sites(row: list[str]) -> int:
    return sum(bool(site_of(cell)) for cell in row)


def _names_columns(row: list[str], n_values: int) -> bool:
    """A row of sites is the header even if it is too short, so that the misfit is noticed."""
    return 2 * _count_words(row) > n_values or _count_sites(row) > 1


def _heading_cells(line: str, delimiter: str) -> list[str]:
    text = re.sub(r"^\s*(#|%|//) *(?=[^\t,;|])", "", line)
    if delimiter == " " and '"' not in text:
        return re.findall(r"(?:EEG )?\S+(?: [(\[]\S*[)\]])?", text)
    return _trimmed(split(text, delimiter))


def _counts_up(column: list[str]) -> bool:
    if len(column) < 2 or not all(re.fullmatch(r"[0-9]{1,15}", cell) for cell in column):
        return False
    return all(int(after) - int(before) == 1 for before, after in pairwise(column))


def _rises_evenly(column: list[str]) -> bool:
    values = [cells.number(cell, cells.decimal_mark([cell]) or ".") for cell in column]
    steps = sorted(b - a for a, b in pairwise(values) if a is not None and b is not None)
    return len(steps) >= 8 and steps[0] > 0 and steps[-2] <= 1.5 * steps[1]


def _are_unix(column: list[str]) -> bool:
    """Times of this century in seconds or milliseconds, all within minutes of each other."""
    matches = [_UNIX_TIME.fullmatch(cell) for cell in column]
    return bool(matches) and all(matches) and len({cell[:6] for cell in column}) <= 2


def _columns(header: list[str], units: list[str], sample: list[list[str]]) -> list[Heading]:
    values = list(zip_longest(*sample, fillvalue=""))
    columns = []
    for at, cell in enumerate(header):
        heading = read_heading(cell)
        if at < len(units) and is_unit(units[at]):
            heading = heading._replace(unit=units[at].strip("[]() "))
        column = [v for v in (values[at] if at < len(values) else ()) if not cells.is_missing(v)]
        columns.append(heading._replace(role=_role(heading, column, is_first=at == 0)))
    return columns


def _role(heading: Heading, column: list[str], is_first: bool) -> Role:
    """The cells decide where the heading does not."""
    if heading.role is not Role.CHANNEL or site_of(heading.label):
        return heading.role
    if any(index is not None for index in vital_channels([heading.label])):
        return Role.CHANNEL
    if 2 * sum(map(is_clock, column)) > len(column) or (not heading.label and _are_unix(column)):
        return Role.TIME
    if 2 * _count_words(column) > len(column):
        return Role.UNUSED
    if is_first and not heading.label and _counts_up(column):
        return Role.COUNTER
    if is_first and not heading.label and _rises_evenly(column):
        return Role.TIME
    return Role.CHANNEL
