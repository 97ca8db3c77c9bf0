"""A data folder as one ZIP file, made while the monitor runs, and restored into an empty folder."""

import json
import re
import shutil
import sqlite3
import tempfile
import time
import zlib
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.files.outputs import make_folder, replacing
from hypoxia_monitor.monitor.models.log import LogEntry, Topic
from hypoxia_monitor.monitor.models.messages import LogEvent
from hypoxia_monitor.monitor.storage.archive import Archive
from hypoxia_monitor.monitor.storage.database import connect
from hypoxia_monitor.monitor.storage.folder import DataFolder

_MANIFEST, _FORMAT_VERSION = "hypoxia-monitor-backup.json", 1
_OURS = re.compile(r"monitor\.(sqlite|intent)|recordings/[^/\\:]+\.xdf")
_ENDS_HERE = Message("ended_in_backup", "Ended here, since the backup was made while it ran")


def back_up(folder: DataFolder, target: Path) -> int:
    """Returns the number of recordings. They are read after the database, so none is behind it."""
    if not folder.database.exists():
        raise InputError(f"{folder.root} holds no sessions. Name the right folder with --data-dir.")
    if target.resolve().is_relative_to(folder.root.resolve()):
        raise InputError(f"{target} is in the data folder. Choose another disk or folder.")
    with replacing(target) as partial:
        partial.touch(0o600)
        with ZipFile(partial, "w", strict_timestamps=False) as bundle:
            bundle.writestr(_MANIFEST, json.dumps({"format_version": _FORMAT_VERSION}))
            _add_database(bundle, folder.database)
            for path in (folder.intent, *sorted(folder.recordings.glob("*.xdf"))):
                with suppress(FileNotFoundError):
                    bundle.write(path, path.relative_to(folder.root))
            return sum(name.endswith(".xdf") for name in bundle.namelist())


def restore(backup: Path, folder: DataFolder) -> int:
    """Returns the number of sessions. After a failure, the folder is empty again."""
    if folder.root.is_dir() and any(folder.root.iterdir()):
        raise InputError(
            f"{folder.root} is not empty, and nothing in it is overwritten. Stop the monitor and "
            "rename that folder, or name an empty one with --data-dir."
        )
    try:
        with ZipFile(backup) as bundle:
            _check(bundle, backup)
            make_folder(folder.root)
            folder.make_private()
            bundle.extractall(folder.root, [n for n in bundle.namelist() if _OURS.fullmatch(n)])
        return _end_open_sessions(folder)
    except BaseException as error:
        for path in folder.root.iterdir() if folder.root.is_dir() else ():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        if isinstance(error, BadZipFile | zlib.error | EOFError):
            raise InputError(f"{backup} is damaged, or is no backup. Use another copy.") from error
        raise


def _add_database(bundle: ZipFile, database: Path) -> None:
    with tempfile.TemporaryDirectory(prefix="hypoxia-monitor-") as scratch:
        copy = Path(scratch, database.name)
        try:
            with closing(connect(database)) as connection:
                connection.execute("VACUUM INTO ?", [str(copy)])
        except sqlite3.Error as error:
            raise InputError(
                f"The database {database} cannot be copied: {error}. Check the disks, and if it is "
                "damaged, start the monitor, which repairs it."
            ) from error
        bundle.write(copy, copy.name, ZIP_DEFLATED)


def _check(bundle: ZipFile, backup: Path) -> None:
    if _MANIFEST not in bundle.namelist():
        raise InputError(f"{backup} is no backup. Give a file that `backup` has made.")
    if json.loads(bundle.read(_MANIFEST)) != {"format_version": _FORMAT_VERSION}:
        raise InputError(f"{backup} was made by a newer hypoxia-monitor. Upgrade this one.")


def _end_open_sessions(folder: DataFolder) -> int:
    """Their subjects have long left the chairs."""
    with closing(Archive(folder, time.monotonic)) as archive:
        for seq, record in enumerate(archive.left_over(), archive.last_logged() + 1):
            at, time_s = datetime.now(UTC), record.time_s or 0.0
            entry = LogEntry(at=at, time_s=time_s, topic=Topic.SESSION, text=_ENDS_HERE)
            archive.end_abandoned(record)
            archive.journal.add(LogEvent(seq=seq, session=record.view.id, entry=entry))
        return len(archive.session_ids())
