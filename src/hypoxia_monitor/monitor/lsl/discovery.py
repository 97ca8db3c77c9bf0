"""Finding the streams that are on LSL now."""

import re
import threading
from dataclasses import dataclass, field
from typing import Any

from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.characters import LABEL_ENCODINGS, decode
from hypoxia_monitor.monitor.lsl.network import has_free_sender_port, load_lsl

_STOP_CHECK_S = 0.1


@dataclass(frozen=True)
class Found:
    """What a search tells of a stream. Its labels need a connection."""

    name: str
    content_type: str
    source_id: str
    hostname: str
    uid: str
    sfreq: float
    n_channels: int
    is_text: bool
    info: Any = field(default=None, compare=False, repr=False)

    @property
    def is_signal(self) -> bool:
        return self.sfreq > 0 and not self.is_text

    @property
    def may_be_eeg(self) -> bool:
        is_typed_otherwise = re.search("impedance|marker", self.content_type, re.I)
        return self.is_signal and self.n_channels > 1 and not is_typed_otherwise

    @property
    def sender(self) -> str:
        """Tells it from every other, for the log and the recording."""
        return Message("sender_run", "{stream}, run {uid}", stream=self, uid=self.uid)

    def __str__(self) -> str:
        return Message(
            "stream_identity",
            "'{name}' (source id '{source_id}', on {host})",
            name=self.name,
            source_id=self.source_id,
            host=self.hostname,
        )


class Discovery:
    """Searches for all streams, since a search by name stops at the first of two.

    Threads that ask at the same time share one search. latest: the last one's result.
    is_crowded: senders on this machine have no port left. private: the service's own streams.
    """

    def __init__(self, search_s: float = 0.6) -> None:
        self._search_s = search_s
        self._lsl = load_lsl()
        self._lock = threading.Lock()
        self.latest: list[Found] = []
        self.private: list[Found] = []
        self.is_crowded = False
        self.finished_at = float("-inf")
        self._is_requested = threading.Event()

    def request(self) -> None:
        """Have `latest` renewed soon, without waiting for that."""
        self._is_requested.set()

    def search_on_request(self, stop: threading.Event) -> None:
        while not stop.is_set():
            if self._is_requested.wait(_STOP_CHECK_S):
                self.find()
                self._is_requested.clear()

    def find(self) -> list[Found]:
        asked_at = self._lsl.local_clock()
        with self._lock:
            if self.finished_at < asked_at:
                answers = self._lsl.resolve_streams(self._search_s)
                found = {info.uid(): info for info in answers}
                self.latest = sorted([*map(self._describe, found.values()), *self.private], key=str)
                self.is_crowded = not has_free_sender_port()
                self.finished_at = self._lsl.local_clock()
            return self.latest

    def _describe(self, info: Any) -> Found:
        return Found(
            name=decode(self._lsl.lib.lib.lsl_get_name(info.obj), LABEL_ENCODINGS)[0],
            content_type=info.type(),
            source_id=info.source_id(),
            hostname=info.hostname(),
            uid=info.uid(),
            sfreq=info.nominal_srate(),
            n_channels=info.channel_count(),
            is_text=info.channel_format() == self._lsl.cf_string,
            info=info,
        )
