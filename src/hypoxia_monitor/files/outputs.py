"""Writing files so that a failure or Ctrl-C leaves the older ones as they were."""

import errno
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self
from uuid import uuid4

from hypoxia_monitor.core.errors import cause_in_words
from hypoxia_monitor.core.wording import Message

# Enough to recognise the file, and short enough for any file system's limit on a name.
_NAME_KEPT = 32


class LockedError(PermissionError):
    """An older file cannot be replaced. On Windows, that is any file that Excel has open."""


class Drafts:
    """New files under temporary names. If its `with` block fails, they are removed."""

    def __init__(self) -> None:
        self._drafts: dict[Path, Path] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        if error is None:
            return
        for path, draft in reversed(self._drafts.items()):
            if isinstance(error, OSError) and error.filename in (None, str(draft)):
                error.filename = str(path)
            with suppress(OSError):
                draft.unlink()

    def of(self, path: Path) -> Path:
        """The file to write in place of `path`."""
        make_folder(path.parent)
        name = f"{path.name[:_NAME_KEPT]}.{uuid4().hex[:8]}.partial"
        return self._drafts.setdefault(path, path.with_name(name))

    def write_text(self, path: Path, text: str) -> None:
        # A file name that is not valid Unicode reaches the text as lone surrogates.
        self.of(path).write_text(text, encoding="utf-8", errors="replace")

    def adopt(self, others: "Drafts") -> None:
        self._drafts |= others._drafts

    def publish(self) -> None:
        """Gives each its real name or, if one cannot have it, puts all older files back."""
        if not self._drafts:
            return
        *others, last = self._drafts
        if others:
            check_replaceable(self._drafts)
        set_aside = []
        with ExitStack() as undo:
            for path in others:
                if path.exists():
                    set_aside.append(older := self._drafts[path].with_suffix(".older"))
                    _move(path, older, path)
                    undo.callback(older.replace, path)
                _move(self._drafts[path], path, path)
                undo.callback(path.unlink)
            # The last needs no way back, so a lone file is replaced in one atomic step.
            _move(self._drafts[last], last, last)
            undo.pop_all()
        for older in set_aside:
            with suppress(OSError):
                older.unlink()


@contextmanager
def all_or_none() -> Iterator[Drafts]:
    """The files that are drafted in the block replace their older ones together, at its end."""
    with Drafts() as drafts:
        yield drafts
        drafts.publish()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields the file to write, which becomes `path` once it is whole. Errors name `path`."""
    with all_or_none() as drafts:
        yield drafts.of(path)


def check_replaceable(paths: Iterable[Path]) -> None:
    """Call it before long work too, so that the work is not lost to a file that is open."""
    for path in paths:
        if path.is_dir():
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
        if path.exists():
            # This changes nothing, and Windows refuses it while the file is open.
            _move(path, path, path)


def _move(source: Path, target: Path, shown: Path) -> None:
    try:
        source.replace(target)
    except PermissionError as error:
        if target.is_dir():  # Windows gives the same error for that
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(shown)) from error
        raise LockedError(error.errno, error.strerror, str(shown)) from error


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
    if isinstance(error, LockedError):
        return Message(
            "output_locked",
            "{path} cannot be replaced, so no file was changed. Close it in Excel or whichever "
            "program has it open, or check its permissions, and try again.",
            path=error.filename,
        )
    place = f"{error.filename}: " if error.filename else ""
    return Message(
        "path_unusable",
        "{place}{cause}. Check the path, its permissions and free space, and that no other program "
        "has it open.",
        place=place,
        cause=cause_in_words(error),
    )
