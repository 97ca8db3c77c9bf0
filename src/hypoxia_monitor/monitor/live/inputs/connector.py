"""Keeping a session connected to one stream, without ever making the engine loop wait."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.lsl.discovery import Discovery, Found
from hypoxia_monitor.monitor.lsl.inlet import Chunk, Inlet, StreamLostError
from hypoxia_monitor.monitor.lsl.private import PrivateInlet, is_private
from hypoxia_monitor.monitor.lsl.selection import NoChoiceError, Selector
from hypoxia_monitor.monitor.models.views import Connection, Link
from hypoxia_monitor.monitor.task import in_background

_LOST = Connection(
    detail=Message(
        "connection_lost", "The stream was lost. Check the amplifier and its LSL program."
    )
)


class Connector:
    """inlet: while it is connected.

    check: raises NoChoiceError if a stream cannot be used. It runs on another thread.
    on_lost: is told why there is no connection, each time that this is found.
    """

    def __init__(
        self,
        selector: Selector,
        discovery: Discovery,
        check: Callable[[Inlet], None],
        on_connected: Callable[[Inlet], None],
        on_lost: Callable[[Connection], None],
    ) -> None:
        self.selector = selector
        self.inlet: Inlet | None = None
        self._discovery, self._check = discovery, check
        self._on_connected, self._on_lost = on_connected, on_lost
        self._opening: Future[Inlet] | None = None
        self._searched = discovery.latest

    def update(self, is_silent: bool) -> None:
        """Take up a stream that has been opened, or the result of a new search."""
        try:
            if (opening := self._opening) is None:
                if self._searched is not self._discovery.latest:
                    self._searched = self._discovery.latest
                    self._consider(self._searched, is_silent)
            elif opening.done():
                self._opening = None
                self.inlet = opening.result()
                self.selector.adopt(self.inlet.found)
                self._on_connected(self.inlet)
        except NoChoiceError as error:
            # A search can miss a stream, so only another sender in its place ends a connection.
            if not self.inlet or error.connection.state is not Link.SEARCHING:
                self.disconnect(error.connection)
        except StreamLostError:
            self.disconnect()

    def pull(self) -> Chunk | None:
        """What has come, if anything has. Only a pull shows that the sender has gone."""
        try:
            return self.inlet.pull() if self.inlet else None
        except StreamLostError:
            self.disconnect()
            return None

    def disconnect(self, cause: Connection = _LOST) -> None:
        self.close()
        self._on_lost(cause)

    def close(self) -> None:
        """A search that has already finished may be out of date, so the next one is awaited."""
        if self.inlet:
            in_background(self.inlet.close)
        self.inlet, self._opening, self._searched = None, None, self._discovery.latest

    def _consider(self, streams: list[Found], is_silent: bool) -> None:
        """A pulled cable closes no socket, so a silent stream is checked for a successor."""
        if self.inlet and not is_silent:
            self.selector.observe(streams)
            return
        found = self.selector.choose(streams)
        if not self.inlet or found.uid != self.inlet.found.uid:
            self.close()
            self._opening = in_background(partial(self._open, found))

    def _open(self, found: Found) -> Inlet:
        inlet = PrivateInlet(found) if is_private(found) else Inlet(found)
        try:
            self._check(inlet)
            inlet.subscribe()
        except Exception:
            inlet.close()  # The traceback would leave that to the engine loop.
            raise
        return inlet
