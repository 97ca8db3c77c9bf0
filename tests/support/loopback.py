"""Keeps LSL on this machine, for this process and for those that it starts."""

import atexit
import os
import tempfile
import uuid
from pathlib import Path

from hypoxia_monitor.monitor.lsl.network import LOOPBACK_CONFIG


def confine_lsl():
    """Call before any use of LSL. A session id hides the streams of runs beside this one."""
    handle, name = tempfile.mkstemp(prefix="lsl-", suffix=".cfg")
    with os.fdopen(handle, "w") as file:
        file.write(f"{LOOPBACK_CONFIG}SessionID = test{uuid.uuid4().hex}\n")
    os.environ["LSLAPICFG"] = name
    atexit.register(Path(name).unlink, missing_ok=True)
