"""What the history keeps of each recording."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

from hypoxia_monitor.analysis.history.state_table import Entry
from hypoxia_monitor.analysis.offline.recording_analysis import RecordingAnalysis
from hypoxia_monitor.analysis.session import provenance
from hypoxia_monitor.analysis.session.session_facts import SessionFacts
from hypoxia_monitor.analysis.statistics.cloud import Cloud
from hypoxia_monitor.analysis.statistics.states import Observation, without_artefacts
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.origin import Origin
from hypoxia_monitor.files.recording_phases import end_reason

Spans = dict[str, list[tuple[float, float]]]


class Course(NamedTuple):
    """sounded, found: pre-syncope alarms, live and in re-analysis. What is unknown is None."""

    exposure_s: float
    fainted: bool
    end_reason: str | None
    gas: str | None
    sounded: int | None
    found: int | None
    lowest_spo2: float | None


@dataclass(frozen=True)
class Visit:
    """name: as the user gave it. setup: what must be alike for values to be comparable.

    n_partial: valid epochs from which channels were left out.
    """

    name: str
    day: date | None
    origin: Origin
    subject: str
    setup: tuple[frozenset[str], tuple[str, ...]]
    clouds: dict[str, Cloud]
    n_artefacts: int
    n_partial: int
    notes: list[str]
    course: Course


def visit_of(name: str, analysis: RecordingAnalysis, entries: Sequence[Entry]) -> Visit:
    own = [entry for entry in entries if entry.concerns(name)]
    recording, facts = analysis.recording, SessionFacts(analysis)
    states = _listed_states(name, own) or _phases(analysis)
    whole = {state: facts.within(spans) for state, spans in states.items()}
    clean = {state: without_artefacts(part, state) for state, part in whole.items()}
    empty = [f"no valid epoch in the state “{state}”." for state in clean if not len(clean[state])]
    started = recording.local_start
    choices = tuple(provenance.research_choices(analysis.settings))
    return Visit(
        name,
        _listed_day(name, own) or (started.date() if started else None),
        recording.origin,
        recording.session.subject if recording.session else "",
        (frozenset(provenance.sites_of(analysis)), choices),
        {state: part for state, part in clean.items() if len(part)},
        sum(len(whole[state]) - len(clean[state]) for state in whole),
        sum(epoch.valid and bool(epoch.left_out) for epoch in analysis.epochs),
        [*recording.notes, *empty],
        _course(facts),
    )


def _course(facts: SessionFacts) -> Course:
    log, reason = facts.analysis.recording.logbook, end_reason(facts.analysis.recording)
    return Course(
        facts.exposure_s,
        bool(facts.faints) or reason == "fainted",
        reason,
        log.gas if log else None,
        log.n_presyncope if log else None,
        len(facts.presyncope) if facts.is_judged else None,
        facts.lowest_spo2,
    )


def observations_of(visits: Sequence[Visit]) -> list[Observation]:
    """In order of time, those without a date first."""
    labels = short_names([visit.name for visit in visits])
    observations = [
        Observation(label, visit.day, state, cloud)
        for label, visit in zip(labels, visits, strict=True)
        for state, cloud in visit.clouds.items()
    ]
    return sorted(observations, key=lambda observation: observation.day or date.min)


def short_names(names: Sequence[str]) -> list[str]:
    """With no more of their folders than tells them apart."""
    paths = [PurePath(name).parts for name in names]
    for depth in range(1, max(map(len, paths), default=0) + 1):
        ends = ["/".join(parts[-depth:]) for parts in paths]
        if len(set(ends)) == len(set(paths)):
            return ends
    return list(names)


def _listed_day(name: str, entries: list[Entry]) -> date | None:
    days = sorted({entry.day for entry in entries if entry.day})
    if len(days) > 1:
        raise InputError(
            f"The table dates {name} both {days[0]} and {days[1]}. Keep one, or name the folder "
            "too if these are different files."
        )
    return days[0] if days else None


def _listed_states(name: str, entries: list[Entry]) -> Spans:
    stretches = sorted(
        {(entry.start_s, entry.end_s, entry.state) for entry in entries if entry.state}
    )
    for (start_s, end_s, state), (next_s, _, following) in pairwise(stretches):
        if start_s == next_s or next_s < end_s < float("inf"):
            raise InputError(
                f"The table gives {name} the states “{state}” and “{following}” at once. "
                "Give each its own start_s and end_s."
            )
    states: Spans = defaultdict(list)
    nexts_s = [*(start_s for start_s, _, _ in stretches), float("inf")][1:]
    for (start_s, end_s, state), next_s in zip(stretches, nexts_s, strict=True):
        states[state].append((start_s, min(end_s, next_s)))
    return states


def _phases(analysis: RecordingAnalysis) -> Spans:
    states: Spans = defaultdict(list)
    for span in analysis.phases:
        states[span.phase.value].append((span.start_s, span.end_s))
    return states
