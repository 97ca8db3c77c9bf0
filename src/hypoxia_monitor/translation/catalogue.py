"""Reading a gettext catalogue. Whatever is missing or broken in it stays English."""

import logging
import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from babel.messages.pofile import read_po

from hypoxia_monitor.translation.languages import Language
from hypoxia_monitor.translation.sentences import translate_sentences

FOLDER = Path(__file__).parent
SERVICE = "service"

_PLACEHOLDER = re.compile(r"\{\w+\}")
logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Catalogue:
    """page: the words of the dashboard and the first page. service: the service's sentences."""

    language: Language = Language.EN
    page: dict[str, str] = field(default_factory=dict)
    service: dict[str, str] = field(default_factory=dict)

    def t(self, english: str, **values: object) -> str:
        """Call it with a literal, which the catalogue's check looks for."""
        words = self.page.get(english, english)
        return _PLACEHOLDER.sub(lambda name: str(values[name[0][1:-1]]), words)

    def said(self, text: str) -> str:
        return translate_sentences(text, self.service) if self.service else text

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
    # The more words a pattern has, the sooner it is tried.
    for message in sorted(messages, key=lambda m: -len(_PLACEHOLDER.sub("", str(m.id)))):
        english, words = str(message.id), str(message.string)
        is_whole = set(_PLACEHOLDER.findall(english)) == set(_PLACEHOLDER.findall(words))
        if english and words.strip() and is_whole and not message.fuzzy:
            (catalogue.service if message.context == SERVICE else catalogue.page)[english] = words
    return catalogue
