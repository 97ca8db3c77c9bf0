"""What a person does at a Windows desktop, done from a test."""

import ctypes
import subprocess
import sys
import time
from contextlib import suppress
from ctypes import wintypes
from pathlib import Path

import psutil

from hypoxia_monitor.monitor.sound.stop_window import TITLE
from tests.support.waiting import wait_for

CTRL_C, CTRL_BREAK, CLOSE = 0, 1, 2
YES, NO = 6, 7
_ALL_ACCESS, _WM_COMMAND = 0x1FFFFF, 0x111
_HEARD, _LONGEST_REST_S = Path("Z:/job/heard.raw"), 5
_READ_MODE = """
import ctypes, msvcrt, sys
kernel32, mode = ctypes.windll.kernel32, ctypes.c_ulong()
kernel32.FreeConsole()
assert kernel32.AttachConsole(int(sys.argv[1]))
keys = open("CONIN$", "rb+", buffering=0)
assert kernel32.GetConsoleMode(msvcrt.get_osfhandle(keys.fileno()), ctypes.byref(mode))
print(mode.value)
"""

kernel32, user32 = ctypes.WinDLL("kernel32"), ctypes.WinDLL("user32")


def send_console_event(process, event):
    """As the console does: on a new thread. A closed window's process is killed after 5 s."""
    [python] = psutil.Process(process.popen.pid).children()  # a venv's python.exe only starts it
    handle = kernel32.OpenProcess(_ALL_ACCESS, False, python.pid)
    routine = ctypes.cast(ctypes.WinDLL("kernelbase").CtrlRoutine, wintypes.LPVOID)
    thread = kernel32.CreateRemoteThread(handle, None, 0, routine, event, 0, None)
    assert thread
    if event == CLOSE:
        kernel32.WaitForSingleObject(thread, 5000)
        with suppress(psutil.NoSuchProcess):
            python.kill()
    process.popen.wait(30)


def has_quick_edit(pid):
    return bool(int(subprocess.check_output([sys.executable, "-c", _READ_MODE, str(pid)])) & 0x40)


def is_sounding():
    """Whether anything but silence is played in a time longer than the rest between two bursts."""
    with _HEARD.open("ab+") as heard:
        start = heard.tell()
        time.sleep(_LONGEST_REST_S)
        heard.seek(start)
        return any(heard.read())


def stop_window():
    return user32.FindWindowW(None, TITLE)


def answer(button):
    window = wait_for(stop_window, "the window that stops the sound")
    wait_for(lambda: user32.GetDlgItem(window, button), "its button")
    user32.PostMessageW(window, _WM_COMMAND, button, 0)
    wait_for(lambda: stop_window() != window, "it to close")
