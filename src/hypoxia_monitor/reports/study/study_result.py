"""A study as callers get it."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from hypoxia_monitor.analysis.offline.choices import Choices
from hypoxia_monitor.analysis.offline.phase_plan import plan_phases
from hypoxia_monitor.analysis.scripting.arguments import (
    alarm_overrides,
    check_numbers,
    names,
    numbers,
    phase_plan,
)
from hypoxia_monitor.analysis.sheets import records_of, write_results
from hypoxia_monitor.analysis.study.cohort import Cohort, plan_study, run_study
from hypoxia_monitor.analysis.study.inputs import find_recordings
from hypoxia_monitor.analysis.study.study_sheets import shareable, study_sheets
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.settings import ChannelSettings, Limits
from hypoxia_monitor.files.recording import ReadOptions
from hypoxia_monitor.reports.report import in_notebook
from hypoxia_monitor.reports.study.study_report import headlines, study_report

TABLES = (
    *("recordings", "alarms", "faints", "record", "kinds", "first_warning"),
    *("groups", "comparisons", "epochs"),
)
_SHAREABLE, _REPORT = "shareable.json", "study.html"
FILES = (*(f"{name}.csv" for name in TABLES), _SHAREABLE, _REPORT)
PathLike = str | os.PathLike[str]


class Study:
    """The tables and the report of a study.

    summary: the main results, a line each. notes: what was assumed or left out.
    failures: why each recording that could not be used was left out.
    """

    def __init__(self, cohort: Cohort) -> None:
        if not cohort.cases:
            name, cause = next(iter(cohort.failures.items()))
            raise InputError(f"None of the recordings could be used. {name}: {cause}")
        self._cohort, self._sheets = cohort, study_sheets(cohort)
        self.summary, self.notes, self.failures = headlines(cohort), cohort.notes, cohort.failures

    def __repr__(self) -> str:
        return f"<Study of {len(self._cohort.cases)} with the tables {', '.join(self._sheets)}>"

    def _repr_html_(self) -> str:
        return in_notebook(self.html())

    def table(self, name: str = "recordings") -> list[dict[str, Any]]:
        """A dict a row, as `pandas.DataFrame` takes it."""
        return records_of(self._sheets, name)

    def html(self) -> str:
        """The report, which needs no other file and no network."""
        return study_report(self._cohort)

    def save(self, folder: PathLike) -> list[Path]:
        """Write the tables, the summary that names nobody and, last in the list, the report."""
        shared = json.dumps(shareable(self._cohort, self._sheets), indent=2) + "\n"
        pages = {Path(folder, _SHAREABLE): shared, Path(folder, _REPORT): self.html()}
        return write_results(self._sheets, folder, pages)


def study(
    recordings: PathLike | Iterable[PathLike],
    *,
    events: PathLike | None = None,
    participants: PathLike | None = None,
    phases: PathLike | Mapping[str, float] | None = None,
    baseline: tuple[float, float] | None = None,
    threshold: float | None = None,
    rule: str | None = None,
    spo2_low: float | None = None,
    pulse_low: float | None = None,
    pulse_high: float | None = None,
    pulse_drop: float | None = None,
    thresholds: Iterable[float] | None = None,
    score_from_s: float = 0.0,
    sfreq: float | None = None,
    ch_names: Sequence[str] | None = None,
    unit: str | None = None,
    scale: float | None = None,
    stream: str | None = None,
    n_jobs: int | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> Study:
    """Each person's tolerance, and the record of each kind of alarm over all of them.

    recordings: files, folders or BIDS data sets.
    events, participants, phases: CSV tables. Phases that all share can be given as
        {"exposure": 900}.
    n_jobs: recordings analysed at once; by default, one for each core.
    on_progress: gets the share done, from 0 to 1.

    The others are the options of the `study` command.
    """
    given: list[Any] = [recordings]
    if isinstance(recordings, Iterable) and not isinstance(recordings, str):
        given = list(recordings)
    if not all(isinstance(each, str | os.PathLike) for each in given):
        raise InputError("A study reads files. Give paths, and save a Raw first with its `save`.")
    starts = phases if isinstance(phases, Mapping) else None
    events_path = _table(events, "events")
    participants_path = _table(participants, "participants")
    phases_path = _table(phases, "phases") if starts is None else None
    if thresholds is not None:
        thresholds = numbers(thresholds, "thresholds", "[0.1, 0.125]", range(sys.maxsize))
    channels = ChannelSettings(names(ch_names, "ch_names"), unit, scale)
    limits = Limits(spo2_low, pulse_low, pulse_high, pulse_drop)
    check_numbers(**vars(limits))
    choices = Choices(
        {"channels": channels, **alarm_overrides(baseline, threshold, rule)},
        limits,
        phase_plan(starts) if starts else plan_phases((), phases_path),
        ReadOptions(sfreq, stream),
    )
    plan = plan_study(choices, events_path, thresholds, score_from_s)
    paths, notes = find_recordings(
        map(Path, given), [at for at in (events_path, participants_path, phases_path) if at]
    )

    def on_done(n_done: float) -> None:
        if on_progress:
            on_progress(n_done / len(paths))

    return Study(run_study(paths, plan, participants_path, notes, n_jobs, on_done))


def _table(given: object, argument: str) -> Path | None:
    if given is not None and not isinstance(given, str | os.PathLike):
        raise InputError(f"`{argument}` is the path of a CSV table. Save yours, and give its name.")
    return Path(given) if given else None
