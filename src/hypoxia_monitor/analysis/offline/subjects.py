"""Whose a recording is."""

import re
from pathlib import Path

from hypoxia_monitor.files.recording import Recording

SUBJECT_HEADINGS = (
    *("subject_id", "participant", "participant_id", "sub", "person", "patient"),
    *("испытуемый", "участник", "пациент", "обследуемый"),
)


def subject_of(recording: Recording) -> str | None:
    """As the recording itself says."""
    return (recording.session and recording.session.subject) or bids_subject(recording.name)


def bids_subject(name: str) -> str | None:
    match = re.match(r"sub-[^\W_]+", name)
    return match[0] if match else None


def is_of(wanted: str, path: Path, subject: str | None) -> bool:
    """S01 is the subject of S01_rest and of S01/rest, but not of S011; 1 is not that of S2_run1.

    path: without its suffix. subject: whose it is known to be, whatever the path says.
    """
    if subject is not None:
        return subject_key(subject) == subject_key(wanted)
    before = r"(^|sub-)0*" if wanted.isdigit() else r"(?<![^\W_])"
    word = re.compile(rf"{before}{re.escape(wanted)}(?![^\W_])", re.I)
    return bool(word.search(path.name)) or subject_key(path.parent.name) == subject_key(wanted)


def subject_key(subject: str) -> str:
    """The same for sub-01, 01, and the 1 that a spreadsheet makes of it."""
    return re.sub(r"^(sub-)?(0+(?=\d+$))?", "", subject.casefold())
