"""From bytes to text, in the encodings that Windows, spreadsheets and amplifiers write."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.limits import MAX_LINE_CHARACTERS, MAX_TABLE_BYTES
from hypoxia_monitor.files.refusals import check_is_file, refusing

_HEAD_BYTES = 2**16
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In cp1251 the Russian letters are the bytes from 0xC0 up. Western text has its accented letters
# there, but among plain ones; Russian has them in runs, or as the first letter of a site's label.
_RUSSIAN = re.compile(
    rb"[\xc0-\xff]{3}|\xec[\xc2]|(?<![A-Za-z])[\xc0\xce\xd0\xd1\xd2][\dz]|F\xf0[12z]"
)


def encoding_of(head: bytes) -> str:
    """The encoding of a file that begins with these bytes."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return _narrow_encoding(head, is_whole=False)


def is_text(head: bytes) -> bool:
    return len(_CONTROL.findall(head.decode(encoding_of(head), "replace"))) < len(head) / 100


def code_page_of(text: bytes) -> str:
    """UTF-8 if the bytes read as such, else the Russian or the Western code page."""
    return _narrow_encoding(text, is_whole=True)


def _narrow_encoding(text: bytes, is_whole: bool) -> str:
    decoded = codecs.getincrementaldecoder("utf-8")("replace").decode(text, final=is_whole)
    n_wrong = decoded.count("\ufffd") - text.count("\ufffd".encode())
    n_right = len(decoded) - len(decoded.encode("ascii", "ignore")) - n_wrong
    # A stray byte does not make UTF-8 something else.
    if n_right >= 2 * n_wrong:
        return "utf-8"
    return "cp1251" if _RUSSIAN.search(text) else "cp1252"


def encoding_of_file(path: Path) -> str:
    """A table of numbers may have its first accented letter in a marker near the end."""
    with path.open("rb") as file:
        piece = file.read(_HEAD_BYTES)
        if not piece.isascii() or encoding_of(piece) != "utf-8":
            return encoding_of(piece)
        while piece and piece.isascii():
            piece = file.read(_HEAD_BYTES)
        return _narrow_encoding(piece + file.read(_HEAD_BYTES), is_whole=False)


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


def read_text(path: Path, allow_damage: bool = False) -> str:
    """The whole of a small file that a person wrote, such as a table or settings."""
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
        data = path.read_bytes()
        encoding = encoding_of(data)
        text = data.decode(code_page_of(data) if encoding == "utf-8" else encoding, "replace")
        if "\0" in text:
            raise InputError(
                Message("not_text", "It is not plain text. From a spreadsheet, save it as CSV.")
            )
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        if "\ufffd" in text and not allow_damage:
            line = text.partition("\ufffd")[0].count("\n") + 1
            raise InputError(
                Message(
                    "unreadable_letter",
                    "Line {line} has an unreadable letter. Retype it and save as UTF-8.",
                    line=line,
                )
            )
        return text
