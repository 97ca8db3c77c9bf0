"""Signal handlers that raise only where the exception will arrive."""

import signal
import threading
from collections.abc import Callable
from types import FrameType

Handler = Callable[[int, FrameType | None], object]

# An exception raised in these is dropped, or becomes a SystemError.
_CALLED_FROM_MACHINE_CODE = ("numba.core.serialize", "llvmlite.binding")
_RETRY_S = 0.01


def outside_kernels(handler: Handler) -> Handler:
    def handle(number: int, frame: FrameType | None) -> None:
        module = frame.f_globals.get("__name__", "") if frame else ""
        if module.startswith(_CALLED_FROM_MACHINE_CODE):
            threading.Timer(_RETRY_S, signal.raise_signal, [number]).start()
        else:
            handler(number, frame)

    return handle
