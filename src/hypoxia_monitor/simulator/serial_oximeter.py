"""Playing an oximeter's protocol on a serial port, so that a lab can rehearse without one."""

import itertools
import math
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.monitor.oximeters.ports import open_port
from hypoxia_monitor.monitor.oximeters.protocols import WIRES, OximeterProtocol

_SILENT_AFTER_S = 2.0
_NO_SPO2, _NO_NONIN_PULSE, _NO_CONTEC_PULSE = 127, 511, 255

Write = Callable[[bytes], object]


def _nonin_text(spo2: int | None, pulse: int | None) -> bytes:
    return f"SPO2={spo2 or '---':>3} HR={pulse or '---':>3}\r\n".encode()


def _nonin_2(spo2: int | None, pulse: int | None) -> bytes:
    status, pulse = 0x80 if spo2 or pulse else 0x88, pulse or _NO_NONIN_PULSE
    slow_bytes = [pulse >> 7, pulse & 0x7F, spo2 or _NO_SPO2, *[0] * 22]
    frames = ([1, status | (at == 0), 0x40, slow] for at, slow in enumerate(slow_bytes))
    return b"".join(bytes([*frame, sum(frame) % 256]) for frame in frames)


def _contec(spo2: int | None, pulse: int | None) -> bytes:
    first = 0x80 if spo2 or pulse else 0x90
    pulse = min(pulse or _NO_CONTEC_PULSE, _NO_CONTEC_PULSE)
    return bytes([first, 0x40, pulse >> 7 << 6, pulse & 0x7F, spo2 or _NO_SPO2])


def _contec_v7(spo2: int | None, pulse: int | None) -> bytes:
    data = [0, 0x40, 0, min(pulse or _NO_CONTEC_PULSE, _NO_CONTEC_PULSE), spo2 or _NO_SPO2, 0, 0]
    top_bits = sum(byte >> 7 << at for at, byte in enumerate(data))
    return bytes([1, *(byte | 0x80 for byte in (top_bits, *data))])


ENCODERS = {
    OximeterProtocol.NONIN_TEXT: _nonin_text,
    OximeterProtocol.NONIN_2: _nonin_2,
    OximeterProtocol.CONTEC: _contec,
    OximeterProtocol.CONTEC_V7: _contec_v7,
}


class PlayedOximeter:
    """It sends its latest reading at the device's own pace, and falls silent without new ones.

    port: the name under which a monitor reads it.
    """

    def __init__(self, protocol: OximeterProtocol, port: str, write: Write) -> None:
        self.port = port
        self._protocol, self._write = protocol, write
        self._frame, self._shown_at = b"", -math.inf

    def show(self, signs: VitalSigns) -> None:
        spo2, pulse = (round(value) if value else None for value in (signs.spo2, signs.pulse))
        self._frame, self._shown_at = ENCODERS[self._protocol](spo2, pulse), time.monotonic()

    def play(self, stop: threading.Event) -> None:
        began, per_s = time.monotonic(), WIRES[self._protocol].per_s
        for n_sent in itertools.count():
            if stop.wait(began + n_sent / per_s - time.monotonic()):
                return
            if time.monotonic() - self._shown_at < _SILENT_AFTER_S:
                with suppress(OSError):  # Nobody reads, and the port is full.
                    self._write(self._frame)


@contextmanager
def played_oximeter(protocol: OximeterProtocol, port: str | None) -> Iterator[PlayedOximeter]:
    """port: one end of a null-modem link. Without it, a virtual port is made."""
    with _real_port(port, protocol) if port else _virtual_port() as (name, write):
        oximeter, stop = PlayedOximeter(protocol, name, write), threading.Event()
        thread = threading.Thread(target=oximeter.play, args=[stop], daemon=True)
        thread.start()
        try:
            yield oximeter
        finally:
            stop.set()
            thread.join()


@contextmanager
def _real_port(name: str, protocol: OximeterProtocol) -> Iterator[tuple[str, Write]]:
    with open_port(name, WIRES[protocol]) as port:
        yield f"the other end of {name}", port.write


@contextmanager
def _virtual_port() -> Iterator[tuple[str, Write]]:
    if sys.platform == "win32":
        raise InputError(
            "Windows has no virtual serial ports of its own. Join two ports by a null-modem cable "
            "or by com0com, and give one of them with --oximeter-port."
        )
    import tty

    device_end, monitor_end = os.openpty()
    tty.setraw(monitor_end)
    os.set_blocking(device_end, False)
    try:
        # The system gives a closed port's own name to the next terminal, which must not be read.
        with tempfile.TemporaryDirectory(prefix="oximeter-") as folder:
            (link := Path(folder, "port")).symlink_to(os.ttyname(monitor_end))
            yield str(link), lambda data: os.write(device_end, data)
    finally:
        os.close(device_end)
        os.close(monitor_end)
