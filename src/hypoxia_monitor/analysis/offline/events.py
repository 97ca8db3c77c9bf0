"""What people marked in a recording, and what that makes of each alarm.

Every report takes faints and false alarms from `Events.of`, which reads the recording's markers.
Whoever has them elsewhere, as in a table, adds them to the markers.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

from hypoxia_monitor.analysis.offline.alarm_spans import AlarmSpan
from hypoxia_monitor.analysis.offline.recording_analysis import RecordingAnalysis
from hypoxia_monitor.core.alarms.kinds import OF_THE_EEG, Kind
from hypoxia_monitor.core.settings import Phase
from hypoxia_monitor.core.signal.markers import is_faint, plain_words, verdict_text
from hypoxia_monitor.files.phase_spans import PhaseSpan
from hypoxia_monitor.files.recording import Recording

# Oxygen takes time to reach the brain, so an alarm just after an exposure still belongs to it.
AFTERMATH_S = 30.0
# An alarm and a marker that are further apart than this are two events.
SAME_EVENT_S = 60.0
# The alarm looks back over some seconds, so it can come this long after what caused it.
LOOK_BACK_S = 10.0

Span = tuple[float, float]


class Event(StrEnum):
    FAINTED = "fainted"
    STOPPED_EARLY = "stopped early"
    FALSE_ALARM = "false alarm"


_WORDS = {
    Event.STOPPED_EARLY: (
        "stopped early|unwell|досрочно|ухудшение самочувствия"
        "|exposure ended: (fainted|symptoms|subject asked)"
    ),
    Event.FALSE_ALARM: "false alarm|ложная тревога|ложное срабатывание",
}


def event_of(text: str) -> Event | None:
    """A remark may follow after a comma or the like, but "false alarm ruled out" is no event."""
    if is_faint(text):
        return Event.FAINTED
    for event, names in _WORDS.items():
        if re.fullmatch(rf"(subject |participant )?({names})( ?[,;:.(].*)?", plain_words(text)):
            return event
    return None


def distinct_faints(times_s: Iterable[float]) -> list[float]:
    """A key pressed twice, or by two people, is one faint."""
    faints: list[float] = []
    for time_s in times_s:
        if not faints or time_s > faints[-1] + SAME_EVENT_S:
            faints.append(time_s)
    return faints


@dataclass(frozen=True)
class Events:
    """stops: where a person could not go on, or felt ill at the end, without fainting."""

    faints: list[float]
    stops: list[float]
    false_alarms: list[Span]

    @classmethod
    def of(cls, recording: Recording) -> Self:
        marked: dict[Event | None, list[Span]] = {event: [] for event in (*Event, None)}
        for marker in sorted(recording.markers, key=lambda marker: marker.time_s):
            marked[event_of(marker.text)].append((marker.time_s, marker.time_s + marker.duration_s))
        faints = distinct_faints(time_s for time_s, _ in marked[Event.FAINTED])
        stops = [time_s for time_s, _ in marked[Event.STOPPED_EARLY]]
        return cls(faints, stops, marked[Event.FALSE_ALARM])


class AlarmClass(StrEnum):
    """An alarm is in the first class that fits it."""

    WARNING = "warning"
    MARKED_FALSE = "marked false"
    NEAR_FAINT = "near a faint"
    IN_BASELINE = "in the baseline"
    IN_BAD_STRETCH = "in a bad stretch"
    IN_EXPOSURE = "in exposure, no faint"
    IN_RECOVERY = "in recovery"

    @property
    def is_false(self) -> bool:
        return self in (AlarmClass.MARKED_FALSE, AlarmClass.IN_BASELINE)

    @property
    def is_unconfirmed(self) -> bool:
        """No faint shows it to be right, and nobody marked it false."""
        return self in (AlarmClass.IN_BAD_STRETCH, AlarmClass.IN_EXPOSURE, AlarmClass.IN_RECOVERY)

    @property
    def is_dismissed(self) -> bool:
        """By a person, so that it says nothing of the subject."""
        return self in (AlarmClass.MARKED_FALSE, AlarmClass.IN_BAD_STRETCH)


def stands_at(alarm: AlarmSpan, time_s: float) -> bool:
    return alarm.start_s <= time_s <= alarm.end_s


def is_near(alarm: AlarmSpan, time_s: float) -> bool:
    return alarm.start_s - SAME_EVENT_S <= time_s <= alarm.end_s + SAME_EVENT_S


def standing_lead_s(alarms: Iterable[AlarmSpan], faint_s: float) -> float | None:
    """The lead of the first alarm that stands at this faint."""
    return next((faint_s - one.start_s for one in alarms if stands_at(one, faint_s)), None)


def union(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for start_s, end_s in sorted(spans):
        if joined and start_s <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end_s, joined[-1][1])
        else:
            joined.append((start_s, end_s))
    return joined


def overlap_s(spans: Iterable[Span], others: Sequence[Span]) -> float:
    overlaps = (min(one[1], other[1]) - max(one[0], other[0]) for one in spans for other in others)
    return sum(max(0.0, overlap) for overlap in overlaps)


def classify_alarms(
    analysis: RecordingAnalysis, events: Events, kinds: Sequence[Kind] = (Kind.PRESYNCOPE,)
) -> dict[AlarmSpan, AlarmClass]:
    """The alarms of these kinds, in time order. Those that overlap are one, as they are heard."""
    marked: list[AlarmSpan] = []
    for kind in kinds:
        own = [alarm for alarm in analysis.alarms if alarm.kind is kind]
        marks = events.false_alarms if kind is Kind.PRESYNCOPE else _false_marks(analysis, kind)
        marked += [alarm for mark in marks for alarm in meant_by(mark, own)]
    others = [alarm for alarm in analysis.alarms if alarm.kind in kinds and alarm not in marked]
    classes = {alarm: _class_of(alarm, True, analysis, events) for alarm in _joined(marked)}
    classes |= {alarm: _class_of(alarm, False, analysis, events) for alarm in _joined(others)}
    return dict(sorted(classes.items(), key=lambda item: item[0].start_s))


def _joined(alarms: Sequence[AlarmSpan]) -> list[AlarmSpan]:
    beginning_at = {alarm.start_s: alarm for alarm in alarms}
    spans = union((alarm.start_s, alarm.end_s) for alarm in alarms)
    return [replace(beginning_at[start_s], end_s=end_s) for start_s, end_s in spans]


def meant_by(mark: Span, alarms: Sequence[AlarmSpan]) -> list[AlarmSpan]:
    """Those that a mark touches, or else the nearest that began before it or just after."""
    start_s, end_s = mark
    if touched := [one for one in alarms if one.start_s <= end_s and start_s <= one.end_s]:
        return touched
    near = [one for one in alarms if is_near(one, start_s) and one.start_s <= end_s + LOOK_BACK_S]
    return sorted(near, key=lambda one: max(one.start_s - end_s, start_s - one.end_s))[:1]


def marked_false(analysis: RecordingAnalysis, kinds: Iterable[Kind]) -> list[Span]:
    """The times that led to alarms of other kinds than pre-syncope, which were marked false."""
    spans: list[Span] = []
    for kind in kinds:
        alarms = [alarm for alarm in analysis.alarms if alarm.kind is kind]
        for mark in _false_marks(analysis, kind):
            spans += [mark, *((one.start_s, one.end_s) for one in meant_by(mark, alarms))]
    return [(start_s - LOOK_BACK_S, end_s) for start_s, end_s in spans]


def _false_marks(analysis: RecordingAnalysis, kind: Kind) -> list[Span]:
    text, markers = verdict_text(kind, is_true=False), analysis.recording.markers
    return [(one.time_s, one.time_s + one.duration_s) for one in markers if one.text == text]


def after_bad_marks(analysis: RecordingAnalysis) -> list[Span]:
    """The times at which the alarm judged signal that is marked as bad."""
    return [(start_s, end_s + LOOK_BACK_S) for start_s, end_s in analysis.bad_spans]


def _class_of(
    alarm: AlarmSpan, is_marked: bool, analysis: RecordingAnalysis, events: Events
) -> AlarmClass:
    if any(stands_at(alarm, faint_s) for faint_s in events.faints):
        return AlarmClass.WARNING
    if is_marked:
        return AlarmClass.MARKED_FALSE
    if any(is_near(alarm, faint_s) for faint_s in events.faints):
        return AlarmClass.NEAR_FAINT
    phase = _phase_of(alarm, analysis.phases)
    if phase is Phase.BASELINE:
        return AlarmClass.IN_BASELINE
    if alarm.kind in OF_THE_EEG and _rests_on_bad_signal(alarm, analysis):
        return AlarmClass.IN_BAD_STRETCH
    return AlarmClass.IN_EXPOSURE if phase is Phase.EXPOSURE else AlarmClass.IN_RECOVERY


def _phase_of(alarm: AlarmSpan, phases: list[PhaseSpan]) -> Phase:
    begun = [span for span in phases if span.start_s <= alarm.start_s]
    if any(s.phase is Phase.EXPOSURE and alarm.start_s <= s.end_s + AFTERMATH_S for s in begun):
        return Phase.EXPOSURE
    return begun[-1].phase if begun else Phase.BASELINE


def _rests_on_bad_signal(alarm: AlarmSpan, analysis: RecordingAnalysis) -> bool:
    """Not if the slowing outlasts the mark: a person who collapses also moves."""
    bad = after_bad_marks(analysis)
    slow_s = (
        one.time_s
        for one in analysis.judgements
        if stands_at(alarm, one.time_s) and one.alarm_pt is not None
        if one.alarm_pt < one.threshold
    )
    return bool(bad) and all(
        any(start_s <= time_s <= end_s for start_s, end_s in bad)
        for time_s in (alarm.start_s, *slow_s)
    )
