"""What a click on Windows' console window does to the service in it."""

import ctypes
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_STD_INPUT_HANDLE = -10
_QUICK_EDIT, _EXTENDED_FLAGS = 0x40, 0x80
_CTRL_CLOSE_EVENT = 2  # Logging off and shutting down have higher numbers.
_KILLED_AFTER_S = 5.0


@contextmanager
def guard_window(on_close: Callable[[], object]) -> Iterator[None]:
    """on_close: called on another thread. The process then has 5 s to end."""
    with ExitStack() as undo:
        if sys.platform == "win32":
            _turn_off_quick_edit(undo)
            _notice_closing(on_close)
        yield


if sys.platform == "win32":
    from ctypes import wintypes

    _kernel32 = ctypes.WinDLL("kernel32")
    _kernel32.GetStdHandle.restype = wintypes.HANDLE
    _handlers: list[object] = []

    def _turn_off_quick_edit(undo: ExitStack) -> None:
        """With it, a click starts a selection, which halts even the libraries that print."""
        keys, mode = wintypes.HANDLE(_kernel32.GetStdHandle(_STD_INPUT_HANDLE)), wintypes.DWORD()
        if _kernel32.GetConsoleMode(keys, ctypes.byref(mode)):
            _kernel32.SetConsoleMode(keys, mode.value & ~_QUICK_EDIT | _EXTENDED_FLAGS)
            undo.callback(_kernel32.SetConsoleMode, keys, mode.value | _EXTENDED_FLAGS)

    def _notice_closing(on_close: Callable[[], object]) -> None:
        def handle(event: int) -> bool:
            if event >= _CTRL_CLOSE_EVENT:
                on_close()
                time.sleep(_KILLED_AFTER_S)  # Windows ends the process as soon as this returns.
            return False

        # It is never removed, since removing it would wait for `handle` to return.
        _handlers.append(ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.DWORD)(handle))
        _kernel32.SetConsoleCtrlHandler(_handlers[-1], True)
