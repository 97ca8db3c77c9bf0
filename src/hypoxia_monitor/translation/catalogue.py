"""Reading a gettext catalogue. Whatever is missing or broken in it stays English."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from babel.messages.pofile import read_po

from hypoxia_monitor.translation.languages import Language

FOLDER = Path(__file__).parent

# As in the templates of core/wording.py.
_PLACEHOLDER = re.compile(r"\{(\w+)(?:!r)?(?::([^}]*))?\}")
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Catalogue:
    """page: the words of the dashboard and the first page. service: the messages, by code."""

    language: Language = Language.EN
    page: dict[str, str] = field(default_factory=dict)
    service: dict[str, str] = field(default_factory=dict)

    def t(self, english: str, **values: object) -> str:
        """Call it with a literal, which the catalogue's check looks for."""
        words = self.page.get(english, english)
        return _PLACEHOLDER.sub(lambda place: str(values[place[1]]), words)

    def said(self, text: str, **names: Mapping[str, str]) -> str:
        """A message of the service. names: the page's own words for some values, by their name."""
        coded = getattr(text, "coded", None)
        try:
            return self._worded(coded, "", names) if coded else text
        except (KeyError, TypeError, ValueError):  # such as a value that an older log lacks
            return text

    def _worded(self, value: Any, spec: str, names: Mapping[str, Mapping[str, str]]) -> str:
        def fill(place: re.Match[str]) -> str:
            inner = value["values"][place[1]]
            own = names.get(place[1], {})
            items = inner if isinstance(inner, list) else [inner]
            named = [own.get(item, item) if isinstance(item, str) else item for item in items]
            return self._worded(
                named if isinstance(inner, list) else named[0], place[2] or "", names
            )

        if isinstance(value, dict):
            template: str = self.service.get(value["code"]) or value["english"]
            return _PLACEHOLDER.sub(fill, template)
        if isinstance(value, list):
            return (spec or ", ").join(self._worded(item, "", names) for item in value)
        return value if isinstance(value, str) else self.number(value, spec or ".15g")

    def number(self, value: float, spec: str = "g") -> str:
        return format(value, spec).replace(".", "," if self.language is Language.RU else ".")


@cache
def catalogue_of(language: Language) -> Catalogue:
    if language is Language.EN:
        return Catalogue()
    return read_catalogue(FOLDER / f"{language}.po", language)


def read_catalogue(path: Path, language: Language) -> Catalogue:
    try:
        with path.open("rb") as file:
            messages = list(read_po(file, abort_invalid=True))
    except Exception as error:  # Babel has no one error for a damaged file.
        logger.warning("%s cannot be read, so English is shown: %s", path, error)
        return Catalogue()
    catalogue = Catalogue(language)
    for message in messages:
        english, words = str(message.id), str(message.string)
        is_whole = placeholders(english) == placeholders(words)
        if english and words.strip() and is_whole and not message.fuzzy:
            entries = catalogue.service if message.context else catalogue.page
            entries[message.context or english] = words
    return catalogue


def placeholders(template: str) -> set[str]:
    return {place[1] for place in _PLACEHOLDER.finditer(template)}
