"""The database's schema, and bringing an older database up to it."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

from hypoxia_monitor.core.errors import InputError
from hypoxia_monitor.core.wording import Message
from hypoxia_monitor.monitor.storage.database import transaction
from hypoxia_monitor.monitor.storage.folder import DataFolder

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
    # The log gets codes. Sessions from before there were chairs get one for each stream.
    """
    ALTER TABLE log ADD COLUMN text_coded TEXT;
    ALTER TABLE log ADD COLUMN who_coded TEXT;
    WITH streams AS (
        SELECT id, dense_rank() OVER (ORDER BY json_extract(record, '$.view.stream')) AS number
        FROM sessions WHERE json_valid(record) AND json_extract(record, '$.view.chair') IS NULL
    )
    UPDATE sessions SET record = json_set(
        record, '$.view.chair', (SELECT (number - 1) % 48 + 1 FROM streams WHERE id = sessions.id)
    ) WHERE id IN (SELECT id FROM streams);
    """,
    "ALTER TABLE epochs ADD COLUMN signals TEXT",
    # Sessions can be moved and erased. An erased subject's id is never given to another, and a
    # session's record has the code in one place only.
    """
    PRAGMA defer_foreign_keys = ON;
    CREATE TEMP TABLE earlier AS SELECT * FROM subjects;
    DROP TABLE subjects;
    CREATE TABLE subjects (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        code TEXT NOT NULL UNIQUE,
        notes TEXT NOT NULL DEFAULT '',
        former_codes TEXT NOT NULL DEFAULT '[]'
    );
    INSERT INTO subjects (id, code, notes) SELECT * FROM earlier;
    DROP TABLE earlier;
    UPDATE sessions SET record = json_remove(record, '$.plan.subject', '$.asked.subject')
        WHERE json_valid(record);
    CREATE TABLE erasures (
        at TEXT PRIMARY KEY, who TEXT NOT NULL, what TEXT NOT NULL, n_sessions INTEGER NOT NULL
    );
    ALTER TABLE log ADD COLUMN move TEXT;
    CREATE INDEX log_of_moves ON log (seq) WHERE topic = 'subject';
    DROP TRIGGER log_keeps_its_rows;
    CREATE TRIGGER log_keeps_its_rows BEFORE DELETE ON log
        WHEN old.session IN (SELECT id FROM sessions)
        BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END;
    DROP TRIGGER log_keeps_its_words;
    CREATE TRIGGER log_keeps_its_words BEFORE UPDATE ON log WHEN old.topic != 'subject'
        BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END
    """,
)
_FIRST_WITH_FLAGS = 3


def version_of(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def migrate(path: Path, migrations: Sequence[str] = MIGRATIONS) -> None:
    """Create the database or bring it up to date, each step whole or not at all."""
    with _opened(path, len(migrations)) as (connection, version):
        connection.execute("PRAGMA journal_mode = WAL")
        if 0 < version < _FIRST_WITH_FLAGS:
            _flag_open_sessions(connection, DataFolder(path.parent))
        for number, script in enumerate(migrations[version:], version + 1):
            connection.executescript(f"BEGIN; {script}; PRAGMA user_version = {number}; COMMIT")


def up_to_date(path: Path, copy: Path) -> Path:
    """The database itself if it has today's version, or else a migrated copy."""
    with _opened(path, len(MIGRATIONS)) as (connection, version):
        if version == len(MIGRATIONS):
            return path
        with closing(sqlite3.connect(copy)) as target:
            connection.backup(target)
    migrate(copy)
    return copy


@contextmanager
def _opened(path: Path, newest: int) -> Iterator[tuple[sqlite3.Connection, int]]:
    try:
        with transaction(path) as connection:
            if (version := version_of(connection)) > newest:
                raise InputError(
                    Message(
                        "database_too_new",
                        "{path} was written by a newer hypoxia-monitor (format {version}). Upgrade "
                        "this one, or choose another folder with --data-dir.",
                        path=path,
                        version=version,
                    )
                )
            yield connection, version
    except sqlite3.Error as error:
        raise InputError(
            Message(
                "database_unusable",
                "The database {path} cannot be used: {cause}. Check the free space and "
                "permissions, restore it from a backup, or choose another folder with --data-dir.",
                path=path,
                cause=error,
            )
        ) from error


def _flag_open_sessions(connection: sqlite3.Connection, folder: DataFolder) -> None:
    """The first releases kept no flag files, and a session without one counts as ended."""
    query = "SELECT id FROM sessions WHERE ended_at IS NULL AND NOT instr(record, ?)"
    for (session_id,) in connection.execute(query, ['"has_flag":true']).fetchall():
        folder.open_flag(session_id).touch()
