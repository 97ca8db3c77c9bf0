"""Telling which subject a typed code means, and which it may have been meant for."""

import re
from collections.abc import Collection

from anyascii import anyascii

# Cyrillic letters that look like Latin ones, and the letter that looks like a zero.
_LOOK_ALIKE = str.maketrans("авекмнорстухo", "abekmh0pctyx0")  # noqa: RUF001


def known_spelling(code: str, known: Collection[str]) -> str:
    """Case makes no other person, unless the lab already has both spellings."""
    same = (each for each in sorted(known) if each.casefold() == code.casefold())
    return code if code in known else next(same, code)


def are_alike(code: str, other: str) -> bool:
    """Such as S-01, s01, S 1 and SO1, or a code typed with the wrong keyboard."""
    return bool(_outlines(code) & _outlines(other))


def _outlines(code: str) -> set[str]:
    plain = re.sub(r"[\W_]", "", code.casefold())
    spellings = (plain.translate(_LOOK_ALIKE), anyascii(plain).translate(_LOOK_ALIKE))
    return {re.sub(r"(?<!\d)0+(?=\d)", "", each) or code for each in spellings}
