"""A batch from start to finish, as the person at the terminal sees it."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from hypoxia_monitor.analysis.batch.jobs import SUMMARY, plan_jobs
from hypoxia_monitor.analysis.batch.results_folder import run_jobs
from hypoxia_monitor.analysis.batch.summary_rows import Outcome, write_summary
from hypoxia_monitor.analysis.offline.choices import Choices
from hypoxia_monitor.cli import console
from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.outputs import make_folder


def run_batch(paths: Sequence[Path], out: Path, choices: Choices, n_processes: int | None) -> bool:
    """Whether every file was analysed. The summary is written even after Ctrl-C."""
    jobs = plan_jobs(paths, out, choices)
    if out.is_file():
        raise InputError(f"{out} is a file. Give --out a folder.")
    make_folder(out)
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
        n_done = sum(outcome.error is None for outcome in outcomes.values())
        summary, fate = out / SUMMARY, "The earlier summary is kept"
        if n_done or not summary.exists():
            write_summary(summary, outcomes.values())
            fate = "Summary"
        console.say_above_progress(f"{n_done} of {len(jobs)} analysed. {fate}: {summary}")
    return n_done == len(jobs)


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
