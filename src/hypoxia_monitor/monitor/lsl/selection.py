"""Deciding which stream is a session's, without guessing and without changing subject."""

import re
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any, Self

from hypoxia_monitor.core.signal.blocks import Source
from hypoxia_monitor.core.signal.stream_names import stem_of
from hypoxia_monitor.core.wording import Message, first_of, sentences
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.models.views import Connection, Link
from hypoxia_monitor.monitor.task import uptime

# After this long without a signal the person in the chair may be another.
SAME_PERSON_WITHIN = timedelta(minutes=30)
_MOST_LISTED = 8
_SUFFIXES = {"markers": ("markers", "annotations"), "vitals": ("vitals",)}
_START_SENDER = Message(
    "start_sender",
    "Start the amplifier's LSL program; if it runs on another computer, start the monitor with "
    "--lab-network.",
)


@dataclass(frozen=True)
class Amplifier:
    """A sender, known by what outlasts its restart: its source id, or else its machine.

    uid: of its present run. has_twin: another, equal to it, has run at the same time.
    heard_at: of its last sample, by the calendar, which alone outlasts a restart of the computer.
    """

    source_id: str
    hostname: str
    uid: str = field(default="", compare=False)
    has_twin: bool = field(default=False, compare=False)
    heard_at: float | None = field(default=None, compare=False)

    @classmethod
    def of(cls, found: Found) -> Self:
        return cls(found.source_id, "" if found.source_id else found.hostname, found.uid)


class NoChoiceError(Exception):
    """source: of a stream that was opened and refused, so that the operator sees its labels."""

    def __init__(self, link: Link, detail: str, source: Source | None = None) -> None:
        super().__init__(detail)
        sfreq, ch_names = (source.sfreq, source.ch_names) if source else (None, ())
        self.connection = Connection(state=link, detail=detail, sfreq=sfreq, ch_names=ch_names)


def matching(wanted: str, streams: Sequence[Found]) -> list[Found]:
    """By name, else by source id, else as programs spell the name of a side stream."""
    by_name = [found for found in streams if found.name == wanted]
    by_id = [found for found in streams if found.source_id == wanted]
    return by_name or by_id or _side_streams(wanted, streams)


def _side_streams(wanted: str, streams: Sequence[Found]) -> list[Found]:
    """For "X-EEG-markers": "X-EEG Markers", else "X-Markers", else MNE-LSL's annotations."""
    eeg, _, suffix = wanted.rpartition("-")
    for word in _SUFFIXES.get(suffix, ()):
        for stem in (eeg, stem_of(eeg, [found.name for found in streams])):
            spelling = f"{re.escape(stem)}[-_ ]?(?i:{word})"
            if named := [found for found in streams if re.fullmatch(spelling, found.name)]:
                return named
    return []


def ambiguity(wanted: str, rivals: Sequence[Found]) -> str:
    return Message(
        "stream_ambiguous",
        "{n} streams answer to '{name}': {streams}. Stop or rename all but one, or give the right "
        "one's source id in place of the name.",
        n=len(rivals),
        name=wanted,
        streams=first_of(rivals, _MOST_LISTED),
    )


class Claims:
    """Which senders are taken. One person's signal must never count as two people's."""

    def __init__(self) -> None:
        self._taken: dict[object, tuple[str, Amplifier]] = {}

    def take(self, found: Found, owner: object) -> bool:
        sender = found.name, Amplifier.of(found)
        if any(taken == sender for other, taken in self._taken.items() if other is not owner):
            return False
        self._taken[owner] = sender
        return True

    def release(self, owner: object) -> None:
        self._taken.pop(owner, None)


