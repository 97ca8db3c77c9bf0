"""Deciding which stream is a session's, without guessing and without changing subject."""

import re
import threading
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


class Claims:
    """Which senders are taken. One person's signal must never count as two people's."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._taken: dict[object, tuple[str, Amplifier]] = {}

    def take(self, found: Found, owner: object) -> bool:
        sender = found.name, Amplifier.of(found)
        with self._lock:
            if any(taken == sender for other, taken in self._taken.items() if other is not owner):
                return False
            self._taken[owner] = sender
            return True

    def release(self, owner: object) -> None:
        with self._lock:
            self._taken.pop(owner, None)


class Selector:
    """Remembers the sender first connected to, and streams seen to be another's.

    claims: shared by all seats, for a stream that belongs to one person.
    """

    def __init__(
        self,
        wanted: str,
        amplifier: Amplifier | None = None,
        claims: Claims | None = None,
        *,
        signals_only: bool = False,
    ) -> None:
        self.wanted = wanted
        self.amplifier = amplifier
        self._claims = claims or Claims()
        self._signals_only = signals_only
        self._lock = threading.Lock()
        self._uid: str | None = None
        self._last_search: Sequence[Found] | None = None
        self._suspects: set[str] = set()
        self._strangers: set[str] = set()

    def choose(self, streams: Sequence[Found]) -> Found:
        self.observe(streams)
        named = self._named(streams)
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
        if not self._claims.take(ours[0], self):
            detail = f"Another seat has {ours[0]}. End that session, or choose another stream."
            raise NoChoiceError(Link.REFUSED, detail)
        return ours[0]

    def adopt(self, found: Found) -> None:
        with self._lock:
            self.amplifier, self._uid, self._suspects = Amplifier.of(found), found.uid, set()

    def observe(self, streams: Sequence[Found]) -> None:
        """A stream that ran beside ours cannot be its restart.

        One search can span a quick restart, so ours must still be there in the next.
        """
        with self._lock:
            if streams is self._last_search:
                return
            self._last_search = streams
            named = {found.uid for found in self._named(streams)}
            if self._uid in named:
                self._strangers |= self._suspects
                self._suspects = named - {self._uid}

    def forget(self) -> None:
        with self._lock:
            self.amplifier, self._uid, self._suspects, self._strangers = None, None, set(), set()

    def release(self) -> None:
        self._claims.release(self)

    def _named(self, streams: Sequence[Found]) -> list[Found]:
        return matching(self.wanted, [f for f in streams if f.is_signal or not self._signals_only])

    def _may_be_ours(self, found: Found) -> bool:
        is_same = self.amplifier in (None, Amplifier.of(found))
        return is_same and found.uid not in self._strangers

    def _absence(self, streams: Sequence[Found]) -> str:
        names = sorted({f"'{found.name}'" for found in streams if found.is_signal})
        others = f" Found: {_listed(names)}." if names and self.amplifier is None else ""
        return (
            f"No stream named '{self.wanted}' is on LSL.{others} Start the amplifier's LSL "
            "program; if it runs on another computer, start the monitor with --lab-network."
        )


def _listed(items: Sequence[object]) -> str:
    more = f" and {len(items) - _MOST_LISTED} more" if len(items) > _MOST_LISTED else ""
    return ", ".join(map(str, items[:_MOST_LISTED])) + more
