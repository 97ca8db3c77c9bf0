"""One optional stream of markers, vital signs or other signals."""

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.monitor.live.inputs.connector import Connector
from hypoxia_monitor.monitor.lsl.discovery import Discovery
from hypoxia_monitor.monitor.lsl.inlet import Inlet
from hypoxia_monitor.monitor.lsl.selection import Selector
from hypoxia_monitor.monitor.models.views import Connection, Link

_SILENT_AFTER_S = 5.0
_CHECK_EVERY_S = 0.5

Feed = Callable[[NDArray[Any], Doubles], object]
"""Takes one connection's values (n_samples, n_channels), and stamps on this machine's clock."""


def joined(*feeds: Feed) -> Feed:
    return lambda values, stamps: [feed(values, stamps) for feed in feeds]


class AuxStream:
    """on_change: is told of each new `connection`."""

    _feed: Feed

    def __init__(
        self,
        selector: Selector,
        discovery: Discovery,
        open_feed: Callable[[Inlet], Feed],
        on_change: Callable[[Connection], None],
        check: Callable[[Inlet], None] = lambda _: None,
    ) -> None:
        self.connection = Connection()
        self.connector = Connector(selector, discovery, check, self._connected, self._lost)
        self._discovery, self._open_feed, self._on_change = discovery, open_feed, on_change
        self._heard_at = self._pulled_at = 0.0

    def turn_to(self, name: str) -> None:
        """Read the stream of this name from now on, or none if it is empty."""
        if name != self.connector.selector.wanted:
            self.connector.selector.turn_to(name)
            self.connector.disconnect(Connection())
            self._discovery.request()

    def step(self, now: float) -> None:
        """Samples are pulled at once, since liblsl drops the unread ones when a sender exits."""
        connector = self.connector
        if not connector.selector.wanted:
            return
        connector.update(now - self._heard_at > _SILENT_AFTER_S)
        inlet = connector.inlet
        if inlet and (inlet.n_waiting() or now - self._pulled_at > _CHECK_EVERY_S):
            self._pulled_at = now
            inlet.update_offset()
            if chunk := connector.pull():
                self._heard_at = now
                self._feed(chunk.values, chunk.stamps + (inlet.offset or 0.0))

    def _connected(self, inlet: Inlet) -> None:
        self._feed = self._open_feed(inlet)
        self._report(Connection(state=Link.CONNECTED, sender=inlet.found.sender))

    def _lost(self, cause: Connection) -> None:
        """An optional stream that is absent needs no explanation."""
        self._report(Connection() if cause.state is Link.SEARCHING else cause)

    def _report(self, connection: Connection) -> None:
        if connection != self.connection:
            self.connection = connection
            self._on_change(connection)
