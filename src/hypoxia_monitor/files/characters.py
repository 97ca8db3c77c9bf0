"""From bytes to text, in the encodings that Windows, spreadsheets and amplifiers write.

The library is chardet, because charset-normalizer takes some valid UTF-8 for a code page.
"""

import re
from collections.abc import Sequence

import chardet

# A label is too short to tell the code pages apart. Both have the same µ, and only in cp1251 can
# a letter be part of a site's name.
LABEL_ENCODINGS = ("utf-8", "utf-8-sig", "cp1251")
ENCODINGS = (*LABEL_ENCODINGS, "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# Numbers and English say nothing of the code page, and would outweigh a single Russian word.
_ASCII_WORDS = re.compile(rb"(?:^|[\t-/:-@])[\t-~]+(?:[\t-/:-@]|$)")


def encoding_of(data: bytes, among: Sequence[str] = ENCODINGS) -> str:
    """Bytes that are no text count as UTF-8."""
    found = chardet.detect(
        # Nothing is left of plain ASCII, which spares loading the models of languages.
        _ASCII_WORDS.sub(b" ", data).removesuffix(b" "),
        max_bytes=len(data) + 1,
        include_encodings=["ascii", *among],
        no_match_encoding="cp1251",
        compat_names=False,
    )
    return (found["encoding"] or "ascii").replace("ascii", "utf-8")


def decode(data: bytes, among: Sequence[str] = ENCODINGS) -> tuple[str, str]:
    """The text, and the name of its encoding. A byte that does not fit becomes U+FFFD."""
    encoding = encoding_of(data, among)
    return data.decode(encoding, "replace"), encoding


def encoding_notes(encoding: str, subject: str = "Its text") -> list[str]:
    if encoding.startswith("utf-8"):
        return []
    return [f"{subject} was taken to be {encoding}. If letters look wrong, save it as UTF-8."]
