"""Serial ports, and how a device is found again when its port has another name."""

import errno
import os
import sys
from collections.abc import Sequence

from serial import Serial
from serial.tools.list_ports import comports
from serial.tools.list_ports_common import ListPortInfo

from hypoxia_monitor.core.errors import InputError, cause_in_words
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.plans import SerialOximeter
from hypoxia_monitor.monitor.oximeters.protocols import Wire

# Cheap cables all have one short serial number, such as 0001.
_SHORTEST_OWN_SERIAL = 6


class Port(Model):
    name: str
    description: str
    device: str | None
    """A USB device's serial number if that is its own, or else the socket that it is in."""
    chair: int | None = None
    """The chair that reads it now."""


def list_ports() -> list[Port]:
    ports = sorted(comports())
    return [
        Port(
            name=port.device,
            description=port.description.removeprefix("n/a"),
            device=next((each for each in _identities(port) if _only(each, ports)), None),
        )
        for port in ports
    ]


def is_same(name: str, other: str) -> bool:
    """Whether two names are of one port. Linux has links to ports, and Windows ignores case."""
    real = {os.path.realpath(each) if each[:1] == "/" else each.upper() for each in (name, other)}
    return len(real) == 1


def locate(oximeter: SerialOximeter) -> SerialOximeter:
    """With the name that its port has now. The first time, it learns which device that is."""
    if oximeter.device is None:
        device = next((p.device for p in list_ports() if is_same(p.name, oximeter.port)), None)
        return oximeter.model_copy(update={"device": device})
    if port := _only(oximeter.device, comports()):
        return oximeter.model_copy(update={"port": port.device})
    raise InputError(
        Message(
            "oximeter_moved",
            "The oximeter that was on {port} is not there. Plug its cable into the same socket as "
            "before, or choose its port again.",
            port=oximeter.port,
        )
    )


def open_port(name: str, wire: Wire) -> Serial:
    """For this program alone. Reading and writing never wait."""
    try:
        port = Serial(name, wire.baud, timeout=0, write_timeout=0, exclusive=True)
    except (OSError, ValueError) as error:
        raise InputError(_why_not_open(name, error)) from error
    port.parity = wire.parity  # A virtual port refuses to be opened twice with parity.
    return port


def read_waiting(port: Serial) -> bytes:
    """pyserial's own `read` uses select(), which fails once a process has 1024 files open."""
    n_bytes = port.in_waiting
    return port.read(n_bytes) if sys.platform == "win32" else os.read(port.fileno(), n_bytes)


def unplugged(name: str) -> str:
    return Message(
        "oximeter_unplugged",
        "The oximeter's port {port} is not there. Check its cable, and the port's name.",
        port=name,
    )


def _identities(port: ListPortInfo) -> list[str]:
    """The most lasting first. A port that is not on USB keeps its name, and needs none."""
    if port.vid is None:
        return []
    model, serial = f"USB {port.vid:04X}:{port.pid or 0:04X}", port.serial_number or ""
    own = [f"{model} number {serial}"] if len(serial) >= _SHORTEST_OWN_SERIAL else []
    return [*own, f"{model} {serial} in {port.location or port.device}"]


def _only(device: str, ports: Sequence[ListPortInfo]) -> ListPortInfo | None:
    matches = [port for port in ports if device in _identities(port)]
    return matches[0] if len(matches) == 1 else None


def _why_not_open(name: str, error: Exception) -> str:
    # On Windows, pyserial gives only the text of the system's error.
    number, words = getattr(error, "errno", None), str(error)
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in words:
        return Message(
            "oximeter_port_busy",
            "The port {port} is busy. Close the other program that uses it.",
            port=name,
        )
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in words:
        return unplugged(name)
    if number == errno.EACCES:
        return Message(
            "oximeter_port_forbidden",
            "This user may not open the port {port}. On Linux, add the user to the group dialout.",
            port=name,
        )
    return Message(
        "oximeter_port_unusable",
        "{port} cannot be opened as a serial port ({cause}). Choose another port.",
        port=name,
        cause=cause_in_words(error),
    )
