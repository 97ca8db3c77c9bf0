"""Noticing that a file which is being written is no longer the one at its path."""

import errno
import os
from pathlib import Path

from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.task import Clock

_SHOWN_FOR_S = 60.0


def is_lack_of_space(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class FileIdentity:
    """An open file takes writes without an error after it is deleted, or its disk detached."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._mount: Path | None = None
        self._opened: os.stat_result | None = None

    def note_opened(self) -> None:
        self._opened = self._path.stat()
        self._mount = next(filter(os.path.ismount, self._path.resolve().parents), None)

    def has_moved(self) -> bool:
        """Raises OSError while its disk is away, so that nothing is written to the one beneath."""
        if self._mount and not os.path.ismount(self._mount):
            raise OSError(
                errno.ENODEV,
                Message(
                    "disk_disconnected", "the disk at {path} is disconnected", path=self._mount
                ),
            )
        if self._opened is None:
            return False
        return not (self._path.exists() and os.path.samestat(self._opened, self._path.stat()))


class RepairNotice:
    """Tells of a file that was repaired, for a minute from when it is first asked."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._words: str | None = None
        self._read_at: float | None = None

    def note(self, words: str) -> None:
        self._read_at, self._words = None, words

    def words(self) -> str | None:
        if self._words is None:
            return None
        self._read_at = read_at = self._read_at or self._clock()
        return self._words if self._clock() - read_at < _SHOWN_FOR_S else None
