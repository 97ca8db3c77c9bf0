"""The web server's event loop.

Windows' usual one, the Proactor, closes the listening port for good after one failed accept.
The selector loop cannot start processes there, so they are started from threads.
"""

import asyncio
import selectors
import sys
import time

_MOST_SOCKETS = 512
_POLL_S = 0.005


class BatchSelector(selectors.SelectSelector):
    """Windows' `select` refuses more than 512 sockets, which would end the loop."""

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if len(self.get_map()) <= _MOST_SOCKETS:
            return super().select(timeout)
        keys, ready = list(self.get_map().values()), []
        for first in range(0, len(keys), _MOST_SOCKETS):
            with selectors.SelectSelector() as batch:
                for key in keys[first : first + _MOST_SOCKETS]:
                    batch.register(key.fileobj, key.events, key.data)
                ready += batch.select(0)
        if not ready and timeout != 0:
            time.sleep(_POLL_S)
        return ready


def new_loop() -> asyncio.AbstractEventLoop:
    return asyncio.SelectorEventLoop(BatchSelector() if sys.platform == "win32" else None)
