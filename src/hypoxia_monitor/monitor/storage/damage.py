"""Setting a damaged database aside, and starting a new one with what can still be read."""

import logging
import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from urllib.parse import quote

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.storage.database import cause_of, transaction
from hypoxia_monitor.monitor.storage.migrations import MIGRATIONS, migrate, version_of

logger = logging.getLogger(__name__)

_TABLES = ("subjects", "sessions", "chairs", "protocols", "erasures", "log", "spectra", "epochs")


def is_damage(error: BaseException) -> bool:
    return cause_of(error) in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def is_damaged(path: Path) -> bool:
    try:
        with closing(_only_reading(path)) as connection:
            return bool(connection.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok")
    except sqlite3.Error as error:
        return is_damage(error)


def aside_path(damaged: Path) -> Path:
    return damaged.with_stem(f"{damaged.stem}-damaged-{datetime.now():%Y%m%d-%H%M%S-%f}")


def replace_damaged(path: Path) -> str:
    """Returns what was done, in words. The damaged file is only renamed."""
    aside = aside_path(path)
    for ending in ("", "-wal", "-shm"):
        with suppress(FileNotFoundError):
            Path(f"{path}{ending}").rename(f"{aside}{ending}")
    with suppress(InputError, sqlite3.Error):  # the disk may be full as well
        _salvage(aside, path)
    with suppress(InputError):
        migrate(path)
    words = Message(
        "database_damaged",
        "The database was damaged, and is kept as {file}. A new one has what could be read of it. "
        "The recordings are not affected. Have the disk checked.",
        file=aside.name,
    )
    logger.error(words)
    return words


def _salvage(damaged: Path, new: Path) -> None:
    """Into a database of the damaged one's version."""
    with closing(_only_reading(damaged)) as source:
        migrate(new, MIGRATIONS[: version_of(source)])
        with transaction(new) as target:
            target.execute("PRAGMA foreign_keys = OFF")
            for table in _TABLES:
                with suppress(sqlite3.Error):
                    for row in source.execute(f"SELECT * FROM {table}"):
                        places = ", ".join("?" * len(row))
                        target.execute(f"INSERT OR IGNORE INTO {table} VALUES ({places})", row)


def _only_reading(path: Path) -> sqlite3.Connection:
    # `as_uri` would make a network path's server the URI's host, which SQLite refuses.
    return sqlite3.connect(f"file:{quote(bytes(path), safe='')}?mode=ro", uri=True)
