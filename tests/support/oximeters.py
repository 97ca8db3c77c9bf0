"""Oximeters' bytes, written from the makers' documents and not with the simulator's encoders."""

import os
from contextlib import suppress
from typing import NamedTuple

from tests.support.amplifier import ticking


def nonin_text(spo2, pulse):
    return b"SPO2=%3d HR=%3d\r\n" % (spo2, pulse)


def nonin_2(spo2, pulse, status=0x80, checksum_error=0):
    """A packet. Its values for display stay at 99 % and 66 beats, whatever is measured."""
    slow = [pulse // 128, pulse % 128, spo2, 0x30, 0, 0, 0, 0, 99, 99, 99, 0, 0, 0, 66, 99, 99]
    slow += [0, 0, 0, 66, 0, 66, 0, 0]
    packet = b""
    for number, byte in enumerate(slow):
        frame = [0x01, status | (1 if number == 0 else 0), (37 * number) % 256, byte]
        packet += bytes([*frame, (sum(frame) + checksum_error) % 256])
    return packet


def contec(spo2, pulse, first=0x86, third=0x03):
    return bytes([first, 0x2A, third | (0x40 if pulse >= 128 else 0), pulse % 128, spo2])


def contec_v7(spo2, pulse, has_probe_error=False):
    top_bits = 0x80 | (0b1000 if pulse >= 128 else 0) | (0b1 if has_probe_error else 0)
    return bytes([0x01, top_bits, 0x86, 0xAA, 0x83, 0x80 | pulse, 0x80 | spo2, 0xFF, 0xFF])


class Model(NamedTuple):
    frame: object
    per_s: int
    finger_off: bytes


MODELS = {
    "nonin-text": Model(nonin_text, 1, b"SPO2=--- HR=---\r\n"),
    "nonin-2": Model(nonin_2, 3, nonin_2(97, 70, status=0x88)),
    "contec": Model(contec, 60, contec(97, 70, first=0x96)),
    "contec-v7": Model(contec_v7, 60, contec_v7(127, 255)),
}
START_V7, KEEP_ALIVE_V7, STOP_V7 = (
    bytes.fromhex(f"7D 81 {code} 80 80 80 80 80 80") for code in ("A1", "AF", "A2")
)


class Device:
    """An oximeter on a real pseudo-terminal. It repeats `frame`, and keeps what it is sent.

    link: a path that leads to its port, as a name in /dev does while a cable is in.
    """

    def __init__(self, protocol, link=None, spo2=97, pulse=70):
        import tty  # not on Windows, where only the encoders above are used

        self.model, self.received, self._link = MODELS[protocol], b"", link
        self.show(spo2, pulse)
        self._needs_start = protocol == "contec-v7"
        self._own_end, self._port_end = os.openpty()
        tty.setraw(self._port_end)
        os.set_blocking(self._own_end, False)
        self.port = os.ttyname(self._port_end)
        if link:
            link.symlink_to(self.port)
        self._ticks_per_s = min(self.model.per_s, 10)
        self._ticking = ticking(1 / self._ticks_per_s, self._tick)

    def show(self, spo2, pulse):
        self.frame = self.model.frame(spo2, pulse)

    def _tick(self, *_):
        with suppress(BlockingIOError):
            self.received += os.read(self._own_end, 1000)
        if START_V7 in self.received or not self._needs_start:
            with suppress(BlockingIOError):
                os.write(self._own_end, self.frame * (self.model.per_s // self._ticks_per_s))

    def __enter__(self):
        self._ticking.__enter__()
        return self

    def __exit__(self, *_):
        """The cable is pulled."""
        self._ticking.__exit__(None, None, None)
        if self._link:
            self._link.unlink()
        os.close(self._own_end)
        os.close(self._port_end)
