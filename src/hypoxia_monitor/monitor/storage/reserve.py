"""Room that is set aside for what a session needs to resume, in case the disk fills up.

A full disk still lets a file be overwritten in place. Two files take turns, so that a crash in the
middle of writing one leaves the other.
"""

import os
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Literal

from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.models.messages import LogEvent
from hypoxia_monitor.monitor.storage.record import SessionRecord

_FILE_BYTES = 2**20
_MOST_ENTRIES = 2000


class Unstored(Model):
    """What the database has not taken. serial: the higher was written later."""

    version: Literal[1] = 1
    serial: int = 0
    records: tuple[SessionRecord, ...] = ()
    log: tuple[LogEvent, ...] = ()


class Reserve:
    """held: what the files hold now. They are empty as long as the database works."""

    def __init__(self, paths: tuple[Path, Path]) -> None:
        self._paths = paths
        self.held = max(map(_read, paths), key=lambda each: each.serial)

    def hold(self, records: list[SessionRecord], log: list[LogEvent]) -> None:
        serial, entries = self.held.serial + 1, tuple(log[-_MOST_ENTRIES:])
        latest = Unstored(serial=serial, records=tuple(records), log=entries)
        data = zlib.compress(latest.model_dump_json().encode())
        with suppress(OSError):  # The database's own failure raises the alarm.
            _overwrite(self._paths[serial % 2], data)
            self.held = latest

    def empty(self) -> None:
        """The database has it all. This also sets the room aside, if it is not there yet."""
        with suppress(OSError):
            for path in self._paths:
                if self.held.serial or not path.exists() or path.stat().st_size < _FILE_BYTES:
                    _overwrite(path, bytes(_FILE_BYTES))
            self.held = Unstored()


def _overwrite(path: Path, data: bytes) -> None:
    path.touch()
    with path.open("r+b") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _read(path: Path) -> Unstored:
    try:
        return Unstored.model_validate_json(zlib.decompress(path.read_bytes()))
    except (OSError, zlib.error, ValueError):  # empty, or torn
        return Unstored()
