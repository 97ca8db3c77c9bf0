"""All recordings of a study, analysed."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from hypoxia_monitor.analysis.batch.pool import OnProgress, run_each
from hypoxia_monitor.analysis.history.visits import short_names
from hypoxia_monitor.analysis.offline.choices import Choices
from hypoxia_monitor.analysis.offline.event_table import read_events
from hypoxia_monitor.analysis.offline.overrides import check_overrides
from hypoxia_monitor.analysis.offline.subjects import subject_key
from hypoxia_monitor.analysis.statistics.cloud import Cloud
from hypoxia_monitor.analysis.statistics.tolerance import Tolerance
from hypoxia_monitor.analysis.study.case import Case, Plan, study_case
from hypoxia_monitor.analysis.study.comparison import MEASURES, Comparison
from hypoxia_monitor.analysis.study.first_warning import FirstWarning, Leads
from hypoxia_monitor.analysis.study.participants import read_participants
from hypoxia_monitor.analysis.study.score import AlarmRecord, Setting
from hypoxia_monitor.analysis.study.watches import COMPARED
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD

THRESHOLDS = (0.10, DEFAULT_THRESHOLD, 0.15)
FACTORS = ("group", "condition")


@dataclass(frozen=True)
class Cohort:
    """results: by the recording's name, its case or why it has none."""

    plan: Plan
    results: dict[str, Case | str]
    notes: list[str]

    @cached_property
    def cases(self) -> dict[str, Case]:
        return {name: case for name, case in self.results.items() if isinstance(case, Case)}

    @property
    def failures(self) -> dict[str, str]:
        return {name: cause for name, cause in self.results.items() if isinstance(cause, str)}

    @cached_property
    def groups(self) -> dict[Tolerance, dict[str, Case]]:
        """Those that have members."""
        groups = {
            tolerance: {
                name: case for name, case in self.cases.items() if case.tolerance is tolerance
            }
            for tolerance in Tolerance
        }
        return {tolerance: members for tolerance, members in groups.items() if members}

    def split_by(self, factor: str) -> dict[str, dict[str, Case]]:
        """The recordings of each group or condition, or of each tolerance."""
        if factor == "tolerance":
            return {tolerance.value: members for tolerance, members in self.groups.items()}
        split: dict[str, dict[str, Case]] = {}
        for name, case in self.cases.items():
            if value := getattr(case.participant, factor):
                split.setdefault(value, {})[name] = case
        return split

    def compared_by(self, factor: str) -> dict[str, Comparison]:
        """For each measure. The paper compares its groups of tolerance by ANOVA alone."""
        groups = {name: people_of(members) for name, members in self.split_by(factor).items()}

        def compared(measure: str) -> Comparison:
            values = {
                name: {one: [c.figures.get(measure) for c in own] for one, own in people.items()}
                for name, people in groups.items()
            }
            return Comparison.of(values, may_pair=factor != "tolerance")

        return {measure: compared(measure) for measure in MEASURES}

    @property
    def copies(self) -> list[list[str]]:
        """Recordings with the same figures, as a copy or an export has. Each would count again."""
        alike: dict[str, list[str]] = {}
        for name, case in self.cases.items():
            if (pt := Cloud.pooled(case.clouds.values()).pt).size:
                alike.setdefault(f"{pt.size} {pt.mean():.4f} {pt.std():.4f}", []).append(name)
        return [names for names in alike.values() if len(names) > 1]

    @cached_property
    def record(self) -> AlarmRecord:
        """Of each recording under its own rule and threshold."""
        return AlarmRecord.of([case.scores[case.own] for case in self.cases.values()])

    @cached_property
    def records(self) -> dict[Setting, AlarmRecord]:
        return {
            setting: AlarmRecord.of([case.scores[setting] for case in self.cases.values()])
            for setting in self.plan.settings
        }

    @cached_property
    def kinds(self) -> dict[str, AlarmRecord]:
        """Of each of COMPARED, over the faints and hours in which it could have sounded."""
        cases = self.cases.values()
        return {
            name: AlarmRecord.of([case.kinds[name].where_it_could_sound() for case in cases])
            for name in COMPARED
        }

    def limits(self, name: str) -> list[float]:
        """The lowest and the highest that one of COMPARED had; empty if it had none."""
        values = [at for c in self.cases.values() for at in c.limits.get(name, ())]
        return [min(values), max(values)] if values else []

    @cached_property
    def paired_leads(self) -> list[tuple[str, float, Leads]]:
        """The recording, time and leads of each faint at which both sides could sound."""
        return [
            (name, faint_s, leads)
            for name, case in self.cases.items()
            for faint, faint_s in enumerate(case.faints)
            if (leads := case.leads_at(faint))
        ]

    @cached_property
    def first_warning(self) -> FirstWarning:
        return FirstWarning.of(leads for _, _, leads in self.paired_leads)


def people_of(cases: Mapping[str, Case]) -> dict[str, list[Case]]:
    """Each person's recordings. One without a subject counts as a person of its own."""
    people: dict[str, list[Case]] = {}
    for name, case in cases.items():
        subject = case.participant.subject
        people.setdefault(subject_key(subject) if subject else f"/{name}", []).append(case)
    return people


def plan_study(
    choices: Choices, events: Path | None, thresholds: Collection[float] | None, from_s: float
) -> Plan:
    """Refuses what makes no sense, before the first recording is read."""
    thresholds = THRESHOLDS if thresholds is None else thresholds
    for threshold in thresholds:
        check_overrides(choices.limits, threshold=threshold)
    if not 0 <= from_s < math.inf:
        raise InputError(f"Scoring cannot begin at {from_s:g} s. Give 0 s or later.")
    return Plan(choices, read_events(events), tuple(sorted(set(thresholds))), from_s)


def run_study(
    paths: Sequence[Path],
    plan: Plan,
    participants_table: Path | None,
    notes: Sequence[str],
    n_processes: int | None,
    on_progress: OnProgress,
    on_result: Callable[[str, Case | str], None] | None = None,
) -> Cohort:
    """on_progress: gets the number of recordings done."""
    notes = [*notes, *plan.events.check(paths), *plan.choices.phases.unmatched(paths)]
    participants = read_participants(participants_table, paths)
    # The report is handed on, so it does not show this machine's folders.
    names = short_names([str(path.absolute()) for path in paths])
    results: dict[str, Case | str] = dict.fromkeys(names, "")
    work = partial(study_case, plan, participants)
    with closing(run_each(work, paths, n_processes, on_progress)) as running:
        for index, result in running:
            name, path = names[index], str(paths[index])
            if isinstance(result, str):
                result = result.removeprefix(f"{path}: ").replace(path, name)
            results[name] = result
            if on_result:
                on_result(name, result)
    subjects = {
        path: result.participant.subject if isinstance(result, Case) else None
        for path, result in zip(paths, results.values(), strict=True)
    }
    return Cohort(plan, results, [*notes, *participants.notes, *participants.unmatched(subjects)])
