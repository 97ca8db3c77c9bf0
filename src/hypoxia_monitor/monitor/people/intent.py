"""A move or an erasure changes several files, so it is written down first.

If a crash or a failing disk interrupts it, it is finished at the next start, or before the next.
"""

import logging
import os
import sqlite3
from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import Field

from hypoxia_monitor.core.errors import ConflictError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.outputs import remove_partials, replacing, sync_folder
from hypoxia_monitor.monitor.models.fields import Model
from hypoxia_monitor.monitor.people.erasing import Erasing
from hypoxia_monitor.monitor.people.moving import Moving
from hypoxia_monitor.monitor.service import Monitor

logger = logging.getLogger(__name__)
_UNFINISHED = "An interrupted move or erasure is not finished yet: %s"
_NOT_BEGUN = Message(
    "disk_is_behind", "Nothing was changed, since the disk takes no data. Check it, and try again."
)


class _Intent(Model):
    version: Literal[1] = 1
    change: Annotated[Moving | Erasing, Field(discriminator="kind")]


def carry_out(monitor: Monitor, plan: Callable[[], Moving | Erasing]) -> bool:
    """Whether all of it is on the disk. `plan` may refuse, and nothing has changed then."""
    path = monitor.archive.folder.intent
    with monitor.archive.editing:
        if not (_finish(monitor) and monitor.archive.flush()):
            raise ConflictError(_NOT_BEGUN)
        intent = _Intent(change=plan())
        with replacing(path) as partial, partial.open("wb") as file:
            file.write(intent.model_dump_json().encode())
            file.flush()
            os.fsync(file.fileno())
        sync_folder(path.parent)
        return _finish(monitor)


def finish_interrupted(monitor: Monitor) -> None:
    """At the start. A failure must not keep anyone from being monitored."""
    try:
        with monitor.archive.editing:
            if not _finish(monitor):
                logger.error(_UNFINISHED, "the disk does not answer")
    except (ValueError, OSError, sqlite3.Error) as error:
        logger.error(_UNFINISHED, error)


def _finish(monitor: Monitor) -> bool:
    path = monitor.archive.folder.intent
    remove_partials(path)
    if path.exists():
        if not _Intent.model_validate_json(path.read_bytes()).change.carry_out(monitor):
            return False
        path.unlink()
        sync_folder(path.parent)
    return True
