"""Taking sessions and subjects out of the database, and then out of the bytes of its files."""

import json
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from hypoxia_monitor.core.wording import coded
from hypoxia_monitor.monitor.models.log import Move
from hypoxia_monitor.monitor.models.log_words import move_words
from hypoxia_monitor.monitor.models.views import Erasure
from hypoxia_monitor.monitor.storage.database import connect, transaction

_ERASED_CODE = "***"
_WAIT_FOR_READERS_MS = 15_000


def purge(path: Path, sessions: Sequence[str], codes: Sequence[str], line: Erasure) -> None:
    """codes: those of a subject who goes too, the present one first."""
    with transaction(path) as connection:
        for session_id in sessions:
            _forget_named_chairs(connection, session_id, codes)
            connection.execute("DELETE FROM sessions WHERE id = ?", [session_id])
            for table in ("epochs", "spectra", "log"):
                connection.execute(f"DELETE FROM {table} WHERE session = ?", [session_id])
        if codes:
            _remove_subject(connection, codes[0])
            _hide_in_moves(connection, codes)
        connection.execute(
            "INSERT OR IGNORE INTO erasures VALUES (:at, :who, :what, :n_sessions)",
            line.model_dump(mode="json"),
        )


def wipe_free_pages(path: Path) -> bool:
    """Old versions of a row stay in free pages and in the write-ahead log until this succeeds."""
    with closing(connect(path)) as connection:
        connection.execute(f"PRAGMA busy_timeout = {_WAIT_FOR_READERS_MS}")
        connection.execute("VACUUM")
        is_busy, *_ = connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
    return not is_busy


def _forget_named_chairs(
    connection: sqlite3.Connection, session_id: str, codes: Sequence[str]
) -> None:
    """A lab may name a stream after its subject, and the chair remembers that stream."""
    query = """
        SELECT number, stream, setup FROM chairs, sessions
        WHERE id = ? AND json_valid(record) AND stream = json_extract(record, '$.view.stream')
    """
    for number, stream, setup in connection.execute(query, [session_id]).fetchall():
        if any(code.casefold() in f"{stream} {setup}".casefold() for code in codes):
            connection.execute("DELETE FROM chairs WHERE number = ?", [number])


def _remove_subject(connection: sqlite3.Connection, code: str) -> None:
    """A session that has started since keeps the bare code."""
    connection.execute("UPDATE subjects SET notes = '', former_codes = '[]' WHERE code = ?", [code])
    unused = "NOT EXISTS (SELECT 1 FROM sessions WHERE subject = code)"
    connection.execute(f"DELETE FROM subjects WHERE code = ? AND {unused}", [code])


def _hide_in_moves(connection: sqlite3.Connection, codes: Sequence[str]) -> None:
    """The log of a session that was moved to someone else names this subject."""
    rows = connection.execute("SELECT rowid, move FROM log WHERE topic = 'subject'").fetchall()
    for rowid, stored in rows:
        move = Move(**{k: _ERASED_CODE if v in codes else v for k, v in json.loads(stored).items()})
        words = move_words(move)
        connection.execute(
            "UPDATE log SET move = ?, text = ?, text_coded = ? WHERE rowid = ?",
            [move.model_dump_json(), words, json.dumps(coded(words)), rowid],
        )
