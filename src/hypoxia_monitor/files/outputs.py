"""Writing files so that a failure or Ctrl-C leaves the older ones as they were."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from hypoxia_monitor.core.errors import cause_in_words
from hypoxia_monitor.core.wording import Message

# Enough to recognise the file, and short enough for any file system's limit on a name.
_NAME_KEPT = 32


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields the file to write, which becomes `path` once it is whole. Errors name `path`."""
    make_folder(path.parent)
    partial = path.with_name(f"{path.name[:_NAME_KEPT]}.{uuid4().hex[:8]}.partial")
    try:
        yield partial
        partial.replace(path)
    except OSError as error:
        if error.filename in (None, str(partial)):
            error.filename = str(path)
        raise
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as partial:
        # A file name that is not valid Unicode reaches the text as lone surrogates.
        partial.write_text(text, encoding="utf-8", errors="replace")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:
        # "File exists" would read as if the output were there already.
        cause = os.strerror(errno.ENOTDIR)
        raise NotADirectoryError(errno.ENOTDIR, cause, error.filename) from error


def sync_folder(folder: Path) -> None:
    """Makes a new file's name durable. Windows cannot open a folder, and does not need to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def remove_partials(path: Path) -> None:
    """For when the process that was writing `path` has been killed."""
    for other in path.parent.glob("*.partial"):
        if other.name.startswith(f"{path.name[:_NAME_KEPT]}."):
            other.unlink(missing_ok=True)


def explain(error: OSError) -> str:
    place = f"{error.filename}: " if error.filename else ""
    return Message(
        "path_unusable",
        "{place}{cause}. Check the path, its permissions and free space, and that no other program "
        "has it open.",
        place=place,
        cause=cause_in_words(error),
    )
