"""What several sections of the report need to know of an analysis."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from hypoxia_monitor.analysis.offline.alarm_spans import AlarmSpan
from hypoxia_monitor.analysis.offline.recording_analysis import Analysis
from hypoxia_monitor.analysis.reports.provenance import research_choices
from hypoxia_monitor.analysis.statistics.cloud import Cloud
from hypoxia_monitor.analysis.statistics.tolerance import Pattern, later_half, tolerance_pattern
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD, Phase

# Oxygen takes time to reach the brain, so an alarm just after an exposure still belongs to it.
AFTERMATH_S = 30.0
# An alarm and a faint that are further apart than this are two events.
SAME_EVENT_S = 60.0
MIN_JUDGED = 0.8
# Anchored, so that "nearly fainted" and "pre-syncope" are not faints.
_FAINTED = re.compile(
    r"(subject |participant )?(fainted|syncope|collapsed|lost consciousness|обморок)\b(?!\s*\?).*"
    r"|faint|fainting|collapse",
    re.DOTALL,
)

Span = tuple[float, float]


def is_faint(text: str) -> bool:
    return bool(_FAINTED.fullmatch(text.strip().casefold()))


@dataclass(frozen=True)
class Findings:
    analysis: Analysis

    def spans(self, phase: Phase) -> list[Span]:
        return [(span.start_s, span.end_s) for span in self.analysis.phases if span.phase is phase]

    def phase_at(self, time_s: float) -> Phase:
        begun = [span.phase for span in self.analysis.phases if span.start_s <= time_s]
        return begun[-1] if begun else Phase.BASELINE

    def within(self, spans: Iterable[Span]) -> Cloud:
        return self.cloud.within(spans, self.analysis.settings.epoch_s)

    @cached_property
    def cloud(self) -> Cloud:
        return Cloud.of(self.analysis.epochs)

    @cached_property
    def by_phase(self) -> dict[Phase, Cloud]:
        return {phase: self.within(spans) for phase in Phase if (spans := self.spans(phase))}

    @property
    def baseline_spans(self) -> list[Span]:
        """What counts as 100 %. Rest after an exposure is not the state that it began from."""
        if chosen := self.analysis.settings.baseline:
            return [chosen]
        rests = self.spans(Phase.BASELINE)
        return [span for span in rests if not self.exposures or span[0] < self.exposures[0][0]]

    @property
    def baseline(self) -> Cloud:
        return self.within(self.baseline_spans)

    @property
    def exposures(self) -> list[Span]:
        return self.spans(Phase.EXPOSURE)

    @property
    def late_exposure(self) -> Cloud:
        return self.within(later_half(self.exposures))

    @cached_property
    def presyncope(self) -> list[AlarmSpan]:
        return [alarm for alarm in self.analysis.alarms if alarm.kind is Kind.PRESYNCOPE]

    @cached_property
    def faints(self) -> list[float]:
        markers = self.analysis.recording.markers
        return sorted(marker.time_s for marker in markers if is_faint(marker.text))

    @property
    def is_judged(self) -> bool:
        return any(judgement.alarm_pt is not None for judgement in self.analysis.judgements)

    def judged_share(self, spans: list[Span]) -> float:
        """Of the time in which the pre-syncope alarm had a number to judge."""
        judged_s, previous_s = 0.0, 0.0
        gap_ends = [gap.end_s for gap in self.analysis.gaps]
        for judgement in self.analysis.judgements:
            while gap_ends and gap_ends[0] < judgement.time_s:
                previous_s = max(previous_s, gap_ends.pop(0))
            if judgement.alarm_pt is not None:
                overlaps = (min(end, judgement.time_s) - max(at, previous_s) for at, end in spans)
                judged_s += sum(max(0.0, overlap) for overlap in overlaps)
            previous_s = judgement.time_s
        return judged_s / sum(end_s - start_s for start_s, end_s in spans)

    def lead_s(self, alarm: AlarmSpan) -> float | None:
        """Over the faint that goes with this alarm; negative if the alarm came late."""
        faint_s = next((time_s for time_s in self.faints if _one_event(alarm, time_s)), None)
        return None if faint_s is None else faint_s - alarm.start_s

    def warning_s(self, faint_s: float) -> float | None:
        """The lead of the first pre-syncope alarm that goes with this faint."""
        leads = (faint_s - alarm.start_s for alarm in self.presyncope if _one_event(alarm, faint_s))
        return next(leads, None)

    def first_in_exposure(self, times: Iterable[float]) -> float | None:
        """Counted from the start of the exposure that it falls in."""
        for time_s in times:
            for start_s, end_s in reversed(self.exposures):
                if start_s <= time_s <= end_s + AFTERMATH_S:
                    return time_s - start_s
        return None

    @property
    def to_threshold_s(self) -> float | None:
        return self.first_in_exposure(
            judgement.time_s
            for judgement in self.analysis.judgements
            if judgement.alarm_pt is not None and judgement.alarm_pt < judgement.threshold
        )

    @property
    def to_papers_line_s(self) -> float | None:
        ends_s = self.cloud.start_s + self.analysis.settings.epoch_s
        return self.first_in_exposure(ends_s[self.cloud.pt < DEFAULT_THRESHOLD].tolist())

    @property
    def to_alarm_s(self) -> float | None:
        return self.first_in_exposure(alarm.start_s for alarm in self.presyncope)

    @cached_property
    def pattern(self) -> Pattern:
        alarmed = self.to_alarm_s is not None
        pattern = tolerance_pattern(self.baseline, self.late_exposure, alarmed)
        withheld = self.obstacle and not alarmed
        return Pattern(None, pattern.shift) if withheld else pattern

    @cached_property
    def obstacle(self) -> str | None:
        """Why the lack of an alarm says nothing of tolerance."""
        if not self.exposures:
            return "no exposure is marked"
        if choices := research_choices(self.analysis.settings):
            return f"the criteria do not hold for {' and '.join(choices)}"
        if self._in_exposure(Kind.PRESYNCOPE):
            return "a pre-syncope alarm was already on when the exposure began"
        if self._in_exposure(Kind.FLAT_EEG):
            return "the EEG went flat during the exposure"
        if self.judged_share(later_half(self.exposures)) < MIN_JUDGED:
            return "the alarm could not judge much of the later half of the exposure"
        return None

    def _in_exposure(self, kind: Kind) -> bool:
        return any(
            alarm.kind is kind and alarm.start_s <= end_s + AFTERMATH_S and start_s < alarm.end_s
            for alarm in self.analysis.alarms
            for start_s, end_s in self.exposures
        )


def _one_event(alarm: AlarmSpan, faint_s: float) -> bool:
    return alarm.start_s - SAME_EVENT_S <= faint_s <= alarm.end_s + SAME_EVENT_S
