"""On Windows, a window that says why the computer sounds when the monitor has gone.

It is written in both languages, since nothing is left running that knows the operator's.
"""

import ctypes
import sys
from collections.abc import Callable

TITLE = "Hypoxia monitor has stopped"
_TEXT = """Nobody is being watched. Give oxygen to anyone in exposure.
Start the monitor again, and this sound will end by itself.
Is everyone safe, so that the sound can be turned off now?

Монитор остановлен, наблюдение не ведётся. Дайте кислород всем, кто дышит смесью.
Запустите монитор снова, и этот звук прекратится сам.
Все ли в безопасности, и можно ли выключить звук сейчас?"""
_YES_OR_NO, _ERROR_ICON, _NO_BY_DEFAULT, _ON_TOP = 0x4, 0x10, 0x100, 0x1000
_YES, _NO = 6, 7


def ask_to_stop(on_yes: Callable[[], object]) -> None:
    """Asks until someone answers yes. It returns at once where no window can be shown."""
    answer = _NO
    if sys.platform == "win32":
        # The default is no, since a key that was meant for the dashboard may land here.
        style = _YES_OR_NO | _ERROR_ICON | _NO_BY_DEFAULT | _ON_TOP
        while answer == _NO:
            answer = ctypes.windll.user32.MessageBoxW(None, _TEXT, TITLE, style)
    if answer == _YES:
        on_yes()
