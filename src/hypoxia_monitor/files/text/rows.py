"""Splits every kind of text table into rows, with the csv module.

pandas fills a short row with NaN and loses line numbers, so it could not refuse a row by its line.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message

# In the order in which they are tried. A blank stands for any run of blanks.
DELIMITERS = ("\t", ";", ",", "|", " ")

NumberedRow = tuple[int, list[str]]
# Put after the text, to show a quote that swallows all the rows below it.
_END = "\uffff"
# A spreadsheet's error, such as #N/A or #REF!, begins no comment.
_COMMENT = re.compile(r'[ "]*(%|//|#(?!N/A|Н/Д|[\w/]+[!?]))')  # noqa: RUF001


def is_comment(text: str) -> bool:
    return _COMMENT.match(text) is not None


def split(line: str, delimiter: str) -> list[str]:
    """The trimmed cells of one line."""
    text = " ".join(line.split()) if delimiter == " " else line
    cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def read_rows(lines: Iterable[str], delimiter: str, first_line: int = 1) -> Iterator[NumberedRow]:
    """The line number and the trimmed cells of each row that is not blank."""
    if delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    ended = chain((f"{line}\n" for line in lines), [_END])
    reader, number = csv.reader(ended, delimiter=delimiter, skipinitialspace=True), first_line
    try:
        for row in reader:
            cells = list(map(str.strip, row))
            if any(cells) and cells not in ([_END], ["\x1a"]):  # DOS ends a file with Ctrl-Z.
                if cells[-1].endswith(_END):
                    raise open_quote(number)
                yield number, cells
            number = first_line + reader.line_num
    except csv.Error as error:  # The cell has grown past the module's limit.
        raise open_quote(number) from error


def open_quote(line: int) -> InputError:
    return InputError(
        Message(
            "quote_not_closed",
            "Line {line}: a quote is never closed. Close it, or remove it.",
            line=line,
        )
    )
