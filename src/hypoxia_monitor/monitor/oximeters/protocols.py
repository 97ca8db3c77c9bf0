"""What each oximeter sends, after its maker's documents. No physical device has been tried."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from hypoxia_monitor.core.judging.vital_signs import vital_signs
from hypoxia_monitor.core.wording import Message

_NO_FINGER = Message(
    "oximeter_no_finger", "The oximeter finds no pulse. Check that its probe is on the finger."
)
_PROBE_FAULT = Message(
    "oximeter_probe_fault", "The oximeter reports a faulty or unplugged probe. Check its lead."
)
_BAD_CHECKSUM = Message(
    "oximeter_bad_checksum", "The oximeter's frames have bad checksums. Check its cable."
)


class OximeterProtocol(StrEnum):
    NONIN_TEXT = "nonin-text"
    NONIN_2 = "nonin-2"
    CONTEC = "contec"
    CONTEC_V7 = "contec-v7"


class Frame(NamedTuple):
    """trouble: why a value is missing."""

    spo2: float | None = None
    pulse: float | None = None
    trouble: str = ""


@dataclass(frozen=True)
class Wire:
    """frame: the pattern of one frame, which has about `n_bytes` and comes `per_s` times a second.

    A binary pattern also needs the start of the next frame, since a cut may have joined two.
    start, keep_alive, stop: what the device must be sent. refusal: how it declines `start`.
    """

    baud: int
    frame: re.Pattern[bytes]
    decode: Callable[[bytes], Frame]
    n_bytes: int
    per_s: int
    parity: str = "N"
    start: bytes = b""
    keep_alive: bytes = b""
    stop: bytes = b""
    refusal: int | None = None


def _frame(spo2: int | None, pulse: int | None) -> Frame:
    """The protocols mark each missing value exactly, so neither is judged by the other."""
    values = vital_signs(0.0, spo2, None).spo2, vital_signs(0.0, None, pulse).pulse
    return Frame(*values, "" if all(values) else _NO_FINGER)


def _nonin_text(line: bytes) -> Frame:
    spo2, pulse = (None if field == b"---" else int(field) for field in (line[5:8], line[12:15]))
    return _frame(spo2, pulse)


def _nonin_2(packet: bytes) -> Frame:
    """25 frames of 01, status, pleth, a slow byte and a checksum.

    The slow bytes after the third are for display, and stay frozen when the finger has left.
    """
    if any(sum(packet[at : at + 4]) % 256 != packet[at + 4] for at in range(0, len(packet), 5)):
        return Frame(trouble=_BAD_CHECKSUM)
    statuses, (pulse_high, pulse_low, spo2) = packet[1::5], packet[3:15:5]
    if any(status & 0x40 for status in statuses):
        return Frame(trouble=_PROBE_FAULT)
    if any(status & 0x08 for status in statuses):  # the sensor alarm
        return Frame(trouble=_NO_FINGER)
    return _frame(spo2, (pulse_high & 3) << 7 | pulse_low)


def _contec(frame: bytes) -> Frame:
    first, _, flags, pulse, spo2 = frame
    if first & 0x10 or flags & 0x20:  # the finger is out, or the device is searching
        return Frame(trouble=_NO_FINGER)
    if flags & 0x10:
        return Frame(trouble=_PROBE_FAULT)
    return _frame(spo2, (flags & 0x40) << 1 | pulse)


def _contec_v7(frame: bytes) -> Frame:
    """The second byte holds the top bits of the data bytes that follow it."""
    top_bits = frame[1]
    if top_bits & 1:
        return Frame(trouble=_PROBE_FAULT)
    pulse, spo2 = (frame[2 + at] & 0x7F | (top_bits >> at & 1) << 7 for at in (3, 4))
    return _frame(spo2, pulse)


def _contec_command(code: int) -> bytes:
    return bytes([0x7D, 0x81, code, *[0x80] * 6])


_NUMBER = rb"(?:\d{3}| \d\d|  \d|---)"
_FIRST_STATUS, _LATER_STATUS = (
    b"[%s]" % bytes(range(lowest, 256, 2)) for lowest in (0b10000001, 0b10000000)
)

WIRES = {
    OximeterProtocol.NONIN_TEXT: Wire(
        9600,
        re.compile(rb"SPO2=%s HR=%s(?=\D)" % (_NUMBER, _NUMBER)),
        _nonin_text,
        n_bytes=17,
        per_s=1,
    ),
    OximeterProtocol.NONIN_2: Wire(
        9600,
        re.compile(
            rb"\x01%s...(?:\x01%s...){24}(?=\x01%s)"
            % (_FIRST_STATUS, _LATER_STATUS, _FIRST_STATUS),
            re.DOTALL,
        ),
        _nonin_2,
        n_bytes=125,
        per_s=3,
        start=bytes.fromhex("02 70 02 02 02 03"),  # A 9560 must be switched to this format.
        refusal=0x15,
    ),
    OximeterProtocol.CONTEC: Wire(
        19200,
        # With a last byte of 01, a Nonin's frames would pass for these.
        re.compile(rb"[\x80-\xff][\x00-\x7f]{3}[\x00\x02-\x7f](?=[\x80-\xff])"),
        _contec,
        n_bytes=5,
        per_s=60,
        parity="O",
    ),
    OximeterProtocol.CONTEC_V7: Wire(
        115200,
        re.compile(rb"\x01.[\x80-\xff]{7}(?=[\x00-\x7f])", re.DOTALL),
        _contec_v7,
        n_bytes=9,
        per_s=60,
        start=_contec_command(0xA1),
        keep_alive=_contec_command(0xAF),
        stop=_contec_command(0xA2),
    ),
}
