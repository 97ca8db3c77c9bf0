"""Making the files that the dashboard offers.

The heavy ones are made by the command line in another process, so that they cannot hold the
interpreter's lock while an alarm is due.
"""

import shutil
import threading
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from enum import StrEnum
from pathlib import Path

from hypoxia_monitor.api.access import RefusedError
from hypoxia_monitor.api.background.processes import run_command
from hypoxia_monitor.core.errors import ConflictError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.writers.csv_table import write_table
from hypoxia_monitor.monitor.models.messages import LogEvent
from hypoxia_monitor.monitor.models.views import Subject
from hypoxia_monitor.monitor.service import Monitor
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.translation.languages import Language

_SLOTS = threading.BoundedSemaphore(2)

_EPOCH_COLUMNS: tuple[str, ...] = (
    *("start_s", "pt", "ps", "rsf_ms", "asf", "energy", "valid"),
    *("alarm_pt", "threshold", "spo2", "pulse"),
)
_LOG_COLUMNS: tuple[str, ...] = ("at", "time_s", "topic", "text", "who")


class Download(StrEnum):
    XDF = "xdf"
    EDF = "edf"
    BDF = "bdf"
    CSV = "csv"
    BIDS = "bids"
    EPOCHS = "epochs"
    LOG = "log"
    REPORT = "report"


@contextmanager
def slot() -> Iterator[None]:
    """Only so many files are made at once."""
    if not _SLOTS.acquire(blocking=False):
        raise RefusedError(
            429, Message("downloads_busy", "Other files are being made. Try again in a moment.")
        )
    try:
        yield
    finally:
        _SLOTS.release()


def recording_of(monitor: Monitor, record: SessionRecord) -> Path:
    recording = monitor.archive.folder.recording(record.view.id)
    if record.time_s is None or not recording.exists():
        raise ConflictError(
            Message("no_recording", "This session has no recording: it never received a sample.")
        )
    return recording


def of_session(
    monitor: Monitor, record: SessionRecord, download: Download, language: Language, into: Path
) -> Path:
    session_id = record.view.id
    if download in (Download.EPOCHS, Download.LOG):
        history, table = monitor.archive.history(session_id), into / f"{session_id}-{download}.csv"
        if download is Download.LOG:
            columns, rows = (*_LOG_COLUMNS, "reason"), [*map(_log_row, history.log)]
        else:
            columns = _EPOCH_COLUMNS
            rows = [[getattr(epoch, name) for name in columns] for epoch in history.epochs]
        write_table(table, (*columns, "origin"), ([*row, record.view.origin] for row in rows))
        return table
    recording = recording_of(monitor, record)
    if download is Download.XDF:
        return Path(shutil.copy(recording, into))  # a running session's file grows as it is sent
    if download is Download.BIDS:
        # A session's id holds its date. The key, which is written beside the ZIP, is not sent.
        run_command(into / "bids.zip", "bids", str(recording))
        return into / "bids.zip"
    if download is Download.REPORT:
        arguments = ("report", str(recording), f"--language={language}")
        return _run(into / f"{session_id}-report.html", *arguments)
    return _run(into / f"{session_id}.{download}", "export", str(recording))


def of_subject(folder: DataFolder, subject: Subject, into: Path) -> Path:
    options = (f"--subject={subject.code}", f"--data-dir={folder.root}")
    return _run(into / f"subject-{subject.id}-history.html", "history", *options)


def of_everything(folder: DataFolder, into: Path) -> Path:
    name = f"hypoxia-monitor-backup-{datetime.now():%Y%m%d-%H%M}.zip"
    return _run(into / name, "backup", f"--data-dir={folder.root}")


def _log_row(event: LogEvent) -> list[object]:
    entry = event.entry
    reason = entry.correction.reason if entry.correction else None
    return [*(getattr(entry, name) for name in _LOG_COLUMNS), reason]


def _run(target: Path, *arguments: str) -> Path:
    run_command(target, *arguments)
    return _bundled(target)


def _bundled(target: Path) -> Path:
    """A session whose amplifier was set anew, or a CSV with other signals, is several files."""
    made = sorted(target.parent.iterdir())
    if len(made) == 1:
        return made[0]
    with zipfile.ZipFile(target.with_suffix(".zip"), "w") as bundle:
        for path in made:
            bundle.write(path, path.name)
    return target.with_suffix(".zip")
