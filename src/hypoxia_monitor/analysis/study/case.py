"""What a study keeps of each recording."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from hypoxia_monitor.analysis.formats import clock, listed, percent
from hypoxia_monitor.analysis.offline.alarm_spans import AlarmSpan
from hypoxia_monitor.analysis.offline.choices import Choices
from hypoxia_monitor.analysis.offline.epoch_rows import EpochRows
from hypoxia_monitor.analysis.offline.event_table import EventTable
from hypoxia_monitor.analysis.offline.events import AlarmClass, event_of, meant_by
from hypoxia_monitor.analysis.offline.recording_analysis import analyze_recording, rejudged
from hypoxia_monitor.analysis.offline.subjects import subject_of
from hypoxia_monitor.analysis.session.excerpts import Excerpt, excerpts_around
from hypoxia_monitor.analysis.session.provenance import Setup, setup_of
from hypoxia_monitor.analysis.session.session_facts import MIN_JUDGED, SessionFacts
from hypoxia_monitor.analysis.session.session_rows import alarm_records, summary_record
from hypoxia_monitor.analysis.sheets import Record
from hypoxia_monitor.analysis.statistics.cloud import Cloud
from hypoxia_monitor.analysis.statistics.tolerance import Outcome, Pattern, Tolerance
from hypoxia_monitor.analysis.study.first_warning import Leads
from hypoxia_monitor.analysis.study.participants import Participant, Participants
from hypoxia_monitor.analysis.study.score import Score, Setting
from hypoxia_monitor.analysis.study.watches import (
    ANY_EEG,
    ANY_OXIMETER,
    COMPARED,
    watched_by_any,
    watches_of,
)
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.judging.assessment import Measurements
from hypoxia_monitor.core.settings import Phase, Rule
from hypoxia_monitor.core.signal.markers import phase_of
from hypoxia_monitor.files.origin import Origin

MAX_EXCERPTS = 20


@dataclass(frozen=True)
class Plan:
    """thresholds: tried on every recording, beside its own. from_s: where scoring begins."""

    choices: Choices
    events: EventTable
    thresholds: tuple[float, ...]
    from_s: float

    @property
    def settings(self) -> list[Setting]:
        return [Setting(rule, at) for rule in Rule for at in (None, *self.thresholds)]


class MissedFaint(NamedTuple):
    """lead_s: of an alarm near the faint, which had ended by then or came late."""

    lead_s: float | None
    eeg: Excerpt


class AlarmWithoutFaint(NamedTuple):
    alarm: AlarmSpan
    verdict: AlarmClass
    eeg: Excerpt


@dataclass(frozen=True)
class Case:
    """figures: the recording's row. scores: under each setting, of which `own` made that row.

    kinds: the score of each of COMPARED, under its own setting. limits: those that each kind had.
    epochs: rows under EPOCH_COLUMNS.
    misses, false_alarms, unconfirmed: those around which there is EEG to show.
    """

    origin: Origin
    participant: Participant
    tolerance: Tolerance | None
    pattern: Pattern
    outcome: Outcome
    figures: Record
    alarms: list[Record]
    own: Setting
    scores: dict[Setting, Score]
    kinds: dict[str, Score]
    limits: dict[str, set[float]]
    epochs: list[tuple[object, ...]]
    clouds: dict[Phase, Cloud]
    faints: list[float]
    misses: list[MissedFaint]
    false_alarms: list[AlarmWithoutFaint]
    unconfirmed: list[AlarmWithoutFaint]
    notes: list[str]
    stray_faints: list[str]
    setup: Setup

    @property
    def disagrees(self) -> bool:
        return self.outcome.contradicts(self.pattern.tolerance)

    def leads_at(self, faint: int) -> Leads | None:
        """faint: its place in `faints`. None unless both the EEG and the oximeter could sound."""
        eeg, oximeter = self.kinds[ANY_EEG], self.kinds[ANY_OXIMETER]
        if eeg.could_sound[faint] and oximeter.could_sound[faint]:
            return Leads(eeg.leads_s[faint], oximeter.leads_s[faint])
        return None


def study_case(
    plan: Plan, participants: Participants, path: Path, on_progress: Callable[[float], None] | None
) -> Case:
    recording, settings = plan.choices.open(path)
    recording = plan.events.applied_to(recording, path)
    participant = participants.of(path, subject_of(recording))
    measurements: Measurements = []
    limits = plan.choices.limits
    facts = SessionFacts(analyze_recording(recording, settings, limits, kept=measurements))
    watches = watches_of(facts)
    kinds = {
        name: Score.of(facts, plan.from_s, members, watched_by_any(watches, members))
        for name, members in COMPARED.items()
    }
    own = Setting(settings.rule)
    scores = {own: kinds[Kind.PRESYNCOPE]}
    for setting in plan.settings:
        if setting != own:
            tried = SessionFacts(rejudged(facts.analysis, measurements, *setting))
            scores[setting] = Score.of(tried, plan.from_s, [Kind.PRESYNCOPE], tried.judged_spans)
        if on_progress:
            on_progress(len(scores) / len(plan.settings))
    figures = summary_record(facts)
    if facts.is_judged:
        figures["false_alarms"] = scores[own].false_alarms
        figures["exposure_alarms"] = scores[own].exposure_alarms
    epochs = EpochRows(recording, settings.epoch_s, participant.subject)
    return Case(
        recording.origin,
        participant,
        facts.tolerance,
        facts.pattern,
        facts.outcome,
        figures,
        list(alarm_records(facts)),
        own,
        scores,
        kinds,
        {kind: watch.limits for kind, watch in watches.items()},
        list(map(epochs.row, facts.analysis.epochs)),
        facts.by_phase,
        facts.faints,
        *_excerpts(facts, plan.from_s),
        [*facts.analysis.notes, *_cautions(facts)],
        list(_stray_faints(facts)),
        setup_of(facts.analysis),
    )


def _excerpts(
    facts: SessionFacts, from_s: float
) -> tuple[list[MissedFaint], list[AlarmWithoutFaint], list[AlarmWithoutFaint]]:
    missed = [faint_s for faint_s in facts.faints if facts.standing_lead_s(faint_s) is None]
    scored = {alarm: kind for alarm, kind in facts.classes.items() if alarm.start_s >= from_s}
    false = [alarm for alarm, kind in scored.items() if kind.is_false][:MAX_EXCERPTS]
    unconfirmed = [alarm for alarm, kind in scored.items() if kind.is_unconfirmed][:MAX_EXCERPTS]
    times_s = [*missed, *(alarm.start_s for alarm in (*false, *unconfirmed))]
    eeg_at = dict(zip(times_s, excerpts_around(facts.analysis, times_s), strict=True))

    def with_eeg(alarms: list[AlarmSpan]) -> list[AlarmWithoutFaint]:
        return [
            AlarmWithoutFaint(alarm, scored[alarm], eeg)
            for alarm in alarms
            if (eeg := eeg_at[alarm.start_s])
        ]

    misses = [MissedFaint(facts.warning_s(at_s), eeg) for at_s in missed if (eeg := eeg_at[at_s])]
    return misses, with_eeg(false), with_eeg(unconfirmed)


def _stray_faints(facts: SessionFacts) -> Iterator[str]:
    """Most likely a slip in typing the time, which would lower the sensitivity."""
    for faint_s in facts.faints:
        if faint_s > facts.analysis.recording.duration_s:
            yield f"The faint at {clock(faint_s)} lies past the end, and counts as missed."
        elif facts.exposures and faint_s < facts.exposures[0][0]:
            yield f"The faint at {clock(faint_s)} comes before the exposure. Check its time."


def _cautions(facts: SessionFacts) -> Iterator[str]:
    analysis = facts.analysis
    duration_s = analysis.recording.duration_s
    if (share := facts.judged_share([(0, duration_s)])) < MIN_JUDGED:
        yield f"The alarm could judge only {percent(share)} of it."
    if facts.faints and not facts.exposures:
        yield "A faint is marked but no exposure, so all of it counts as baseline."
    texts = [marker.text for marker in analysis.recording.markers if not marker.is_bad]
    unknown = listed(f"“{text}”" for text in texts if not (phase_of(text) or event_of(text)))
    if unknown and not facts.exposures:
        yield f"None of its markers is known as an exposure: {unknown}. Give one with --events."
    yield from _stray_faints(facts)
    for mark in facts.events.false_alarms:
        if not meant_by(mark, list(facts.classes)):
            yield f"The mark “false alarm” at {clock(mark[0])} fits no alarm."
