"""Alarm conditions gathered into stretches of time."""

from dataclasses import dataclass

from hypoxia_monitor.core.alarms.kinds import Condition, Kind, Priority, priority_of
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.files.phase_spans import PhaseSpan
from hypoxia_monitor.files.recording import Recording
from hypoxia_monitor.files.recording_phases import phase_spans


@dataclass(frozen=True)
class AlarmSpan:
    """From when a live monitor would have raised it, until its cause or the recording ended.

    priority: the highest that it had.
    detail: the words with which it was raised.
    """

    start_s: float
    end_s: float
    kind: Kind
    priority: Priority
    detail: str


class AlarmLog:
    def __init__(self, recording: Recording) -> None:
        self._phases = phase_spans(recording)
        self._duration_s = recording.duration_s
        self._raised: dict[Kind, Condition] = {}
        self._ended: list[AlarmSpan] = []

    def push(self, condition: Condition) -> None:
        if condition.present:
            self._raised.setdefault(condition.kind, condition)
        elif raised := self._raised.pop(condition.kind, None):
            self._ended.append(_span(raised, condition.time_s, self._phases))

    def spans(self) -> list[AlarmSpan]:
        """In order of their start. Those that have not ended last to the end of the recording."""
        lasting = [_span(each, self._duration_s, self._phases) for each in self._raised.values()]
        return sorted([*self._ended, *lasting], key=lambda span: (span.start_s, span.kind))


def _span(raised: Condition, end_s: float, phases: list[PhaseSpan]) -> AlarmSpan:
    start_s, end_s = raised.time_s, max(end_s, raised.time_s)
    during = [span.phase for span in phases if span.start_s <= end_s and start_s < span.end_s]
    priorities = (priority_of(raised.kind, phase) for phase in during or [Phase.BASELINE])
    highest = min(priorities, key=list(Priority).index)
    return AlarmSpan(start_s, end_s, raised.kind, highest, raised.detail)
