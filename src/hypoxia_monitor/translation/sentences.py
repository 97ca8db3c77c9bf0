"""The service speaks and stores English. Its sentences are recognised by their patterns.

So the code that raises alarms knows of no language, and a log of any age can be read in any.
The dashboard's page/sentences.js does the same.
"""

import re
from collections.abc import Mapping
from functools import cache

SENTENCE_END = re.compile(r"\. (?![^“]*”)")
# Matching takes a time that grows with a power of the length.
_LONGEST_SENTENCE = 500


def translate_sentences(text: str, entries: Mapping[str, str]) -> str:
    """entries: such as "Chair {0} is in use", the most specific first. Other sentences stay."""
    sentences = SENTENCE_END.split(text.removesuffix("."))
    return ". ".join(_phrase(each, entries) for each in sentences) + "." * text.endswith(".")


def _phrase(english: str, entries: Mapping[str, str]) -> str:
    if re.fullmatch(r"-?\d+\.\d+", english):
        return english.replace(".", ",")
    if english in entries or len(english) > _LONGEST_SENTENCE:
        return entries.get(english, english)
    for pattern, words in entries.items():
        if "{0}" in pattern and (found := _compiled(pattern).fullmatch(english)):
            return _filled(words, found.groups(), entries)
    return english


def _filled(words: str, values: tuple[str, ...], entries: Mapping[str, str]) -> str:
    """What the translation quotes is a name or someone's own words."""

    def fill(place: re.Match[str]) -> str:
        quote, value = place[1], values[int(place[2])]
        return quote + value if quote else _phrase(value, entries)

    return re.sub(r"(«?)\{(\d)\}", fill, words)


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile("(.*?)".join(map(re.escape, re.split(r"\{\d\}", pattern))))
