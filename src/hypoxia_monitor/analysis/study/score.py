"""How an alarm did: in one recording, and over all of them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple, Self

from hypoxia_monitor.analysis.offline.events import (
    SAME_EVENT_S,
    AlarmClass,
    Span,
    classify_alarms,
    overlap_s,
    standing_lead_s,
)
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.statistics.intervals import (
    Estimate,
    median_estimate,
    proportion,
    rate,
)
from hypoxia_monitor.core.alarms.kinds import Kind
from hypoxia_monitor.core.settings import Phase, Rule


class Setting(NamedTuple):
    """threshold: None for each recording's own, calibrated or given."""

    rule: Rule
    threshold: float | None = None


@dataclass(frozen=True)
class Score:
    """leads_s: for each faint; None where no alarm stood.

    could_sound: for each faint, whether the alarm stood, or could judge at some time just before.
    hours: in which the alarm could judge, so that lost signal does not thin out its rates.
    """

    leads_s: list[float | None]
    could_sound: list[bool]
    alarms: Counter[AlarmClass]
    baseline_alarms: int
    hours: dict[Phase, float]

    @classmethod
    def of(
        cls, facts: SessionFacts, from_s: float, kinds: Sequence[Kind], watched: list[Span]
    ) -> Self:
        """watched: the times at which any of these kinds could judge."""
        classes = classify_alarms(facts.analysis, facts.events, kinds)
        scored = {alarm: kind for alarm, kind in classes.items() if alarm.start_s >= from_s}
        false = [alarm for alarm, kind in scored.items() if kind.is_false]
        hours = {}
        for phase in Phase:
            spans = [(max(at, from_s), end) for at, end in facts.spans(phase) if end > from_s]
            hours[phase] = overlap_s(watched, spans) / 3600
        leads_s = [standing_lead_s(classes, faint_s) for faint_s in facts.faints]
        could_sound = [
            lead_s is not None or overlap_s(watched, [(faint_s - SAME_EVENT_S, faint_s)]) > 0
            for faint_s, lead_s in zip(facts.faints, leads_s, strict=True)
        ]
        return cls(
            leads_s,
            could_sound,
            Counter(scored.values()),
            sum(facts.phase_at(alarm.start_s) is Phase.BASELINE for alarm in false),
            hours,
        )

    def where_it_could_sound(self) -> Self:
        leads_s = list(compress(self.leads_s, self.could_sound))
        return replace(self, leads_s=leads_s, could_sound=[True] * len(leads_s))

    @property
    def false_alarms(self) -> int:
        return sum(n for kind, n in self.alarms.items() if kind.is_false)

    @property
    def unconfirmed(self) -> int:
        return sum(n for kind, n in self.alarms.items() if kind.is_unconfirmed)

    @property
    def exposure_alarms(self) -> int:
        return self.alarms[AlarmClass.IN_EXPOSURE]


@dataclass(frozen=True)
class Rate:
    n: int
    hours: float
    per_hour: Estimate | None

    @classmethod
    def of(cls, counts: Sequence[int], hours: Sequence[float]) -> Self:
        return cls(sum(counts), sum(hours), rate(counts, hours))


@dataclass(frozen=True)
class AlarmRecord:
    """false: in all phases. at_worst: if every unconfirmed alarm was false too.

    in_exposure: alarms without a faint.
    """

    n_faints: int
    leads_s: list[float]
    false: Rate
    false_in_baseline: Rate
    in_exposure: Rate
    at_worst: Rate
    alarms: Counter[AlarmClass]

    @classmethod
    def of(cls, scores: Sequence[Score]) -> Self:
        leads_s = [lead_s for score in scores for lead_s in score.leads_s]
        hours = {phase: [score.hours[phase] for score in scores] for phase in Phase}
        all_hours = [sum(score.hours.values()) for score in scores]
        return cls(
            len(leads_s),
            sorted(lead_s for lead_s in leads_s if lead_s is not None),
            Rate.of([score.false_alarms for score in scores], all_hours),
            Rate.of([score.baseline_alarms for score in scores], hours[Phase.BASELINE]),
            Rate.of([score.exposure_alarms for score in scores], hours[Phase.EXPOSURE]),
            Rate.of([score.false_alarms + score.unconfirmed for score in scores], all_hours),
            sum((score.alarms for score in scores), Counter()),
        )

    @property
    def n_unconfirmed(self) -> int:
        return self.at_worst.n - self.false.n

    @property
    def sensitivity(self) -> Estimate | None:
        return proportion(len(self.leads_s), self.n_faints)

    @property
    def lead_s(self) -> Estimate | None:
        return median_estimate(self.leads_s)