class Selector:
    """Keeps to the first sender, and accepts another only if it must be that one restarted.

    amplifier: that sender, if the monitor itself has restarted.
    claims: shared by all sessions, for a stream that belongs to one person.
    takes_any_sender: take whoever has the name, until two have had it at once. A script that sends
        markers has a new id at each run.
    """

    def __init__(
        self,
        wanted: str,
        amplifier: Amplifier | None = None,
        claims: Claims | None = None,
        *,
        is_for_eeg: bool = False,
        takes_any_sender: bool = False,
    ) -> None:
        self.wanted, self.amplifier = wanted, amplifier
        heard_at = amplifier and amplifier.heard_at
        self._heard_uptime = uptime() - (time.time() - heard_at) if heard_at else None
        self._claims = claims or Claims()
        self._is_for_eeg, self._takes_any_sender = is_for_eeg, takes_any_sender
        self._was_connected = False  # a twin may have come while the monitor was off
        self._last_search: Sequence[Found] | None = None
        self._equal_before: set[str] = set()
        self._rivals: list[Amplifier] = []
        self._unconfirmed: Found | None = None

    def choose(self, streams: Sequence[Found]) -> Found:
        self.observe(streams)
        self._unconfirmed = None
        named = self._named(streams)
        if not named:
            raise NoChoiceError(Link.SEARCHING, self._absence(streams))
        found, *rivals = self._likeliest(named)
        if rivals:
            self._note_rivals([found, *rivals])
            raise NoChoiceError(Link.REFUSED, ambiguity(self.wanted, [found, *rivals]))
        if Amplifier.of(found) != self.amplifier and len(owners := self._owners(streams)) > 1:
            raise NoChoiceError(Link.REFUSED, ambiguity(owners[0].name, owners))
        if reason := self._why_to_confirm(found):
            self._unconfirmed = found
            raise NoChoiceError(Link.REPLACED, reason)
        if not self._claims.take(found, self):
            detail = Message(
                "stream_taken",
                "Another chair has {stream}. End that session, or choose another stream.",
                stream=found,
            )
            raise NoChoiceError(Link.REFUSED, detail)
        return found

    def adopt(self, found: Found) -> None:
        old, new = self.amplifier, Amplifier.of(found)
        if old and old == new:
            new = replace(old, uid=found.uid)
        if self._rivals.count(new) > 1:
            new = replace(new, has_twin=True)
        self.amplifier, self._was_connected, self._equal_before = new, True, set()

    def confirm(self) -> Found | None:
        """Accept the sender that was last refused as perhaps another person's, and only that."""
        found, self._unconfirmed = self._unconfirmed, None
        if found:
            self.adopt(found)
            if self._is_for_eeg:
                self._note_heard()
        return found

    def note_samples(self) -> bool:
        """Returns False if the operator must first confirm that these are this subject's."""
        if self._was_long_silent():
            return False
        self._note_heard()
        return True

    def observe(self, streams: Sequence[Found]) -> None:
        """Look for a twin. A quick restart can pass for one in a single search, so two count."""
        if streams is self._last_search:
            return
        searches = streams, self._last_search or []
        self._takes_any_sender &= not all(len(self._named(each)) > 1 for each in searches)
        self._last_search = streams
        if self.amplifier is None:
            return
        equals = {f.uid for f in self._named(streams) if Amplifier.of(f) == self.amplifier}
        if self.amplifier.uid in equals:
            if self.amplifier.uid in self._equal_before and len(self._equal_before) > 1:
                self._update_amplifier(has_twin=True)
            self._equal_before = equals

    def turn_to(self, wanted: str) -> None:
        """The operator has named another stream."""
        self.release()
        self.wanted, self.amplifier, self._unconfirmed = wanted, None, None

    def release(self) -> None:
        self._claims.release(self)

    def _named(self, streams: Sequence[Found]) -> list[Found]:
        if not self._is_for_eeg:
            return matching(self.wanted, streams)
        named = matching(self.wanted, [found for found in streams if found.is_signal])
        return [found for found in named if found.may_be_eeg] or named

    def _owners(self, streams: Sequence[Found]) -> list[Found]:
        """The EEG streams that a stream of markers or vital signs is named after."""
        name, _, suffix = self.wanted.rpartition("-")
        return [f for f in streams if suffix in _SUFFIXES and f.name == name and f.may_be_eeg]

    def _likeliest(self, named: list[Found]) -> list[Found]:
        equals = [found for found in named if Amplifier.of(found) == self.amplifier]
        running = [f for f in equals if self.amplifier and f.uid == self.amplifier.uid]
        return running or equals or named

    def _note_rivals(self, rivals: list[Found]) -> None:
        self._rivals = [Amplifier.of(found) for found in rivals]
        if self.amplifier in self._rivals:
            self._update_amplifier(has_twin=True)

    def _why_to_confirm(self, found: Found) -> str | None:
        ours = self.amplifier
        if ours is None or self._takes_any_sender:
            return None
        is_recognisable = not ours.has_twin and (ours.source_id or self._was_connected)
        if Amplifier.of(found) != ours or (found.uid != ours.uid and not is_recognisable):
            return Message(
                "sender_changed",
                "The stream has gone, and {stream} may be another sender, on another person. If it "
                "is on this subject, confirm it in the dashboard.",
                stream=found,
            )
        if self._was_long_silent():
            return Message(
                "sender_long_silent",
                "{stream} sent nothing for so long that it may now be on another person. If it is "
                "on this subject, confirm it in the dashboard; if not, end this session.",
                stream=found,
            )
        return None

    def _was_long_silent(self) -> bool:
        heard = self._heard_uptime
        return heard is not None and uptime() - heard > SAME_PERSON_WITHIN.total_seconds()

    def _note_heard(self) -> None:
        self._heard_uptime = uptime()
        self._update_amplifier(heard_at=time.time())

    def _update_amplifier(self, **fields: Any) -> None:
        self.amplifier = self.amplifier and replace(self.amplifier, **fields)

    def _absence(self, streams: Sequence[Found]) -> str:
        if self.amplifier:
            return Message(
                "stream_lost",
                "The stream '{stream}' is lost. Check its device, cable and LSL program.",
                stream=self.wanted,
            )
        names = sorted({f"'{found.name}'" for found in streams if found.is_signal})
        return sentences(
            Message("stream_absent", "No stream named '{stream}' is on LSL.", stream=self.wanted),
            Message("streams_found", "Found: {names}.", names=first_of(names, _MOST_LISTED))
            if names
            else None,
            _START_SENDER,
        )
