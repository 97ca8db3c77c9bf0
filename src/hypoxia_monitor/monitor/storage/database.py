"""The SQLite file: its schema, its migrations and its connections."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from hypoxia_monitor.core.errors import InputError

_BUSY_TIMEOUT_S = 2.0

# Script n takes version n to n + 1. A released script never changes: append another, and add
# an example of the new version to tests/monitor/storage/examples.
MIGRATIONS = (
    """
    CREATE TABLE subjects (
        id INTEGER PRIMARY KEY,
        code TEXT NOT NULL UNIQUE,
        notes TEXT NOT NULL DEFAULT ''
    );
    CREATE TABLE sessions (
        id TEXT PRIMARY KEY,
        subject TEXT REFERENCES subjects (code),
        started_at TEXT NOT NULL,
        ended_at TEXT,
        record TEXT NOT NULL
    );
    CREATE INDEX sessions_by_subject ON sessions (subject, started_at);
    CREATE TABLE epochs (
        session TEXT NOT NULL, seq INTEGER NOT NULL, start_s REAL NOT NULL,
        pt REAL, ps REAL, rsf_ms REAL, asf REAL, energy REAL,
        valid INTEGER NOT NULL, left_out TEXT NOT NULL,
        alarm_pt REAL, threshold REAL NOT NULL, spo2 REAL, pulse REAL,
        PRIMARY KEY (session, seq)
    ) WITHOUT ROWID;
    CREATE TABLE spectra (
        session TEXT NOT NULL, seq INTEGER NOT NULL, start_s REAL NOT NULL,
        rsf_ms REAL, asf REAL, step_hz REAL NOT NULL, amplitudes TEXT,
        PRIMARY KEY (session, seq)
    );
    CREATE TABLE log (
        session TEXT NOT NULL, seq INTEGER NOT NULL, at TEXT NOT NULL, time_s REAL NOT NULL,
        topic TEXT NOT NULL, text TEXT NOT NULL, who TEXT, alarm TEXT,
        PRIMARY KEY (session, seq)
    );
    CREATE TRIGGER log_keeps_its_rows BEFORE DELETE ON log
        BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;
    CREATE TRIGGER log_keeps_its_words BEFORE UPDATE ON log
        BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;
    """,
    """
    CREATE TABLE chairs (number INTEGER PRIMARY KEY, stream TEXT UNIQUE, setup TEXT NOT NULL);
    CREATE TABLE protocols (name TEXT PRIMARY KEY, protocol TEXT NOT NULL);
    ALTER TABLE log ADD COLUMN correction TEXT;
    """,
)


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


def migrate(path: Path, migrations: Sequence[str] = MIGRATIONS) -> None:
    """Create the database or bring it up to date, each step whole or not at all."""
    try:
        with transaction(path) as connection:
            version = connection.execute("PRAGMA user_version").fetchone()[0]
            if version > len(migrations):
                raise InputError(
                    f"{path} was written by a newer hypoxia-monitor (format {version}). "
                    "Upgrade this one, or choose another folder with --data-dir."
                )
            connection.execute("PRAGMA journal_mode = WAL")
            for number, script in enumerate(migrations[version:], version + 1):
                connection.executescript(f"BEGIN; {script}; PRAGMA user_version = {number}; COMMIT")
    except sqlite3.Error as error:
        raise InputError(
            f"The database {path} cannot be used: {error}. Check the free space and permissions, "
            "restore it from a backup, or choose another folder with --data-dir."
        ) from error
