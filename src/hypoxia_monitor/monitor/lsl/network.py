"""How far LSL reaches. liblsl reads its configuration once, before a process's first call."""

import logging
import os
import socket
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType

from hypoxia_monitor.core.errors import DLL_ADVICE, InputError

# liblsl falls back to site-wide multicast on any parse error: no indentation, no comments.
# Each outlet takes a port, and a chair has up to five, so the default range of 32 is too small.
_PORTS = "[ports]\nIPv6 = disable\nPortRange = 256\n"
_QUIET = "[log]\nlevel = -3\n"
_THIS_MACHINE = (
    "[multicast]\nResolveScope = machine\nListenAddress = 127.0.0.1\n"
    "MachineAddresses = {127.0.0.1}\n[lab]\nKnownPeers = {127.0.0.1}\n"
)
LOOPBACK_CONFIG = _QUIET + _PORTS + _THIS_MACHINE

# Senders with LSL's default settings have only these, and take two for each stream.
_SENDER_PORTS = range(16572, 16604)
# Outlets take the lowest free ports, so the monitor's lie below those; a search covers all.
_MONITOR_PORTS = "[ports]\nIPv6 = disable\nBasePort = 16444\nPortRange = 384\n"
# A sender that got no port of the range answers only a broadcast. This one stays on loopback.
_ALL_OF_THIS_MACHINE = _THIS_MACHINE.replace("{127.0.0.1}", "{127.0.0.1, 127.255.255.255}", 1)
_USUAL_FILES = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")
_LIBLSL_ADVICE = (
    "Install it, for example with `conda install -c conda-forge liblsl`, and set PYLSL_LIB to "
    "its file."
)

logger = logging.getLogger(__name__)

_pylsl: ModuleType | None = None


def load_lsl(lab_network: bool = False, *, as_monitor: bool = False) -> ModuleType:
    """pylsl, configured. The first call sets the reach; `LSLAPICFG`, if set, wins.

    Nothing else imports pylsl, so no call can come before the configuration.
    """
    global _pylsl
    if _pylsl is None:
        _pylsl = _configure(lab_network, as_monitor)
    return _pylsl


def has_free_sender_port() -> bool:
    for port in reversed(_SENDER_PORTS):
        with suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as probe:
            # As an outlet does. Windows would grant 127.0.0.1 even beside an outlet.
            probe.bind(("0.0.0.0", port))
            return True
    return False


def _warn_of_unused_files() -> None:
    for path in filter(os.path.isfile, map(os.path.expanduser, _USUAL_FILES)):
        logger.warning(
            "%s is not used, so that LSL reaches no further than asked. To use it, set the "
            "variable LSLAPICFG to its path.",
            path,
        )


def _configure(lab_network: bool, as_monitor: bool) -> ModuleType:
    own_config = os.environ.get("LSLAPICFG")
    if own_config and not Path(own_config).is_file():
        raise InputError(
            f"LSLAPICFG names {own_config}, which is not a file, so LSL would search the whole "
            "network. Correct the variable, or unset it."
        )
    try:
        import pylsl
    except (RuntimeError, OSError) as error:
        advice = DLL_ADVICE if sys.platform == "win32" else _LIBLSL_ADVICE
        raise InputError(f"The LSL library (liblsl) could not be loaded. {advice}") from error
    if not own_config:
        _warn_of_unused_files()
        ports, reach = (
            (_MONITOR_PORTS, _ALL_OF_THIS_MACHINE) if as_monitor else (_PORTS, _THIS_MACHINE)
        )
        pylsl.set_config_content(_QUIET + ports + ("" if lab_network else reach))
    module: ModuleType = pylsl
    return module
