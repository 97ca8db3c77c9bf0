"""Which recording becomes which session of which participant."""

import random
from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, TypeVar

from hypoxia_monitor.analysis.bids.participants import People, Values
from hypoxia_monitor.analysis.offline.subjects import subject_key, subject_of
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording import Recording


class Session(NamedTuple):
    """code: the lab's own for the person; "" if unknown. values: from the participants' table."""

    path: Path
    code: str
    start: datetime | None
    origin: Origin
    values: Values


# By the participant's label, then by the session's.
Participants = dict[str, dict[str, Session]]
_Item = TypeVar("_Item")


def sessions_of(
    recordings: Iterable[tuple[Path, Recording]], people: People, tell: Callable[[str], None]
) -> list[Session]:
    sessions = []
    for path, recording in recordings:
        code, values = people.of(path.absolute(), subject_of(recording))
        start = recording.local_start and recording.local_start.replace(tzinfo=None)
        sessions.append(Session(path, code, start, recording.origin, values))
    for note in people.participants.unmatched({each.path: each.code or None for each in sessions}):
        tell(note)
    return sessions


def labelled(sessions: Iterable[Session]) -> Participants:
    """People are numbered at random, since the order of their codes or visits would be a clue."""
    by_person: dict[str | Path, list[Session]] = {}
    for session in sorted(sessions, key=lambda session: session.start or datetime.max):
        by_person.setdefault(subject_key(session.code) or session.path, []).append(session)
    people = random.SystemRandom().sample(list(by_person.values()), len(by_person))
    return _numbered([_numbered(own) for own in people])


def _numbered(items: list[_Item]) -> dict[str, _Item]:
    width = max(len(str(len(items))), 2)
    return {f"{number:0{width}d}": item for number, item in enumerate(items, 1)}
