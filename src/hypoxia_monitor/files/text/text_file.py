"""Opening text files, within limits that keep a wrong file from filling the memory."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.characters import decode, encoding_of
from hypoxia_monitor.files.limits import MAX_LINE_CHARACTERS, MAX_TABLE_BYTES
from hypoxia_monitor.files.refusals import check_is_file, refusing


def encoding_of_file(path: Path) -> str:
    """All of it counts: its first Russian letter may be in a marker near the end."""
    return encoding_of(path.read_bytes())


@contextmanager
def open_lines(path: Path, encoding: str) -> Iterator[Iterator[str]]:
    """The file's lines without their ends, whichever system's ends they are."""
    # A wrong byte becomes U+FFFD, which no number parser accepts.
    with path.open(encoding=encoding, errors="replace") as file:
        yield _bounded_lines(file)


def _bounded_lines(file: TextIO) -> Iterator[str]:
    for number, line in enumerate(iter(lambda: file.readline(MAX_LINE_CHARACTERS + 1), ""), 1):
        if len(line) > MAX_LINE_CHARACTERS:
            raise InputError(
                Message(
                    "line_too_long",
                    "Line {line} is longer than {most} characters. A table needs one row for each "
                    "sample or entry; transpose it if need be.",
                    line=number,
                    most=MAX_LINE_CHARACTERS,
                )
            )
        yield line.rstrip("\n")


def read_text(path: Path) -> str:
    """The whole of a small file, such as a table or settings."""
    with refusing(path):
        check_is_file(path)
        if path.stat().st_size > MAX_TABLE_BYTES:
            raise InputError(
                Message(
                    "table_too_large",
                    "It is over {most} MiB. Is it the right file?",
                    most=MAX_TABLE_BYTES // 2**20,
                )
            )
        text, _ = decode(path.read_bytes())
        if "\0" in text:
            raise InputError(
                Message("not_text", "It is not plain text. From a spreadsheet, save it as CSV.")
            )
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        if "\ufffd" in text:
            line = text.partition("\ufffd")[0].count("\n") + 1
            raise InputError(
                Message(
                    "unreadable_letter",
                    "Line {line} has an unreadable letter. Retype it and save as UTF-8.",
                    line=line,
                )
            )
        return text
