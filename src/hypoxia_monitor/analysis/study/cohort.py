"""All recordings of a study, analysed."""

import math
from collections.abc import Callable, Collection, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from hypoxia_monitor.analysis.batch.pool import OnProgress, run_each
from hypoxia_monitor.analysis.history.visits import short_names
from hypoxia_monitor.analysis.offline.choices import Choices
from hypoxia_monitor.analysis.offline.event_table import read_events
from hypoxia_monitor.analysis.offline.overrides import check_overrides
from hypoxia_monitor.analysis.statistics.cloud import Cloud
from hypoxia_monitor.analysis.statistics.tolerance import Tolerance
from hypoxia_monitor.analysis.study.case import Case, Plan, study_case
from hypoxia_monitor.analysis.study.score import AlarmRecord, Setting
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import DEFAULT_THRESHOLD

THRESHOLDS = (0.10, DEFAULT_THRESHOLD, 0.15)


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
    notes: Sequence[str],
    n_processes: int | None,
    on_progress: OnProgress,
    on_result: Callable[[str, Case | str], None] | None = None,
) -> Cohort:
    """on_progress: gets the number of recordings done."""
    notes = [*notes, *plan.events.check(paths), *plan.choices.phases.unmatched(paths)]
    # The report is handed on, so it does not show this machine's folders.
    names = short_names([str(path.absolute()) for path in paths])
    results: dict[str, Case | str] = dict.fromkeys(names, "")
    with closing(run_each(partial(study_case, plan), paths, n_processes, on_progress)) as running:
        for index, result in running:
            name, path = names[index], str(paths[index])
            if isinstance(result, str):
                result = result.removeprefix(f"{path}: ").replace(path, name)
            results[name] = result
            if on_result:
                on_result(name, result)
    return Cohort(plan, results, notes)
