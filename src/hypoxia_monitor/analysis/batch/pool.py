"""Working on many files with all cores, so that no file's failure stops the others."""

import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from typing import TypeVar

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.outputs import explain
from hypoxia_monitor.version import VERSION

Item = TypeVar("Item")
Done = TypeVar("Done")
OnProgress = Callable[[float], None]


def run_each(
    work: Callable[[Item, OnProgress | None], Done],
    items: Sequence[Item],
    n_processes: int | None,
    on_progress: OnProgress,
) -> Generator[tuple[int, Done | str], None, None]:
    """Each item's index and its result, or why it has none, as soon as that is there.

    on_progress: gets the number of items done.
    """
    if len(items) > 1 and n_processes != 1:
        yield from _in_parallel(work, items, n_processes, on_progress)
        return
    for index, item in enumerate(items):
        yield _attempt(work, index, item, _beyond(index, on_progress))


def _attempt(
    work: Callable[[Item, OnProgress | None], Done],
    index: int,
    item: Item,
    on_progress: OnProgress | None = None,
) -> tuple[int, Done | str]:
    try:
        return index, work(item, on_progress)
    except InputError as error:
        return index, str(error)
    except OSError as error:
        return index, explain(error)
    except Exception as error:
        return index, f"A fault in hypoxia-monitor {VERSION}: {error!r}. Please report it."


def _beyond(n_done: int, on_progress: OnProgress) -> OnProgress:
    return lambda share: on_progress(n_done + share)


def _in_parallel(
    work: Callable[[Item, OnProgress | None], Done],
    items: Sequence[Item],
    n_processes: int | None,
    on_progress: OnProgress,
) -> Iterator[tuple[int, Done | str]]:
    import joblib

    parallel = joblib.Parallel(
        min(n_processes or joblib.cpu_count(), len(items)),
        return_as="generator_unordered",
        batch_size=1,
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    waiting = dict(enumerate(items))
    try:
        with _ignoring_ctrl_c():
            results = parallel(joblib.delayed(_attempt)(work, *each) for each in enumerate(items))
        with warnings.catch_warnings(), closing(results):
            warnings.filterwarnings("ignore", module="joblib")  # It warns of the cancelled tasks.
            for index, result in results:
                del waiting[index]
                on_progress(len(items) - len(waiting))
                yield index, result
    except BrokenExecutor:
        cause = "A worker process was killed, perhaps for lack of memory. Try again with --jobs 1."
        yield from ((index, cause) for index in waiting)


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
