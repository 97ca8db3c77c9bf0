"""Deciding which stream is a session's, without guessing and without changing subject."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.views import Link

# Without a source id pylsl makes one from a hash, which differs at each start of the sender.
_MADE_UP_ID = re.compile(r"-?\d{15,19}")
_MOST_LISTED = 8


@dataclass(frozen=True)
class Amplifier:
    """What stays the same when a sender restarts: its source id, or else its machine."""

    source_id: str
    hostname: str

    @classmethod
    def of(cls, found: Found) -> Self:
        has_id = found.source_id and not _MADE_UP_ID.fullmatch(found.source_id)
        return cls(found.source_id, "") if has_id else cls("", found.hostname)


class NoChoiceError(Exception):
    def __init__(self, link: Link, detail: str) -> None:
        super().__init__(detail)
        self.link = link


def matching(wanted: str, streams: Sequence[Found]) -> list[Found]:
    by_name = [found for found in streams if found.name == wanted]
    return by_name or [found for found in streams if found.source_id == wanted]


def ambiguity(wanted: str, rivals: Sequence[Found]) -> str:
    return (
        f"{len(rivals)} streams answer to '{wanted}': {_listed(rivals)}. Stop or rename all but "
        "one, or give the right one's source id in place of the name."
    )


class Selector:
    """Remembers the amplifier first connected to, and streams seen to be another's."""

    def __init__(self, wanted: str, amplifier: Amplifier | None = None) -> None:
        self.wanted = wanted
        self.amplifier = amplifier
        self._strangers: set[str] = set()

    def choose(self, streams: Sequence[Found]) -> Found:
        named = matching(self.wanted, streams)
        if not named:
            raise NoChoiceError(Link.SEARCHING, self._absence(streams))
        ours = [found for found in named if self._may_be_ours(found)]
        if not ours:
            raise NoChoiceError(
                Link.REPLACED,
                f"The stream has gone, and {_listed(named)} is another sender, perhaps on another "
                "person. Restart the first sender, or confirm this one in the dashboard.",
            )
        if len(ours) > 1:
            raise NoChoiceError(Link.REFUSED, ambiguity(self.wanted, ours))
        return ours[0]

    def note_rivals(self, ours: Found, streams: Sequence[Found]) -> None:
        """A stream that exists beside ours cannot be its restart."""
        named = {found.uid for found in matching(self.wanted, streams)}
        if ours.uid in named:
            self._strangers |= named - {ours.uid}

    def forget(self) -> None:
        self.amplifier, self._strangers = None, set()

    def _may_be_ours(self, found: Found) -> bool:
        is_same = self.amplifier in (None, Amplifier.of(found))
        return is_same and found.uid not in self._strangers

    def _absence(self, streams: Sequence[Found]) -> str:
        names = sorted({f"'{found.name}'" for found in streams})
        others = f" Found: {_listed(names)}." if names and self.amplifier is None else ""
        return (
            f"No stream named '{self.wanted}' is on LSL.{others} Start the amplifier's LSL "
            "program; if it runs on another computer, start the monitor with --lab-network."
        )


def _listed(items: Sequence[object]) -> str:
    more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(map(str, items[:_MOST_LISTED])) + more
