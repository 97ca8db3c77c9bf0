"""Which recording becomes which session of which participant."""

import random
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, TypeVar

from hypoxia_monitor.analysis.bids.participants import Entry, Values, entries_for, merged
from hypoxia_monitor.analysis.formats import listed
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
    recordings: Iterable[tuple[Path, Recording]],
    entries: Sequence[Entry],
    tell: Callable[[str], None],
) -> list[Session]:
    sessions, used, unlisted = [], set(), []
    for path, recording in recordings:
        code = recording.session.subject if recording.session else ""
        own = entries_for(path.absolute(), code, entries)
        code = code or next((entry.subject for entry in own if entry.subject), "")
        start = recording.local_start and recording.local_start.replace(tzinfo=None)
        sessions.append(Session(path, code, start, recording.origin, merged(own)))
        used |= {entry.row.line for entry in own}
        unlisted += [] if own else [code or path.name]
    if entries and unlisted:
        tell(f"The table of participants has no row for: {listed(unlisted)}.")
    if unused := [str(entry.row.line) for entry in entries if entry.row.line not in used]:
        tell(f"Lines of the table of participants that match no recording: {listed(unused)}.")
    return sessions


def labelled(sessions: Iterable[Session]) -> Participants:
    """People are numbered at random, since the order of their codes or visits would be a clue."""
    by_person: dict[str | Path, list[Session]] = {}
    for session in sorted(sessions, key=lambda session: session.start or datetime.max):
        by_person.setdefault(session.code.casefold() or session.path, []).append(session)
    people = random.SystemRandom().sample(list(by_person.values()), len(by_person))
    return _numbered([_numbered(own) for own in people])


def _numbered(items: list[_Item]) -> dict[str, _Item]:
    width = max(len(str(len(items))), 2)
    return {f"{number:0{width}d}": item for number, item in enumerate(items, 1)}
