"""Text for people that keeps its code and its values, so that it can be translated."""

import math
import re
from collections.abc import Sequence
from enum import StrEnum
from numbers import Real
from typing import Any, Self

# {name}, {name!r} or {name:spec}. The spec of a list is what stands between its items.
_PLACEHOLDER = re.compile(r"\{(\w+)(!r)?(?::([^}]*))?\}")


class Message(str):
    """The finished English, which compares and prints as any string does.

    Give the code and the template as literals, which the catalogue's check looks for. Logs store
    the code, so it never changes. A value is a number, someone's own text, a member of an
    enumeration, another message, or a list of these.

    coded: the code, the English template and the values, fit for JSON.
    """

    coded: dict[str, Any]

    def __new__(cls, code: str, english: str, /, **values: object) -> Self:
        stored: dict[str, Any] = {}

        def fill(place: re.Match[str]) -> str:
            name, is_quoted, spec = place.groups("")
            text, stored[name] = _shown(repr(values[name]) if is_quoted else values[name], spec)
            return text

        message = super().__new__(cls, _PLACEHOLDER.sub(fill, english))
        message.coded = {"code": code, "english": english, "values": stored}
        return message

    def __str__(self) -> Self:
        """So that `str(error)` keeps the code of an error's message."""
        return self

    def __reduce__(self) -> tuple[object, ...]:
        return with_code, (str.__str__(self), self.coded)


def coded(text: object) -> dict[str, Any] | None:
    return text.coded if isinstance(text, Message) else None


def with_code(text: str, stored: object) -> str:
    """A text that was stored or sent apart from its `coded`, as a message again if it had one."""
    if not isinstance(stored, dict):
        return text
    message = str.__new__(Message, text)
    message.coded = stored
    return message


def name_of(member: StrEnum) -> Message:
    return Message(f"{type(member).__name__}.{member}", member.value)


def sentences(*texts: str | None) -> Message:
    """One after another, without those that are empty."""
    return Message("sentences", "{texts: }", texts=[text for text in texts if text])


def first_of(items: Sequence[object], most: int) -> object:
    """A list as a value, shortened if it is long."""
    if len(items) <= most:
        return list(items)
    return Message("and_more", "{items} and {n} more", items=[*items[:most]], n=len(items) - most)


def _shown(value: object, spec: str) -> tuple[str, object]:
    """In English, and for JSON. A number is rounded as the English shows it."""
    if isinstance(value, list):
        items = [_shown(item, "") for item in value]
        return (spec or ", ").join(text for text, _ in items), [stored for _, stored in items]
    if isinstance(value, Real):
        number = float(text := format(value, spec))
        if not math.isfinite(number):
            return text, text
        return text, int(number) if number.is_integer() and abs(number) < 2**53 else number
    text = name_of(value) if isinstance(value, StrEnum) else str(value)
    return text, coded(text) or text.encode(errors="replace").decode()
