"""The kinds of alarm that a study compares, and when each could have sounded."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from hypoxia_monitor.analysis.offline.events import Span, union
from hypoxia_monitor.analysis.offline.recording_run import readings_with_limits
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.core.alarms.kinds import OF_VITAL_SIGNS, Kind
from hypoxia_monitor.core.judging.vital_signs import STALE_AFTER_S
from hypoxia_monitor.core.settings import Phase

ANY_EEG, ANY_OXIMETER = "any_eeg", "any_oximeter"
_EEG = (Kind.PRESYNCOPE, Kind.FLAT_EEG)
OXIMETER = tuple(kind for kind in Kind if kind in OF_VITAL_SIGNS)
COMPARED: dict[str, tuple[Kind, ...]] = {
    ANY_EEG: _EEG,
    **{kind.value: (kind,) for kind in _EEG},
    ANY_OXIMETER: OXIMETER,
    **{kind.value: (kind,) for kind in OXIMETER},
}


@dataclass(frozen=True)
class Watch:
    """spans: in which an alarm had readings and a limit. limits: each value that it had."""

    spans: list[Span] = field(default_factory=list)
    limits: set[float] = field(default_factory=set)


def watches_of(facts: SessionFacts) -> dict[Kind, Watch]:
    watches, analysis = {kind: Watch() for kind in OXIMETER}, facts.analysis
    for signs, phase, limits in readings_with_limits(analysis.recording, analysis.limits):
        for kind, watch in watches.items():
            reading = signs.spo2 if kind is Kind.SPO2_LOW else signs.pulse
            is_on = kind is not Kind.PULSE_DROP or phase is Phase.EXPOSURE
            if reading and is_on and (limit := getattr(limits, kind)):
                watch.spans.append((signs.time_s, signs.time_s + STALE_AFTER_S))
                watch.limits.add(limit)
    judged = (one for one in analysis.judgements if one.alarm_pt is not None)
    watches[Kind.PRESYNCOPE] = Watch(facts.judged_spans, {one.threshold for one in judged})
    watches[Kind.FLAT_EEG] = Watch(facts.judged_spans)
    return watches


def watched_by_any(watches: dict[Kind, Watch], kinds: Iterable[Kind]) -> list[Span]:
    return union(span for kind in kinds for span in watches[kind].spans)
