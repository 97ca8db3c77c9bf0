"""Making the files that the dashboard offers.

The heavy ones are made by the command line in another process, so that they cannot hold the
interpreter's lock while an alarm is due.
"""

import os
import shutil
import subprocess
import sys
import threading
import zipfile
from enum import StrEnum
from pathlib import Path

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.files.writers.csv_table import write_table
from hypoxia_monitor.monitor.live.service import ConflictError, Monitor
from hypoxia_monitor.monitor.storage.folder import DataFolder
from hypoxia_monitor.monitor.storage.record import SessionRecord
from hypoxia_monitor.monitor.views import Subject

SLOTS = threading.BoundedSemaphore(2)

_LONGEST_S = 900
_EPOCH_COLUMNS = (
    *("start_s", "pt", "ps", "rsf_ms", "asf", "energy", "valid"),
    *("alarm_pt", "threshold", "spo2", "pulse"),
)
_LOG_COLUMNS = ("at", "time_s", "topic", "text", "who")


class Download(StrEnum):
    XDF = "xdf"
    EDF = "edf"
    BDF = "bdf"
    CSV = "csv"
    EPOCHS = "epochs"
    LOG = "log"
    REPORT = "report"


def of_session(monitor: Monitor, record: SessionRecord, download: Download, into: Path) -> Path:
    session_id = record.view.id
    if download in (Download.EPOCHS, Download.LOG):
        history, table = monitor.history(session_id), into / f"{session_id}-{download}.csv"
        is_log = download is Download.LOG
        rows = [event.entry for event in history.log] if is_log else history.epochs
        columns = _LOG_COLUMNS if is_log else _EPOCH_COLUMNS
        write_table(table, columns, ([getattr(row, name) for name in columns] for row in rows))
        return table
    recording = monitor.archive.folder.recording(session_id)
    if record.time_s is None or not recording.exists():
        raise ConflictError("This session has no recording: it never received a sample.")
    if download is Download.XDF:
        return Path(shutil.copy(recording, into))  # a running session's file grows as it is sent
    if download is Download.REPORT:
        return _run(into / f"{session_id}-report.html", "report", str(recording))
    return _run(into / f"{session_id}.{download}", "export", str(recording))


def of_subject(folder: DataFolder, subject: Subject, into: Path) -> Path:
    options = (f"--subject={subject.code}", f"--data-dir={folder.root}")
    return _run(into / f"subject-{subject.id}-history.html", "history", *options)


def _run(target: Path, *arguments: str) -> Path:
    # -P keeps the working folder, which is anyone's, off the import path.
    command = [sys.executable, "-P", "-m", "hypoxia_monitor", *arguments, f"--out={target}"]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8", "NO_COLOR": "1"}
    environment.pop("FORCE_COLOR", None)
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        env=environment,
        creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),
    ) as process:
        if sys.platform != "win32":
            os.setpriority(os.PRIO_PROCESS, process.pid, 10)
        try:
            words = process.communicate(timeout=_LONGEST_S)[1].decode(errors="replace")
        except subprocess.TimeoutExpired:
            process.kill()
            words = f"It took too long. Run `hypoxia-monitor {arguments[0]}` in a terminal."
    if process.returncode:
        raise InputError(words.rpartition("Error: ")[2].strip())
    return _bundled(target)


def _bundled(target: Path) -> Path:
    """A session whose amplifier was set anew is exported as several files."""
    made = sorted(target.parent.iterdir())
    if len(made) == 1:
        return made[0]
    with zipfile.ZipFile(target.with_suffix(".zip"), "w") as bundle:
        for path in made:
            bundle.write(path, path.name)
    return target.with_suffix(".zip")
