"""How far LSL reaches. liblsl reads its configuration once, before a process's first call."""

import ctypes
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType

from hypoxia_monitor.core.errors import InputError

# liblsl falls back to site-wide multicast on any parse error: no indentation, no comments.
# Each outlet takes a port, and a seat has up to five, so the default range of 32 is too small.
_PORTS = "[ports]\nIPv6 = disable\nPortRange = 256\n"
_QUIET = "[log]\nlevel = -3\n"
_THIS_MACHINE = (
    "[multicast]\nResolveScope = machine\nListenAddress = 127.0.0.1\n"
    "MachineAddresses = {127.0.0.1}\n[lab]\nKnownPeers = {127.0.0.1}\n"
)
LOOPBACK_CONFIG = _QUIET + _PORTS + _THIS_MACHINE

_pylsl: ModuleType | None = None


def load_lsl(lab_network: bool = False) -> ModuleType:
    """pylsl, configured. The first call sets the reach; `LSLAPICFG`, if set, wins.

    Nothing else imports pylsl, so no call can come before the configuration.
    """
    global _pylsl
    if _pylsl is None:
        _pylsl = _configure(lab_network)
    return _pylsl


@cache
def lsl_clock() -> Callable[[], float]:
    """LSL's clock, in seconds. pylsl's own gives up the GIL, and on a busy service waits for it."""
    return ctypes.PYFUNCTYPE(ctypes.c_double)(("lsl_local_clock", load_lsl().lib.lib))


def _configure(lab_network: bool) -> ModuleType:
    own_config = os.environ.get("LSLAPICFG")
    if own_config and not Path(own_config).is_file():
        raise InputError(
            f"LSLAPICFG names {own_config}, which is not a file, so LSL would search the whole "
            "network. Correct the variable, or unset it."
        )
    try:
        import pylsl
    except (RuntimeError, OSError) as error:
        raise InputError(
            "The LSL library (liblsl) could not be loaded. Install it, for example with "
            "`conda install -c conda-forge liblsl`, and set PYLSL_LIB to its file."
        ) from error
    if not own_config:
        pylsl.set_config_content(_QUIET + _PORTS if lab_network else LOOPBACK_CONFIG)
    module: ModuleType = pylsl
    return module
