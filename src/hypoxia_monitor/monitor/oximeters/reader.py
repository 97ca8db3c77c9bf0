"""Reading one oximeter on a thread of its own, which connects again whenever it must."""

import threading
from contextlib import suppress

from serial import Serial

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.monitor.models.plans import SerialOximeter
from hypoxia_monitor.monitor.oximeters import ports
from hypoxia_monitor.monitor.oximeters.frames import Frames
from hypoxia_monitor.monitor.oximeters.protocols import WIRES, Frame
from hypoxia_monitor.monitor.task import Clock, Task

_READ_EVERY_S = 0.25
_KEEP_ALIVE_EVERY_S = 4.0
# A device that is switched on late has missed the command to start, so the port is opened anew.
_REOPEN_AFTER_S = 5.0


class OximeterReader:
    """oximeter: with its device and its port's present name, once the port has been open.

    task: its thread, which the owner starts and stops.
    """

    def __init__(self, oximeter: SerialOximeter, clock: Clock) -> None:
        self.oximeter = oximeter
        self.task = Task(f"oximeter on {oximeter.port}", self._connect, clock)
        self._wire, self._frames = WIRES[oximeter.protocol], Frames(oximeter.protocol)
        self._clock = clock
        self._port_trouble: str | None = None

    def reading(self) -> Frame:
        trouble = self._port_trouble
        return Frame(trouble=trouble) if trouble else self._frames.reading(self._clock())

    def _connect(self, stop: threading.Event) -> None:
        try:
            name = ports.locate(self.oximeter).port
            with ports.open_port(name, self._wire) as port:
                # The cable may have been plugged in since the ports were listed.
                self.oximeter = ports.locate(self.oximeter)
                if self.oximeter.port == name:
                    self._port_trouble = None
                    self._read(port, stop)
        except (InputError, OSError) as error:
            is_ours = isinstance(error, InputError)
            self._port_trouble = str(error) if is_ours else ports.unplugged(self.oximeter.port)
            self._frames = Frames(self.oximeter.protocol)

    def _read(self, port: Serial, stop: threading.Event) -> None:
        opened_at = kept_alive_at = self._clock()
        port.write(self._wire.start)
        while not stop.wait(_READ_EVERY_S):
            now = self._clock()
            self._frames.push(ports.read_waiting(port), now)
            if now - max(opened_at, self._frames.framed_at) > _REOPEN_AFTER_S:
                return
            if self._wire.keep_alive and now - kept_alive_at > _KEEP_ALIVE_EVERY_S:
                kept_alive_at = now
                port.write(self._wire.keep_alive)
        with suppress(OSError):
            port.write(self._wire.stop)
