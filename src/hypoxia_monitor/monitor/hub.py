"""Where every session's events are numbered and handed to whoever listens."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from hypoxia_monitor.core.results import Trace
from hypoxia_monitor.monitor.models.messages import (
    Heartbeat,
    SessionChanged,
    SessionEvent,
    SoundChanged,
)
from hypoxia_monitor.monitor.models.views import SessionView

BACKLOG = 5000
_MORE_THAN_UNLOGGED = 10**8


@dataclass(frozen=True)
class SessionTrace:
    session: str
    trace: Trace


Broadcast = SessionEvent | Heartbeat | SoundChanged | SessionTrace
Listener = Callable[[Broadcast], None]


@dataclass(frozen=True)
class Overview:
    """The running sessions as of event `seq`, and the events up to it that a client missed."""

    seq: int
    sessions: tuple[SessionView, ...]
    missed: list[SessionEvent]
    is_complete: bool


class Hub:
    """Listeners are called in order on the publishing thread, so they must not wait."""

    def __init__(self, last_logged: int = 0) -> None:
        self.listeners: list[Listener] = []
        self.on_flush: Callable[[], None] = lambda: None
        # The numbers must rise across restarts, if the calendar is set back or the database lost.
        self.seq = max(last_logged + _MORE_THAN_UNLOGGED, time.time_ns() // 1000)
        self._lock = threading.Lock()
        self._backlog: deque[SessionEvent] = deque(maxlen=BACKLOG)
        self._views: dict[str, SessionView] = {}

    def publish(self, event: SessionEvent) -> None:
        with self._lock:
            self.seq += 1
            event = event.model_copy(update={"seq": self.seq})
            self._backlog.append(event)
            if isinstance(event, SessionChanged):
                self._views[event.session] = event.view
                if event.view.ended_at:
                    del self._views[event.session]
            self.announce(event)

    def announce(self, message: Broadcast) -> None:
        """For a message that is soon out of date, and so is neither numbered nor kept."""
        for listener in self.listeners:
            listener(message)

    def flush(self) -> None:
        """The engine has been round. A listener that gathers messages should send them now."""
        self.on_flush()

    def forget_backlog(self) -> None:
        """A client that was away is then told that it has missed something."""
        with self._lock:
            self._backlog.clear()

    def overview(self, since: int | None = None) -> Overview:
        with self._lock:
            missed = [] if since is None else [e for e in self._backlog if e.seq > since]
            is_complete = since is not None and since + len(missed) == self.seq
            return Overview(self.seq, tuple(self._views.values()), missed, is_complete)
