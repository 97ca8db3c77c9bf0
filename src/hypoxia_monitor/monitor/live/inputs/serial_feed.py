"""A session's SpO2 and pulse from the oximeter on a serial port, if it has one."""

from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.live.inputs.vitals_feed import Value
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.live.vitals import Vitals
from hypoxia_monitor.monitor.oximeters.reader import OximeterReader
from hypoxia_monitor.monitor.task import Clock

_EVERY_S = 1.0


class SerialFeed:
    def __init__(self, status: Status, vitals: Vitals, clock: Clock) -> None:
        self._status, self._vitals, self._clock = status, vitals, clock
        self._reader: OximeterReader | None = None
        self._due_at, self._logged = 0.0, set[str]()

    def follow_view(self) -> None:
        wanted = self._status.view.serial_oximeter
        if self._reader and self._reader.oximeter != wanted:
            self.close()
        if wanted and not self._reader:
            self._due_at, self._logged = self._clock() + _EVERY_S, set()
            self._reader = OximeterReader(wanted, self._clock)
            self._reader.task.start()

    def step(self, now: float) -> None:
        if not self._reader or now < self._due_at:
            return
        self._due_at = max(self._due_at + _EVERY_S, now)
        self._status.update(serial_oximeter=self._reader.oximeter)
        view, (spo2, pulse, trouble) = self._status.view, self._reader.reading()
        source = Message(
            "oximeter_is_read", "Reading the oximeter on {port}.", port=self._reader.oximeter.port
        )
        # A source that is chosen for one of the two goes first.
        numbers = {"spo2": (spo2, view.spo2_source), "pulse": (pulse, view.pulse_source)}
        values = {
            name: Value(number, source if number else trouble)
            for name, (number, chosen) in numbers.items()
            if not chosen
        }
        self._vitals.take(now, values, self._logged)

    def close(self) -> None:
        if self._reader:
            self._reader.task.ask_to_stop()
        self._reader = None
