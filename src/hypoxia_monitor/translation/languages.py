from enum import StrEnum


class Language(StrEnum):
    """Each but English has a catalogue in this folder."""

    EN = "en"
    RU = "ru"
