import subprocess
import sys

import pytest

# The kernel is interrupted while it runs, so Python first sees it as numba hands the arrays back.
INTERRUPTED_KERNEL = """
import ctypes, signal, time
import numba, numpy as np
from hypoxia_monitor.cli import main, running

send = getattr(ctypes.CDLL(None), "raise")
send.argtypes, send.restype = [ctypes.c_int], ctypes.c_int

@numba.njit
def kernel(number):
    send(number)
    return np.zeros(1), np.zeros(1)

def run():
    kernel(int(signal.SIGINT))
    until = time.monotonic() + 20
    while time.monotonic() < until:
        pass

signal.signal(signal.SIGINT, signal.default_int_handler)
main._run = {command}
main.main()
"""


@pytest.mark.parametrize(
    ("command", "expected"), [("run", (130, "")), ("running.as_service()(run)", (0, "Stopped.\n"))]
)
def test_ctrl_c_inside_a_kernel_ends_the_command_quietly(command, expected):
    arguments = [sys.executable, "-c", INTERRUPTED_KERNEL.format(command=command)]
    ended = subprocess.run(arguments, capture_output=True, text=True, timeout=120, check=False)
    assert (ended.returncode, ended.stderr) == expected
