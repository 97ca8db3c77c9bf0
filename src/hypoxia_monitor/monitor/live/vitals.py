"""A session's SpO2 and pulse, from a serial port, a stream, or channels beside the EEG."""

import math
from collections.abc import Callable, Collection
from typing import Any

from numpy.typing import NDArray

from hypoxia_monitor.core.alarms.kinds import OF_VITAL_SIGNS, Kind
from hypoxia_monitor.core.arrays import Doubles
from hypoxia_monitor.core.judging.vital_signs import (
    SIGNS,
    STALE_AFTER_S,
    Sign,
    VitalsWatch,
    limited,
    vital_signs,
)
from hypoxia_monitor.core.settings import Limits, SetLimits, TimedControl
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.live.inputs.aux_stream import Feed
from hypoxia_monitor.monitor.live.inputs.vitals_feed import Value, VitalsFeed, Wanted
from hypoxia_monitor.monitor.live.session_time import SessionTime
from hypoxia_monitor.monitor.live.status import Status
from hypoxia_monitor.monitor.lsl.inlet import Inlet
from hypoxia_monitor.monitor.models.log import Topic
from hypoxia_monitor.monitor.models.messages import Supply
from hypoxia_monitor.monitor.models.views import Link
from hypoxia_monitor.monitor.task import Clock

# Re-analysis merges readings and changes of the limits by time, so no two may share one.
_TICK_S = 1e-6


class Vitals:
    """They are judged as they arrive, so they alarm whatever becomes of the EEG."""

    def __init__(self, status: Status, time: SessionTime, clock: Clock) -> None:
        present = frozenset(filter(status.is_present, OF_VITAL_SIGNS))
        self._watch = VitalsWatch(status.view.limits, present)
        self._status, self._time, self._clock = status, time, clock
        self._time_s = time.now_s()
        self._own_stream_at: dict[str, float] = dict.fromkeys(SIGNS, -math.inf)
        self._trouble: dict[str, str] = {}
        # An alarm that stood before a restart ends only with a reading.
        self._started_at = -math.inf if status.is_present(Kind.NO_VITALS) else clock()
        self._latest: dict[str, tuple[float, float]] = {}  # value, and when it came

    def open_feed(self, inlet: Inlet, wanted: Callable[[], Wanted], *, beside_eeg: bool) -> Feed:
        feed, logged = VitalsFeed(inlet, self._clock()), set[str]()

        def take(samples: NDArray[Any], stamps: Doubles) -> None:
            for stamp, values in feed.push(samples, stamps, wanted(), self._clock()):
                self.take(stamp, values, logged, beside_eeg=beside_eeg)

        return take

    def take(
        self, stamp: float, values: dict[str, Value], logged: set[str], *, beside_eeg: bool = False
    ) -> None:
        """logged: what the log has been told of this source. Nothing is told twice."""
        if values := self._preferred(values, beside_eeg):
            self._judge(stamp, values)
        # An amplifier may have a channel for an oximeter that was never plugged in.
        self.expect(self._latest if beside_eeg else values)
        for words in sorted({value.words for value in values.values()} - logged):
            logged.add(words)
            self._status.log(Topic.CONNECTION, words)

    def set_limits(self, limits: Limits) -> None:
        self._watch.limits = limits
        self._time_s += _TICK_S
        self._status.note(TimedControl(self._time_s, SetLimits(limits)))

    def expect(self, names: Collection[str]) -> None:
        """From now on, it is a fault if one of these is missing."""
        unmeasured = self._status.view.unmeasured
        self._status.update(unmeasured=tuple(name for name in unmeasured if name not in names))

    def value(self, name: str) -> float | None:
        """The present "spo2" or "pulse"; None once it is stale."""
        value, at = self._latest.get(name, (None, -math.inf))
        return value if self._clock() - at < STALE_AFTER_S else None

    def supply(self) -> Supply:
        if not self._latest:
            return Supply.STALE if any(tuple(self._trouble.values())) else Supply.ABSENT
        stopped = any(self.value(name) is None for name in tuple(self._latest))
        return Supply.STALE if stopped else Supply.LIVE

    def unwatched(self) -> str | None:
        """The cause of `no_vitals`, if a value that is expected and has a limit is missing."""
        watched = self._watched()
        if not watched:  # An oximeter that is chosen later also gets time to connect.
            self._started_at = self._clock()
        lacking = [name for name in watched if self.value(name) is None]
        if not lacking or self._clock() - self._started_at < STALE_AFTER_S:
            return None
        troubles = [self._trouble[name] for name in lacking if self._trouble.get(name)]
        return troubles[0] if troubles else _LACKING[" ".join(lacking)]

    def _watched(self) -> list[Sign]:
        """Having no oximeter is no fault, unless someone has chosen one or set a limit for it."""
        view = self._status.view
        has_stream = view.vitals_stream or view.vitals_connection.state is not Link.SEARCHING
        has_source = {"spo2": view.spo2_source, "pulse": view.pulse_source}
        if view.serial_oximeter or (has_stream and view.unmeasured == SIGNS):
            return limited(view.limits)
        return [n for n in limited(view.limits) if has_source[n] or n not in view.unmeasured]

    def _preferred(self, values: dict[str, Value], beside_eeg: bool) -> dict[str, Value]:
        """A channel beside the EEG may be a copy, so it counts only while there is no other."""
        now, own_at = self._clock(), self._own_stream_at
        if beside_eeg:
            return {name: v for name, v in values.items() if now - own_at[name] >= STALE_AFTER_S}
        own_at |= {name: now for name, value in values.items() if value.number is not None}
        return values

    def _judge(self, stamp: float, values: dict[str, Value]) -> None:
        self._time_s = max(self._time.time_of(stamp), self._time_s + _TICK_S)
        # What another stream brings holds until its next reading.
        numbers = (values[name].number if name in values else self.value(name) for name in SIGNS)
        signs = vital_signs(self._time_s, *numbers)
        for name, value in values.items():
            self._trouble[name] = value.words if value.number is None else ""
            if (number := getattr(signs, name)) is not None:
                self._latest[name] = number, self._clock()
        self._status.note(signs)
        for condition in self._watch.push(signs, self._status.alarm_phase):
            self._status.note(condition)


_LACKING = {
    "spo2": Message("no_spo2", "A limit is set, but no SpO2 arrives. Check the oximeter."),
    "pulse": Message("no_pulse", "A limit is set, but no pulse arrives. Check the oximeter."),
    "spo2 pulse": Message(
        "no_vitals", "A limit is set, but no SpO2 or pulse arrives. Check the oximeter."
    ),
}
