"""Running jobs on all cores."""

import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager

from hypoxia_monitor.analysis.batch.jobs import Job
from hypoxia_monitor.analysis.batch.results_folder import run_job, tidy
from hypoxia_monitor.analysis.batch.summary_rows import Outcome

OnProgress = Callable[[float], None]


def run_jobs(
    jobs: list[Job], n_processes: int | None, on_progress: OnProgress
) -> Generator[Outcome, None, None]:
    """Each outcome as soon as it is there. `on_progress` gets the number of files done."""
    if len(jobs) > 1 and n_processes != 1:
        yield from _in_parallel(jobs, n_processes, on_progress)
        return
    for n_done, job in enumerate(jobs):
        yield run_job(job, _beyond(n_done, on_progress))


def _beyond(n_done: int, on_progress: OnProgress) -> OnProgress:
    return lambda share: on_progress(n_done + share)


def _in_parallel(
    jobs: list[Job], n_processes: int | None, on_progress: OnProgress
) -> Iterator[Outcome]:
    import joblib

    parallel = joblib.Parallel(
        min(n_processes or joblib.cpu_count(), len(jobs)),
        return_as="generator_unordered",
        batch_size=1,
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    waiting = {job.folder: job for job in jobs}
    try:
        with _ignoring_ctrl_c():
            outcomes = parallel(joblib.delayed(run_job)(job) for job in jobs)
        with warnings.catch_warnings(), closing(outcomes):
            warnings.filterwarnings("ignore", module="joblib")  # It warns of the cancelled tasks.
            for outcome in outcomes:
                del waiting[outcome.job.folder]
                on_progress(len(jobs) - len(waiting))
                yield outcome
    except BrokenExecutor:
        cause = "A worker process was killed, perhaps for lack of memory. Try again with --jobs 1."
        yield from (Outcome(job, cause) for job in waiting.values())
    finally:
        for folder in waiting:
            tidy(folder)


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """Workers started meanwhile inherit this, so that Ctrl-C reaches only us, who stop them."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
