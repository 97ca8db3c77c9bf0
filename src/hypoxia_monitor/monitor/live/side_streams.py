"""The thread that reads a session's marker and vital-signs streams."""

import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hypoxia_monitor.monitor.live.session_time import Clock
from hypoxia_monitor.monitor.lsl.discovery import Discovery, Found
from hypoxia_monitor.monitor.lsl.inlet import Inlet, StreamLostError
from hypoxia_monitor.monitor.lsl.selection import NoChoiceError, Selector
from hypoxia_monitor.monitor.views import Connection, Link

_POLL_S = 0.2
_LONGEST = 200
_SILENT_AFTER_S = 5.0

OnSamples = Callable[[Inlet, NDArray[Any], NDArray[np.float64]], None]


class SideStream:
    """An optional stream. `on_samples` gets its stamps on this machine's clock.

    `on_news` is told of each change of its connection.
    """

    def __init__(
        self,
        name: Callable[[], str],
        on_samples: OnSamples,
        on_news: Callable[[Connection], object],
        clock: Clock,
        selector: Selector,
    ) -> None:
        self._name = name
        self._on_samples = on_samples
        self._on_news = on_news
        self._clock = clock
        self.selector = selector
        self._inlet: Inlet | None = None
        self._heard_at = 0.0
        self._connection = Connection()

    def offer(self, streams: list[Found]) -> None:
        """Connect, or move on to the successor of a silent stream."""
        if self.selector.wanted != self._name():
            self.selector.turn_to(self._name())
            self._inlet = None
        inlet = self._inlet
        if inlet and self._clock() - self._heard_at < _SILENT_AFTER_S:
            self.selector.observe(streams)
            return
        try:
            found = self.selector.choose(streams)
            if inlet is None or found.uid != inlet.found.uid:
                self._connect(found)
            self._report(Connection(state=Link.CONNECTED, sender=found.sender))
        except NoChoiceError as error:
            is_absent = error.link is Link.SEARCHING
            self._report(Connection(state=error.link, detail="" if is_absent else str(error)))
        except StreamLostError:
            self._inlet = None

    def poll(self) -> None:
        inlet = self._inlet
        try:
            while inlet:
                inlet.update_offset()
                values, stamps = inlet.pull(0.0)
                if not len(stamps):
                    return
                self._heard_at = self._clock()
                self._on_samples(inlet, values, stamps + (inlet.offset or 0.0))
        except StreamLostError:
            self._inlet = None

    def _connect(self, found: Found) -> None:
        inlet = Inlet(found)
        inlet.subscribe()
        self.selector.adopt(found)
        self._inlet = inlet

    def _report(self, connection: Connection) -> None:
        if connection != self._connection:
            self._connection = connection
            self._on_news(connection)


def marker_texts(
    found: Found, values: NDArray[Any], stamps: NDArray[np.float64]
) -> Iterator[tuple[str, float]]:
    """Each marker as one short line, and its stamp. A numeric stream's zeros mark nothing."""
    previous = None
    for row, stamp in zip(values.tolist(), stamps.tolist(), strict=True):
        parts = [v.decode(errors="replace") if found.is_text else str(v or "") for v in row]
        text = "".join(c if c.isprintable() else " " for c in " ".join(parts)[:_LONGEST]).strip()
        # A regularly sampled trigger line repeats its value for as long as it is held.
        if text and not (found.is_signal and text == previous):
            yield text, stamp
        previous = text


def read_side_streams(
    sides: list[SideStream],
    discovery: Discovery,
    on_search: Callable[[list[Found]], None],
    stop: threading.Event,
) -> None:
    """Follows the searches that others make, so that reading never waits for one."""
    seen = None
    while not stop.wait(_POLL_S):
        for side in sides:
            side.poll()
        if (streams := discovery.latest) is not seen:
            seen = streams
            on_search(streams)
            for side in sides:
                side.offer(streams)
