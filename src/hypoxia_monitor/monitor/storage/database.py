"""Connections to the SQLite file."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

_BUSY_TIMEOUT_S = 2.0


def cause_of(error: BaseException) -> int:
    """SQLite's primary result code behind an error, or 0."""
    return getattr(error.__cause__ or error, "sqlite_errorcode", 0) & 0xFF


def connect(path: Path, alone: bool = False) -> sqlite3.Connection:
    """alone: locks others out, and so needs no shared-memory file on a full disk."""
    connection = sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S)
    try:
        connection.row_factory = sqlite3.Row
        if alone:
            connection.execute("PRAGMA locking_mode = EXCLUSIVE")
        # In WAL mode only FULL makes a commit survive a power cut.
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA fullfsync = ON")  # on macOS, fsync stops at the drive's cache
        connection.execute("PRAGMA foreign_keys = ON")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


@contextmanager
def transaction(path: Path, alone: bool = False) -> Iterator[sqlite3.Connection]:
    with closing(connect(path, alone)) as connection, connection:
        yield connection
