"""A thread that keeps a session connected to a stream of markers or vital signs, and reads it."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.monitor.live.context import Context
from hypoxia_monitor.monitor.lsl.discovery import Found
from hypoxia_monitor.monitor.lsl.inlet import Inlet, StreamLostError
from hypoxia_monitor.monitor.lsl.selection import NoChoiceError, Selector
from hypoxia_monitor.monitor.turns import turns
from hypoxia_monitor.monitor.views import Connection, Link

_WAIT_S = 0.3
_SILENT_AFTER_S = 5.0

Feed = Callable[[NDArray[Any], Doubles], None]
"""Takes one connection's values (n_samples, n_channels), and stamps on this machine's clock."""


class SideStream:
    """An optional stream. It follows the searches that others make, and so never waits for one.

    name: which stream is wanted now; "" for none. on_news is told of each change of `connection`.
    gathers: read a few times a second, and not as each sample comes. That does not suit markers,
    since liblsl drops what is unread when the sender exits.
    """

    def __init__(
        self,
        name: Callable[[], str],
        selector: Selector,
        open_feed: Callable[[Inlet], Feed],
        on_news: Callable[[Connection], object],
        context: Context,
        *,
        gathers: bool = False,
    ) -> None:
        self.selector, self.connection = selector, Connection()
        self._name, self._open_feed, self._on_news = name, open_feed, on_news
        self._discovery, self._clock, self._gathers = context.discovery, context.clock, gathers
        self._open: tuple[Inlet, Feed] | None = None
        self._heard_at = 0.0

    def run(self, stop: threading.Event) -> None:
        seen = None
        while not stop.is_set():
            if self.selector.wanted != self._name():
                self.selector.turn_to(self._name())
                self._open = seen = None
                self._report(Connection())
            if (streams := self._discovery.latest) is not seen and self.selector.wanted:
                seen = streams
                self._offer(streams)
            if self._open:
                self._read(*self._open, stop)
            else:
                stop.wait(_WAIT_S)

    def _offer(self, streams: list[Found]) -> None:
        """Connect, or move on to the successor of a silent stream."""
        if self._open and self._clock() - self._heard_at < _SILENT_AFTER_S:
            self.selector.observe(streams)
            return
        try:
            found = self.selector.choose(streams)
            if self._open is None or found.uid != self._open[0].found.uid:
                self._connect(found)
            self._report(Connection(state=Link.CONNECTED, sender=found.sender))
        except NoChoiceError as error:
            is_absent = error.link is Link.SEARCHING
            self._report(Connection(state=error.link, detail="" if is_absent else str(error)))
        except StreamLostError:
            self._open = None

    def _connect(self, found: Found) -> None:
        inlet = Inlet(found)
        feed = self._open_feed(inlet)
        inlet.subscribe()
        self.selector.adopt(found)
        self._open = inlet, feed

    def _read(self, inlet: Inlet, feed: Feed, stop: threading.Event) -> None:
        if self._gathers:
            stop.wait(_WAIT_S)
            turns.give_way()
        stamps: Doubles = np.empty(0)
        try:
            values, stamps = inlet.pull(0.0 if self._gathers else _WAIT_S)
            inlet.update_offset()
        except StreamLostError:
            self._open = None
        if len(stamps):
            self._heard_at = self._clock()
            feed(values, stamps + (inlet.offset or 0.0))

    def _report(self, connection: Connection) -> None:
        if connection != self.connection:
            self.connection = connection
            self._on_news(connection)
