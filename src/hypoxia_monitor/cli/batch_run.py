"""A batch from start to finish, as the person at the terminal sees it."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from hypoxia_monitor.analysis.batch.jobs import SUMMARY, plan_jobs
from hypoxia_monitor.analysis.batch.results_folder import files_of, run_jobs, tidy
from hypoxia_monitor.analysis.batch.summary_rows import Outcome, write_summary
from hypoxia_monitor.analysis.offline.choices import Choices
from hypoxia_monitor.cli import console
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.outputs import all_or_none, check_replaceable, make_folder


def run_batch(paths: Sequence[Path], out: Path, choices: Choices, n_processes: int | None) -> bool:
    """Whether every file was analysed. The summary is written even after Ctrl-C."""
    jobs = plan_jobs(paths, out, choices)
    if out.is_file():
        raise InputError(f"{out} is a file. Give --out a folder.")
    make_folder(out)
    check_replaceable([out / SUMMARY, *(path for job in jobs for path in files_of(job))])
    for warning in choices.phases.unmatched(paths):
        console.warn(warning)
    outcomes = {job.folder: Outcome(job, "Stopped before this file was done.") for job in jobs}
    try:
        with (
            console.progress("Analysing", total=len(jobs)) as on_progress,
            closing(run_jobs(jobs, n_processes, on_progress)) as running,
        ):
            for outcome in running:
                outcomes[outcome.job.folder] = outcome
                _show(outcome)
    finally:
        _publish(list(outcomes.values()), out / SUMMARY)
    return all(outcome.error is None for outcome in outcomes.values())


def _publish(outcomes: list[Outcome], summary: Path) -> None:
    """All at the end, so that the summary is always of the same run as the folders it lists."""
    n_done, fate = sum(each.error is None for each in outcomes), "The earlier summary is kept"
    try:
        with all_or_none() as drafts:
            for outcome in outcomes:
                drafts.adopt(outcome.drafts)
            if n_done or not summary.exists():
                write_summary(drafts.of(summary), outcomes)
                fate = "Summary"
    finally:
        for outcome in outcomes:
            tidy(outcome.job)
    console.say_above_progress(f"{n_done} of {len(outcomes)} analysed. {fate}: {summary}")


def _show(outcome: Outcome) -> None:
    path, figures = outcome.job.path, outcome.figures
    if outcome.error:
        console.fail(outcome.error if str(path) in outcome.error else f"{path}: {outcome.error}")
        return
    median_pt = f"{figures['median_pt']:.3f}" if "median_pt" in figures else "none"
    console.say_above_progress(
        f"{path} -> {outcome.job.folder}: epochs {figures['epochs']} "
        f"({figures['valid_epochs']} valid), median Pt {median_pt}, "
        f"pre-syncope alarms {figures.get('presyncope_alarms', 'not judged')}"
    )
    for note in outcome.notes:
        console.warn(f"{path.name}: {note}")
