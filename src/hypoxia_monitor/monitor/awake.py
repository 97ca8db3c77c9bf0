"""Keeping the computer from going to sleep by itself while it watches anyone."""

import logging
import threading

from wakepy import keep

from hypoxia_monitor.monitor.engine import Engine

logger = logging.getLogger(__name__)

_CHECK_EVERY_S = 1.0


def keep_awake(engine: Engine, stop: threading.Event) -> None:
    """Asking the system can block, so this has a thread of its own."""
    while not stop.wait(_CHECK_EVERY_S):
        if engine.sessions:
            with keep.running(on_fail="pass") as request:
                if not request.active:
                    logger.warning("This computer cannot be kept awake. Set it never to sleep.")
                while engine.sessions and not stop.wait(_CHECK_EVERY_S):
                    pass
