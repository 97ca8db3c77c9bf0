"""Turns whatever stops a file from being read into one message that names the file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hypoxia_monitor.core.errors import InputError, cause_in_words
from hypoxia_monitor.core.wording import Message


@contextmanager
def refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if str(error).startswith((str(path), path.name)):
            raise
        raise InputError(Message("in_file", "{path}: {cause}", path=path, cause=error)) from error
    except OSError as error:
        raise InputError(
            Message(
                "file_unreadable",
                "{path}: It cannot be read ({cause}). Check its permissions, and close any program "
                "that holds it open.",
                path=path,
                cause=cause_in_words(error),
            )
        ) from error


def not_read(path: Path, error: InputError) -> str:
    """The note on a file beside a recording that was refused. It shows no folder."""
    return f"Not read: {str(error).replace(str(path), path.name)}"


def check_is_file(path: Path) -> None:
    if not path.exists() and str(path) == path.stem:
        raise InputError(
            Message(
                "no_such_file_or_session",
                "There is no such file. If it is a session's id, check --data-dir.",
            )
        )
    if not path.exists():
        raise InputError(
            Message("no_such_file", "There is no such file. Check the name and the folder.")
        )
    if path.is_dir():
        raise InputError(Message("is_folder", "It is a folder. Name a file inside it."))
    if not path.is_file():
        raise InputError(
            Message("is_device", "It is a pipe or a device. Save its content to a file first.")
        )
    if path.stat().st_size == 0:
        raise InputError(
            Message("is_empty", "It is empty. Check that it was saved or copied completely.")
        )
