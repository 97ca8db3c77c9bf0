"""Doing again what happened beside the EEG of a recording, at the same times of a replay."""

from collections import deque

from hypoxia_monitor.core.judging.vital_signs import SIGNS, VitalSigns
from hypoxia_monitor.core.settings import SetChannels, SetLimits, SetPhase, TimedControl
from hypoxia_monitor.core.signal.markers import Marker
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.amendments import phase_start_s
from hypoxia_monitor.files.course import reason_of
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.monitor.live import actions
from hypoxia_monitor.monitor.live.gas import SetBy
from hypoxia_monitor.monitor.live.inputs.vitals_feed import Value
from hypoxia_monitor.monitor.live.session import Session
from hypoxia_monitor.monitor.models.views import EndReason

_WHO = Message("who_recording", "the recording")
_RECORDED = Message("vitals_as_recorded", "The vital signs are those of the recording.")
_Event = TimedControl | Marker | VitalSigns


class Script:
    """The pipeline gets its changes beforehand, so that the speed cannot make any of them late.

    recording: in the format of a session.
    """

    def __init__(self, session: Session, recording: Recording) -> None:
        events: list[_Event] = [*recording.controls, *recording.markers, *recording.vitals]
        self._session, self._due = session, deque(sorted(events, key=_time_of))
        self._signs: list[str] = [n for n in SIGNS if any(getattr(v, n) for v in recording.vitals)]
        self._logged: set[str] = set()
        self._end_s = session.time.end_s = max([recording.duration_s, *map(_time_of, events)])
        for timed in recording.controls:
            session.analyser.pipeline.schedule(timed)

    def step(self) -> None:
        time = self._session.time
        while self._due and time.has_begun and _time_of(self._due[0]) <= time.now_s():
            # The clock stands at the event while it is logged.
            time.end_s = _time_of(event := self._due.popleft())
            try:
                self._perform(event)
            finally:
                time.end_s = self._end_s

    def finish(self) -> None:
        """A session can go on after its last sample."""
        self._session.time.skip(self._end_s / self._session.time.speed)
        self.step()

    def _perform(self, event: _Event) -> None:
        session = self._session
        match event:
            case VitalSigns():
                values = {name: Value(getattr(event, name), _RECORDED) for name in self._signs}
                session.vitals.take(session.time.stamp_of(event.time_s), values, self._logged)
            case Marker() if (reason := reason_of(event.text)) in tuple(EndReason):
                actions.set_end_reason(session, EndReason(reason), _WHO)
            case Marker():
                session.add_marker(event.text, _WHO)
            case TimedControl(control=SetLimits(limits)):
                actions.set_limits(session, limits, _WHO)
            case TimedControl(control=SetPhase(phase)):
                session.status.note(event)
                session.enter_phase(phase, _WHO, SetBy.MARKER, _time_of(event))
            case TimedControl(control=control):
                session.status.note(event)
                if isinstance(control, SetChannels):
                    session.status.update(channels=control.channels)


def _time_of(event: _Event) -> float:
    return max(phase_start_s(event) if isinstance(event, TimedControl) else event.time_s, 0.0)
