"""Talking to the person at the terminal. Their own text is never read as markup."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from rich.console import Console

from hypoxia_monitor.cli import printer
from hypoxia_monitor.core.errors import WANTS_CODES
from hypoxia_monitor.core.wording import coded


class _Console(Console):
    def print(self, *objects: Any, **options: Any) -> None:
        printer.submit(partial(super().print, *objects, **options))


out = _Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = _Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def printable(text: str) -> str:
    """Text from a file or the network must not steer the terminal."""
    text = text.replace("\N{NO-BREAK SPACE}", " ")
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)


def say(message: str) -> None:
    out.print(printable(message))


def say_above_progress(message: str) -> None:
    # Only the progress bar's own console can write above it.
    (err if out.is_terminal and err.is_terminal else out).print(printable(message))


def warn(message: str) -> None:
    err.print(f"Note: {printable(message)}", style="yellow")
    _tell_service("note", message)


def fail(message: str) -> None:
    err.print(f"Error: {printable(message)}", style="red")
    _tell_service("error", message)


def _tell_service(kind: str, message: str) -> None:
    if WANTS_CODES in os.environ:
        sys.stdout.write(f"{json.dumps({kind: [message, coded(message)]})}\n")


@contextmanager
def progress(description: str, total: float | None = 1.0) -> Iterator[Callable[[float], None]]:
    """A progress bar, on terminals only. Call what it yields with the amount done so far."""
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=err, transient=True, disable=not err.is_terminal) as bar:
        task = bar.add_task(escape(description), total=total)
        yield lambda done: bar.update(task, completed=done)
