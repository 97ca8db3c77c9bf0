"""What follows from a recording's results and markers: its phases, leads and tolerance."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hypoxia_monitor.analysis.offline.alarm_spans import AlarmSpan
from hypoxia_monitor.analysis.offline.events import (
    AFTERMATH_S,
    LOOK_BACK_S,
    AlarmClass,
    Events,
    Span,
    after_bad_marks,
    classify_alarms,
    is_near,
    marked_false,
    overlap_s,
    standing_lead_s,
    union,
)
from hypoxia_monitor.analysis.offline.recording_analysis import RecordingAnalysis
from hypoxia_monitor.analysis.session.provenance import research_choices
from hypoxia_monitor.analysis.session.trends import Trend, trends_of
from hypoxia_monitor.analysis.statistics.cloud import Cloud, in_spans
from hypoxia_monitor.analysis.statistics.tolerance import (
    Outcome,
    Pattern,
    Tolerance,
    later_half,
    outcome_of,
    tolerance_pattern,
)
from hypoxia_monitor.core.alarms.kinds import OF_THE_EEG, OF_VITAL_SIGNS, Kind
from hypoxia_monitor.core.judging.vital_signs import VitalSigns
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD, Phase

MIN_JUDGED = 0.8


@dataclass(frozen=True)
class SessionFacts:
    analysis: RecordingAnalysis

    def spans(self, phase: Phase) -> list[Span]:
        return [(span.start_s, span.end_s) for span in self.analysis.phases if span.phase is phase]

    def length_s(self, phase: Phase) -> float:
        return sum(end_s - start_s for start_s, end_s in self.spans(phase))

    def phase_at(self, time_s: float) -> Phase:
        begun = [span.phase for span in self.analysis.phases if span.start_s <= time_s]
        return begun[-1] if begun else Phase.BASELINE

    def within(self, spans: Iterable[Span]) -> Cloud:
        return self.cloud.within(spans, self.analysis.settings.epoch_s)

    @cached_property
    def cloud(self) -> Cloud:
        """Without the epochs of an alarm that was marked false, or that led up to it."""
        cloud, epoch_s = Cloud.of(self.analysis.epochs), self.analysis.settings.epoch_s
        dismissed = [(start_s - epoch_s, end_s) for start_s, end_s in self._marked_false]
        return cloud.where(~in_spans(cloud.start_s, dismissed))

    @cached_property
    def trends(self) -> list[Trend]:
        return trends_of(self.analysis.recording)

    @cached_property
    def vitals(self) -> list[VitalSigns]:
        """Without the readings behind an alarm that was marked false, as from a slipped probe."""
        readings = self.analysis.recording.vitals
        times_s = np.array([one.time_s for one in readings])
        no_spo2, no_pulse = (
            in_spans(times_s, marked_false(self.analysis, kinds))
            for kinds in ([Kind.SPO2_LOW], OF_VITAL_SIGNS - {Kind.SPO2_LOW})
        )
        return [
            VitalSigns(one.time_s, None if spo2 else one.spo2, None if pulse else one.pulse)
            for one, spo2, pulse in zip(readings, no_spo2, no_pulse, strict=True)
        ]

    @property
    def lowest_spo2(self) -> float | None:
        return min((one.spo2 for one in self.vitals if one.spo2), default=None)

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
    def exposure_s(self) -> float:
        return self.length_s(Phase.EXPOSURE)

    @property
    def late_exposure(self) -> Cloud:
        return self.within(later_half(self.exposures))

    @cached_property
    def events(self) -> Events:
        return Events.of(self.analysis.recording)

    @property
    def faints(self) -> list[float]:
        return self.events.faints

    @cached_property
    def classes(self) -> dict[AlarmSpan, AlarmClass]:
        """Of every pre-syncope alarm."""
        return classify_alarms(self.analysis, self.events)

    @property
    def presyncope(self) -> list[AlarmSpan]:
        """Those that nobody dismissed."""
        return [alarm for alarm, kind in self.classes.items() if not kind.is_dismissed]

    @property
    def _marked_false(self) -> list[Span]:
        marked = (one for one, kind in self.classes.items() if kind is AlarmClass.MARKED_FALSE)
        return [(alarm.start_s - LOOK_BACK_S, alarm.end_s) for alarm in marked]

    @property
    def is_judged(self) -> bool:
        return any(judgement.alarm_pt is not None for judgement in self.analysis.judgements)

    def judged_share(self, spans: list[Span]) -> float:
        return overlap_s(self.judged_spans, spans) / sum(
            end_s - start_s for start_s, end_s in spans
        )

    @cached_property
    def judged_spans(self) -> list[Span]:
        """The times at which the pre-syncope alarm had a number to judge."""
        judged, previous_s = [], 0.0
        gap_ends = [gap.end_s for gap in self.analysis.gaps]
        for judgement in self.analysis.judgements:
            while gap_ends and gap_ends[0] < judgement.time_s:
                previous_s = max(previous_s, gap_ends.pop(0))
            if judgement.alarm_pt is not None:
                judged.append((previous_s, judgement.time_s))
            previous_s = judgement.time_s
        return union(judged)

    def lead_s(self, alarm: AlarmSpan) -> float | None:
        """Over the faint that goes with this alarm; negative if the alarm came late."""
        # A technical alarm is no warning of a faint, however close to it.
        if alarm.kind not in (*OF_THE_EEG, *OF_VITAL_SIGNS, Kind.CAUTION):
            return None
        return next((at - alarm.start_s for at in self.faints if is_near(alarm, at)), None)

    def standing_lead_s(self, faint_s: float) -> float | None:
        """The lead of the pre-syncope alarm that stands at this faint."""
        return standing_lead_s(self.classes, faint_s)

    def warning_s(self, faint_s: float) -> float | None:
        """That lead, or else the lead of the first alarm near the faint."""
        near = (faint_s - alarm.start_s for alarm in self.presyncope if is_near(alarm, faint_s))
        standing_s = self.standing_lead_s(faint_s)
        return next(near, None) if standing_s is None else standing_s

    def first_in_exposure(self, times: Iterable[float]) -> float | None:
        """Counted from the start of the exposure that it falls in."""
        for time_s in times:
            for start_s, end_s in reversed(self.exposures):
                if start_s <= time_s <= end_s + AFTERMATH_S:
                    return time_s - start_s
        return None

    @property
    def to_threshold_s(self) -> float | None:
        dismissed = [*self._marked_false, *after_bad_marks(self.analysis)]
        kept = [(alarm.start_s, alarm.end_s) for alarm in self.presyncope]
        under_s = np.array(
            [
                one.time_s
                for one in self.analysis.judgements
                if one.alarm_pt is not None and one.alarm_pt < one.threshold
            ]
        )
        counted = in_spans(under_s, kept) | ~in_spans(under_s, dismissed)
        return self.first_in_exposure(under_s[counted].tolist())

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
    def outcome(self) -> Outcome:
        """Of the first exposure. A faint before it, as from a needle, is no sign of tolerance."""
        start_s, end_s = self.exposures[0] if self.exposures else (0.0, 0.0)
        gave_way = any(time_s >= start_s for time_s in (*self.faints, *self.events.stops))
        vitals = self.vitals if self.exposures else []
        return outcome_of(vitals, start_s, end_s, gave_way)

    @property
    def disagrees(self) -> bool:
        return self.outcome.contradicts(self.pattern.tolerance)

    @property
    def tolerance(self) -> Tolerance | None:
        """By outcome, as in the paper. The EEG stands in where nothing speaks against it."""
        return self.outcome.tolerance or (None if self.disagrees else self.pattern.tolerance)

    @cached_property
    def obstacle(self) -> str | None:
        """Why the lack of an alarm says nothing of tolerance."""
        if not self.exposures:
            return "no exposure is marked"
        if choices := research_choices(self.analysis.settings):
            return f"the criteria do not hold for {' and '.join(choices)}"
        if self._in_exposure(self.presyncope):
            return "a pre-syncope alarm was already on when the exposure began"
        if self._in_exposure(self._unexplained_flats()):
            return "the EEG went flat during the exposure"
        if self.judged_share(later_half(self.exposures)) < MIN_JUDGED:
            return "the alarm could not judge much of the later half of the exposure"
        return None

    def _unexplained_flats(self) -> list[AlarmSpan]:
        bad = [*after_bad_marks(self.analysis), *marked_false(self.analysis, [Kind.FLAT_EEG])]
        return [
            alarm
            for alarm in self.analysis.alarms
            if alarm.kind is Kind.FLAT_EEG
            if not any(at_s <= alarm.start_s and alarm.end_s <= end_s for at_s, end_s in bad)
        ]

    def _in_exposure(self, alarms: Iterable[AlarmSpan]) -> bool:
        return any(
            alarm.start_s <= end_s + AFTERMATH_S and start_s < alarm.end_s
            for alarm in alarms
            for start_s, end_s in self.exposures
        )
